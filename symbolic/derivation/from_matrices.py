"""Moments from an n×n matrix: for users' functions, and for high cumulants."""

from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from math import ceil, factorial, log10
from operator import add, mul
from typing import Any

import flint
import numpy as np
import sympy

from ...core import Estimator, TooLarge
from ...core.budget import check
from ..algebra.balls import MAX_EXACT_BITS, ball, certified, printable, rounded
from ..algebra.costs import TooCostly
from ..algebra.factoring import display
from ..algebra.irrationals import Irrationals
from ..algebra.ring import Ring, fmpq, in_ring, rational
from ..expr import Expr
from ..forms.exact_matrix import quadratic_form
from ..forms.float_matrix import float_form
from ..processes.models import Model
from .problem import SAMPLE_MEAN, Moment, Problem

MAX_ORDER = 300
_MAX_SYMBOLIC_WORK = 250_000  # n³ times the number of matrix products
_MAX_EXACT_WORK = 3 * 10**10  # that, times the bits of an entry
_MAX_MATRIX_BITS = 2**31
_STEP_WORK = 4 * 10**10

Product = Callable[[np.ndarray, np.ndarray], np.ndarray]


def answer(problem: Problem) -> Expr:
    n, model = int(problem.n), problem.model
    made = {id(estimator): estimator for estimator in problem.estimators}
    made = {key: np.array(quadratic_form(estimator, n).tolist()) for key, estimator in made.items()}
    forms = [made[id(estimator)] for estimator in problem.estimators]
    entries = {entry for form in made.values() for entry in form.flat}
    numbers = [*entries, *model.parameters]
    order, has_symbols = problem.order, any(number.free_symbols for number in numbers)

    def evaluate(convert: Callable[[Expr], Any], times: Product) -> Any:
        known = {entry: convert(entry) for entry in entries}
        converted: list[Any] = [np.frompyfunc(known.get, 1, 1)(form) for form in forms]
        matrices = _Matrices(model, n, convert, times, converted)
        return problem.formula(convert, *map(matrices.moment, problem.moments))

    def irrational(ring: Ring) -> Expr:
        field = Irrationals(ring, numbers)
        return field.expression(evaluate(field.number, field.product))

    length = order * (64 + n * model.growth)
    is_short = length <= 2 * MAX_EXACT_BITS and n**3 * length <= _MAX_EXACT_WORK
    with suppress(TooCostly):
        if all(number.is_Rational for number in numbers):
            if is_short:
                return printable(rational(evaluate(fmpq, _rational_product)), problem.digits)
        elif not has_symbols and not all(isinstance(each, Estimator) for each in problem.estimators):
            if is_short:
                return printable(in_ring(irrational, 4), problem.digits, long=True)
        elif n**3 * (order - 1) * (1 + n * bool(model.growth) / 8) <= _MAX_SYMBOLIC_WORK and (
            has_symbols or n <= 12
        ):
            return in_ring(lambda ring: display(ring, evaluate(ring.ratio, np.matmul)))
    if has_symbols:
        raise TooLarge(f"n = {n} is too large for a matrix of symbols: give numbers for them")
    return certified(lambda: evaluate(ball, _ball_product), problem.digits)


def roughly(problem: Problem, forms: list[np.ndarray]) -> float:
    """The problem's value from matrices of doubles, with no word on its error."""
    matrices = _Matrices(problem.model, int(problem.n), float, np.matmul, forms)
    return problem.formula(float, *map(matrices.moment, problem.moments))


def _rational_product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    length = 0
    for matrix in (left, right):  # FLINT brings the entries to a common denominator
        common = flint.fmpz(1)
        for bottom in {entry.q for entry in matrix.flat}:
            common = common.lcm(bottom)
        length += common.bit_length() + max(
            entry.height_bits() - entry.q.bit_length() for entry in matrix.flat
        )
    if len(left) ** 2 * length > _MAX_MATRIX_BITS:
        raise TooCostly("the exact matrix is past the limit")
    return _in_tiles(flint.fmpq_mat, left, right, length)


def _ball_product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return _in_tiles(flint.arb_mat, left, right, 2 * flint.ctx.prec)


def _in_tiles(kind: Any, left: np.ndarray, right: np.ndarray, length: int) -> np.ndarray:
    """A product whose entries have so many bits, in steps between which it can be stopped."""
    n = len(left)
    edge = ceil(n / ceil(n * (length**1.2 / _STEP_WORK) ** (1 / 3) + 1e-9))
    cuts, found = [slice(start, start + edge) for start in range(0, n, edge)], np.empty((n, n), dtype=object)
    for rows in cuts:
        firsts = [kind(left[rows, inner].tolist()) for inner in cuts]
        for columns in cuts:
            check()
            seconds = (kind(right[inner, columns].tolist()) for inner in cuts)
            found[rows, columns] = reduce(add, map(mul, firsts, seconds)).tolist()
    return found


def _inner(left: np.ndarray, right: np.ndarray) -> Any:
    """The sum of the products of matching entries, without a matrix of them."""
    return np.vdot(left, right) if left.dtype == float else sum(map(mul, left.flat, right.flat))


class _Matrices:
    def __init__(
        self, model: Model, n: int, convert: Callable[[Expr], Any], times: Product, forms: list[np.ndarray]
    ) -> None:
        self.model, self.n, self.convert, self._times, self.forms = model, n, convert, times, forms
        self.zero = convert(sympy.S.Zero)
        self.sigma = self._by_lag(model.autocovariances(n, convert), np.abs)

    def _by_lag(self, values: list[Any], fold: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        padded = np.array(
            values + [self.zero] * (2 * self.n), dtype=float if self.convert is float else object
        )
        return padded[fold(np.subtract.outer(np.arange(self.n), np.arange(self.n)))]

    def _smoothed(self, form: np.ndarray) -> np.ndarray:
        return form * self.sigma[:1, :1] if self.model.is_white else self._times(form, self.sigma)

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
            return _inner(first, self.sigma) + first.sum() * self.convert(self.model.mean**2)
        start = self._smoothed(first)
        end = start if moment[0] == moment[-1] else self._smoothed(last)
        normal = _inner(self._power(start, order - 1), end.T) * (2 ** (order - 1) * factorial(order - 1))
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
    with np.errstate(all="ignore"):
        scale = np.linalg.norm(product := form @ sigma)
    if not (1e-140 < scale < 1e140 and min(np.abs(form).max(), sigma[0, 0]) > 1e-280):
        raise TooLarge(f"at n = {n} this cumulant is found in doubles, and its numbers are past their range")
    # Each product is off by at most n·ε times the norms of its factors, and the scaled norms are at most 1.
    error = 4 * order * n * np.finfo(float).eps * np.linalg.norm(np.abs(form) @ np.abs(sigma)) / scale
    rest = np.linalg.matrix_power(product / scale, order - 1)
    trace = float(np.sum(rest * product.T) / scale)
    kept = (
        int(log10(abs(trace) / (error * np.linalg.norm(product / scale, 2) ** (order - 2)))) if trace else 0
    )
    if kept < (digits or 6):
        raise TooLarge(f"at n = {n} this cumulant is found in doubles, which keep only {max(kept, 0)} digits")
    return rounded(sympy.Float(scale, 20) ** order * trace * 2 ** (order - 1) * factorial(order - 1), kept)
