"""Moments of a formula whose sums have no closed form, from its matrix: exact, or else certified."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, reduce
from math import factorial
from operator import matmul
from typing import Any

import flint
import numpy as np
import sympy
from numpy.lib.stride_tricks import sliding_window_view

from ...core import TooLarge
from ..algebra.balls import MAX_EXACT_BITS, ball, certified, precision, printable
from ..algebra.costs import TooCostly
from ..algebra.ring import fmpq, rational
from ..algebra.wide import Wide
from ..expr import ONE, ZERO, Expr
from ..formulas.matrix import wide_matrix
from ..formulas.products import NoClosedForm
from . import from_matrices
from .problem import SAMPLE_MEAN, Moment, Problem

MAX_ORDER = 2000
_MAX_SYMBOLIC_ORDER = 300
_MAX_CUMULANT_WORK = 2 * 10**9  # n³ times the number of matrix products


def answer(problem: Problem, failure: Exception) -> Expr:
    """`failure` says why the sums were not done."""
    n, has_symbols = int(problem.n), bool(problem.symbols())
    if n > (most := _MAX_SYMBOLIC_ORDER if has_symbols else MAX_ORDER):
        why = failure.obstacle if isinstance(failure, NoClosedForm) else failure
        raise TooLarge(f"n = {n} is past the limit of {most} for a formula that needs its matrix: {why}")
    if has_symbols:
        return from_matrices.answer(problem)
    if problem.order > 2 and n**3 * (problem.order + 1) // 2 > _MAX_CUMULANT_WORK:
        raise TooLarge(f"n = {n} is too large for a certified cumulant of this formula")

    def evaluate(convert: Callable[[Expr], Any]) -> Any:
        return problem.formula(convert, *map(_Moments(problem, convert).moment, problem.moments))

    if n * problem.order * problem.model.growth <= MAX_EXACT_BITS:
        with suppress(TooCostly):
            return printable(rational(evaluate(_rational)), problem.digits)
    return certified(lambda: evaluate(ball), problem.digits)


def _rational(value: Expr) -> Any:
    if not value.is_Rational:
        raise TooCostly("the process is not rational")
    return fmpq(value)


class _Moments:
    def __init__(self, problem: Problem, convert: Callable[[Expr], Any]) -> None:
        self.model, self.n, self.convert = problem.model, int(problem.n), convert
        self.exact = convert is not ball
        with precision(flint.ctx.prec + self.n * len(self.model.ar[1:])):  # balls swell along a recurrence
            known = self.model.autocovariances(self.n, convert)
        self.lags = known + [convert(ZERO)] * (self.n - len(known))
        self.sigma = self._by_lag(self.lags[:0:-1] + self.lags)
        self._form = cache(
            lambda number: wide_matrix(problem.estimators[number], int(problem.n), convert is not ball)
        )

    def _by_lag(self, values: list[Any]) -> Wide:
        """The matrix with these values at row − column = 1 − n … n − 1."""
        table = Wide.of(values, self.exact).shortened()
        return table.mapped(lambda limb: sliding_window_view(limb, self.n)[:, ::-1], self.n**2)

    def _column_sums(self, matrix: Wide) -> np.ndarray:
        return matrix.mapped(lambda limb: limb.sum(0, dtype=np.int64), self.n, self.n).numbers()

    def _smoothed(self, form: Wide) -> Wide:
        return form if self.model.is_white else form @ self.sigma

    def moment(self, moment: Moment) -> Any:
        if moment == (SAMPLE_MEAN,):
            return self._column_sums(self.sigma).sum() / self.n
        first, last, order = self._form(moment[0]), self._form(moment[-1]), len(moment)
        if order == 1:
            level = (
                self._column_sums(first).sum() * self.convert(self.model.mean**2) if self.model.mean else 0
            )
            return first.inner(self.sigma).sum() + level
        start = self._smoothed(first)
        half = reduce(matmul, [start] * (order // 2))
        end = self._smoothed(last) if last is not first else half @ start if order % 2 else half
        scale = 2 ** (order - 1) * factorial(order - 1) * self.lags[0] ** (order * self.model.is_white)
        normal = half.inner(end.T).sum() * scale
        return normal + self._excess(first, last) if order == 2 and self.model.fourth != 0 else normal

    def _excess(self, first: Wide, second: Wide) -> Any:
        """What a covariance gains if the innovations are not normal, or if a form sees the mean."""
        model, convert = self.model, self.convert
        phi = convert(sympy.S(model.phi))
        psi = self._by_lag(
            [convert(ZERO)] * (self.n - 1) + [convert(ONE), *(phi**h for h in range(1, self.n))]
        )

        def seen(form: Wide) -> tuple[np.ndarray, np.ndarray]:
            response = form if model.is_white else form @ psi
            return psi.inner(response), self._column_sums(response) * convert(2 * model.mean)

        square, level = seen(first)
        other_square, other_level = (square, level) if second is first else seen(second)

        def weighted(products: np.ndarray, cumulant: Expr, order: int) -> Any:
            return (products.sum() - products[1:].sum() * phi**order) * convert(cumulant)

        return (
            weighted(square * other_square, model.fourth, 4)
            + weighted(square * other_level + level * other_square, model.third, 3)
            + weighted(level * other_level, model.lags[0], 2)
        )
