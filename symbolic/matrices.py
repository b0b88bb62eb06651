"""Moments from an n×n matrix: for users' functions, and for high cumulants."""

from collections.abc import Callable
from functools import reduce
from math import factorial, log10
from typing import Any

import flint
import numpy as np
import sympy

from ..core import TooLarge
from .balls import MAX_EXACT_BITS, ball, certified, printable
from .dense import float_form
from .derivation import SAMPLE_MEAN, Moment, Problem
from .display import display
from .forms import quadratic_form
from .processes import Model
from .ring import fmpq, in_ring, rational
from .terms import Expr

MAX_ORDER = 300
_MAX_SYMBOLIC_WORK = 250_000  # n³ times the number of matrix products
_MAX_EXACT_WORK = 3 * 10**10  # that, times the bits of an entry


def from_matrices(problem: Problem) -> Expr:
    n, model = int(problem.n), problem.model
    made = {id(estimator): estimator for estimator in problem.estimators}
    made = {key: np.array(quadratic_form(estimator, n).tolist()) for key, estimator in made.items()}
    forms = [made[id(estimator)] for estimator in problem.estimators]
    entries = {entry for form in made.values() for entry in form.flat}
    numbers = [*entries, *model.lags, model.phi, model.mean, model.fourth]
    order, has_symbols = problem.order, any(number.free_symbols for number in numbers)

    def evaluate(convert: Callable[[Expr], Any]) -> Any:
        known = {entry: convert(entry) for entry in entries}
        converted: list[Any] = [np.frompyfunc(known.get, 1, 1)(form) for form in forms]
        matrices = _Matrices(model, n, convert, converted)
        return problem.formula(convert, *map(matrices.moment, problem.moments))

    if all(number.is_Rational for number in numbers):
        length = order * (64 + n * model.growth)
        if length <= 2 * MAX_EXACT_BITS and n**3 * length <= _MAX_EXACT_WORK:
            return printable(rational(evaluate(fmpq)), problem.digits)
    elif n**3 * (order - 1) * (1 + n * bool(model.growth) / 8) <= _MAX_SYMBOLIC_WORK and (
        has_symbols or n <= 12
    ):
        return in_ring(lambda ring: display(ring, evaluate(ring.ratio)))
    if has_symbols:
        raise TooLarge(f"n = {n} is too large for a matrix of symbols: give numbers for them")
    return certified(lambda: evaluate(ball), problem.digits)


class _Matrices:
    def __init__(self, model: Model, n: int, convert: Callable[[Expr], Any], forms: list[np.ndarray]) -> None:
        self.model, self.n, self.convert, self.forms = model, n, convert, forms
        self.zero = convert(sympy.S.Zero)
        self.sigma = self._by_lag(model.autocovariances(n, convert), np.abs)

    def _by_lag(self, values: list[Any], fold: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        padded = np.array(values + [self.zero] * (2 * self.n), dtype=object)
        return padded[fold(np.subtract.outer(np.arange(self.n), np.arange(self.n)))]

    def _times(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        kind: Any = {flint.fmpq: flint.fmpq_mat, flint.arb: flint.arb_mat}.get(type(self.zero))
        if kind is None:
            return left @ right
        return np.array((kind(left.tolist()) * kind(right.tolist())).tolist(), dtype=object)

    def _power(self, matrix: np.ndarray, power: int) -> np.ndarray:
        if power == 1:
            return matrix
        half = self._power(matrix, power // 2)
        return reduce(self._times, [half, half, matrix][: 2 + power % 2])

    def moment(self, moment: Moment) -> Any:
        if moment == (SAMPLE_MEAN,):
            return self.sigma.sum() / self.n
        first, last, order = self.forms[moment[0]], self.forms[moment[-1]], len(moment)
        if order == 1:
            return (first * self.sigma).sum() + first.sum() * self.convert(self.model.mean**2)
        start = self._times(first, self.sigma)
        end = start if moment[0] == moment[-1] else self._times(last, self.sigma)
        normal = (self._power(start, order - 1) * end.T).sum() * (2 ** (order - 1) * factorial(order - 1))
        return normal + self._excess(first, last) if order == 2 and self.model.fourth != 0 else normal

    def _excess(self, first: np.ndarray, second: np.ndarray) -> Any:
        """What a covariance gains if the data are not normal, or if a form sees their mean."""
        model, convert = self.model, self.convert
        psi = self._by_lag([convert(model.phi**lag) for lag in range(self.n)], lambda lags: lags)
        responses = [self._times(form, psi) for form in (first, second)]
        square, other_square = ((psi * response).sum(0) for response in responses)
        level, other_level = (response.sum(0) * convert(2 * model.mean) for response in responses)

        def weighted(products: np.ndarray, cumulant: Expr, order: int) -> Any:
            return (products.sum() - (products.sum() - products[0]) * convert(model.phi**order)) * convert(
                cumulant
            )

        return (
            weighted(square * other_square, model.fourth, 4)
            + weighted(square * other_level + level * other_square, model.third, 3)
            + weighted(level * other_level, model.lags[0], 2)
        )


def cumulant_in_doubles(estimator: Any, n: int, order: int, model: Model, digits: int | None) -> Expr:
    """A cumulant for normal data, with the digits that a bound on the rounding error leaves."""
    lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    form, sigma = float_form(estimator, n), np.array(model.doubles(n))[lags]
    scale = np.linalg.norm(product := form @ sigma)
    # Each product is off by at most n·ε times the norms of its factors, and the scaled norms are at most 1.
    error = 4 * order * n * np.finfo(float).eps * np.linalg.norm(np.abs(form) @ np.abs(sigma)) / scale
    rest = np.linalg.matrix_power(product / scale, order - 1)
    trace = float(np.sum(rest * product.T) / scale)
    kept = (
        int(log10(abs(trace) / (error * np.linalg.norm(product / scale, 2) ** (order - 2)))) if trace else 0
    )
    if kept < (digits or 6):
        raise TooLarge(f"at n = {n} this cumulant is found in doubles, which keep only {max(kept, 0)} digits")
    return sympy.Float(
        sympy.Float(scale, 20) ** order * trace * 2 ** (order - 1) * factorial(order - 1), kept
    )
