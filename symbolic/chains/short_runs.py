"""Moments of a chain from the estimators' matrices, in O(n²) products of a vector with P."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from math import log10
from typing import Any

import flint
import numpy as np
import sympy

from ...core import TooLarge
from ..algebra.balls import MAX_EXACT_BITS, ball, certified, printable, rounded
from ..algebra.factoring import display
from ..algebra.ring import fmpq, in_ring, rational
from ..derivation.problem import SAMPLE_MEAN, Moment, Problem
from ..expr import ONE, ZERO, Expr
from ..forms.exact_matrix import quadratic_form
from ..forms.float_matrix import float_form
from .long_runs import with_covariances
from .walk import Product, Walk

# Each bounds n²·states: for symbols, for exact numbers and for balls.
_MAX_SYMBOLIC_CELLS, _MAX_EXACT_CELLS, _MAX_BALL_CELLS = 4_000, 40_000, 250_000
_MAX_IRRATIONAL_ORDER = 12
_MAX_DOUBLE_WORK = 2 * 10**11
_MAX_QUICK_ORDER = 1200
_LEAST_DIGITS = 6


def is_exact(problem: Problem, patience: int = 1) -> bool:
    """Whether the matrices give an exact value in a second or two, or in so many times that."""
    chain, n = problem.model.chain, int(problem.n)
    cells = n * n * chain.states(n)
    if problem.symbols():
        return cells <= _MAX_SYMBOLIC_CELLS * patience
    return cells <= _MAX_EXACT_CELLS * patience and n * chain.growth <= MAX_EXACT_BITS


def is_quick_in_doubles(problem: Problem) -> bool:
    """Whether that takes no more than ten seconds or so."""
    n = int(problem.n)
    return n <= _MAX_QUICK_ORDER and _double_work(problem.model.chain, n) <= _MAX_DOUBLE_WORK


def _double_work(chain: Any, n: int) -> int:
    states = chain.states(n, 53)
    return n * n * states * (n + 8 * states)


def by_matrices(problem: Problem) -> Expr:
    chain, n = problem.model.chain, int(problem.n)
    cells = n * n * chain.states(n)
    if cells > _MAX_BALL_CELLS and not problem.symbols():
        return in_doubles(problem)
    made = cache(lambda number: np.array(quadratic_form(problem.estimators[number], n).tolist()))
    same = len(problem.estimators) == 2 and problem.estimators[0] is problem.estimators[1]
    try:
        forms = [made(0 if same else number) for number in range(len(problem.estimators))]
    except TooLarge:  # as with many irrational entries
        if problem.symbols():
            raise
        return in_doubles(problem)
    entries = {entry for form in forms for entry in form.flat}
    numbers = entries | chain.parameters

    def evaluate(convert: Callable[[Expr], Any], times: Product) -> Any:
        known: Any = np.frompyfunc({entry: convert(entry) for entry in entries}.get, 1, 1)
        return _formula(problem, [*map(known, forms)], chain.operators(n, convert), convert, times)

    if all(number.is_Rational for number in numbers):
        if is_exact(problem, patience=5):
            return printable(rational(evaluate(fmpq, partial(_product, flint.fmpq_mat))), problem.digits)
    elif any(number.free_symbols for number in numbers) or n <= _MAX_IRRATIONAL_ORDER:
        if cells <= _MAX_SYMBOLIC_CELLS * 5:
            return in_ring(lambda ring: display(ring, evaluate(ring.ratio, np.matmul)))
        if any(number.free_symbols for number in numbers):
            raise TooLarge(f"n = {n} is too large for a matrix of symbols: give numbers for them")
    return certified(lambda: evaluate(ball, partial(_product, flint.arb_mat)), problem.digits)


def _product(kind: Any, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.array((kind(left.tolist()) * kind(right.tolist())).entries()).reshape(len(left), -1)


@lru_cache(maxsize=1)
def _double_operators(chain: Any, n: int) -> list[np.ndarray]:
    return [part.astype(float) for part in chain.operators(n, lambda x: np.longdouble(str(x.evalf(21))), 53)]


def roughly(problem: Problem, forms: list[np.ndarray]) -> float:
    """The problem's value from matrices of doubles, with no word on its error."""
    return _formula(problem, forms, _double_operators(problem.model.chain, int(problem.n)), float, np.matmul)


def in_doubles(problem: Problem) -> Expr:
    chain, n = problem.model.chain, int(problem.n)
    if _double_work(chain, n) > _MAX_DOUBLE_WORK:
        raise TooLarge(f"n = {n} is past the limit for a matrix on a chain of {chain.states(n, 53)} states")
    return twice_in_doubles(problem, n, partial(_formula, convert=float, times=np.matmul))


def twice_in_doubles(problem: Problem, order: int, evaluate: Callable[..., float]) -> Expr:
    """The digits on which two runs agree, less two. In the second, every input is off by a rounding.

    `evaluate` takes the problem, its estimators' matrices of this order, and the chain's operators.
    """
    chain, n, generator = problem.model.chain, int(problem.n), np.random.default_rng(0)
    forms = [float_form(estimator, order) for estimator in problem.estimators]
    exact = _double_operators(chain, n)

    def shaken(part: np.ndarray) -> np.ndarray:
        return part * (1 + generator.choice([-2, 2], part.shape) * np.finfo(float).eps)

    with np.errstate(all="ignore"):
        value = evaluate(problem, forms, exact)
        other = evaluate(problem, [*map(shaken, forms)], [*map(shaken, exact)])
    is_usable = np.isfinite(other - value) and abs(value) > 1e-280
    kept = int(-log10(max(abs(other / value - 1), 1e-15))) - 2 if is_usable else 0
    if kept < (_LEAST_DIGITS if problem.digits == chain.usual_digits else problem.digits):
        raise TooLarge(f"at n = {n} this moment is found in doubles, which keep only {max(kept, 0)} digits")
    return rounded(sympy.Float(float(value), 20), min(kept, problem.digits))


def _formula(
    problem: Problem, forms: list[Any], operators: list[Any], convert: Callable[[Expr], Any], times: Product
) -> Any:
    n, (law, step, values) = int(problem.n), operators
    zero, one, mean = convert(ZERO), convert(ONE), convert(problem.model.mean)
    values = values - np.where(np.eye(len(step), dtype=bool), mean, zero)
    walk = Walk(n, law, step, values, times)
    sigma = times(walk.first, walk.ahead)[0][np.abs(np.subtract.outer(range(n), range(n)))]

    def raw(moment: Moment) -> Any:
        if moment == (SAMPLE_MEAN,):
            return sigma.sum() / (one * n)
        chosen = [forms[number] for number in moment]
        means = [(form * sigma).sum() + form.sum() * mean * mean for form in chosen]
        if len(moment) == 1:
            return means[0]
        # With Y = Z + μ, a form is Z′QZ + ℓ′Z + a constant.
        uppers = [
            np.where(np.eye(n, dtype=bool), form, np.where(np.tri(n, dtype=bool), zero, form + form.T))
            for form in chosen
        ]
        linear = [form.sum(axis=0) * (mean * 2) for form in chosen]
        product = walk.leading(*uppers, first_wins=True) + walk.leading(*uppers[::-1], first_wins=False)
        product = product + (times(linear[0][None], sigma)[0] * linear[1]).sum()
        product = product + walk.with_linear(uppers[0], linear[1]) + walk.with_linear(uppers[1], linear[0])
        return product - (chosen[0] * sigma).sum() * (chosen[1] * sigma).sum() + means[0] * means[1]

    return with_covariances(problem, convert, raw)
