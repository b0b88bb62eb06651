"""The kernel of a formula or a matrix. It keeps the data."""

import math
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...core import Combination, Estimator, Formula, QuadraticForm
from ...core.parameters import Real, real
from ..arithmetic import Arithmetic, Array, Number
from ..kernels.keeping import KeepingKernel
from ..kernels.kernel import Reading
from .frames import Work
from .plan import Plan, plan_of, value_of
from .proportions import at_length

NOT_INVARIANT = (
    "The estimator is not shift-invariant: adding a constant to the data would change its value, "
    "which estimates σ² only if their true mean is 0. Centre it on Ybar."
)


def is_written(estimator: Estimator) -> bool:
    """Whether only its formula or its matrix can run it."""
    return isinstance(estimator, Formula | QuadraticForm) or bool(estimator.free_symbols)


def terms_of(estimator: Estimator) -> list[tuple[Estimator, Real]]:
    """An estimator for each kernel, with its coefficient. Written terms share one, so that their levels cancel."""
    if not isinstance(estimator, Combination):
        return [(estimator, 1)]
    written = [
        (part, c) for part, c in estimator.terms if is_written(part) or getattr(c, "free_symbols", None)
    ]
    others = [term for term in estimator.terms if term not in written]
    return [*others, (Combination(written), 1)] if written else others


def parts_of(estimator: Estimator) -> tuple[Any, list[tuple[QuadraticForm, Real]]]:
    """The sum of its formulas, or None, and its matrices with their coefficients."""
    terms = estimator.terms if isinstance(estimator, Combination) else [(estimator, 1)]
    formulas = [part.formula * c for part, c in terms if not isinstance(part, QuadraticForm)]
    matrices = [(part, c) for part, c in terms if isinstance(part, QuadraticForm)]
    return sum(formulas[1:], formulas[0]) if formulas else None, matrices


def matrix_of(terms: list[tuple[QuadraticForm, Real]], arithmetic: Arithmetic) -> Array:
    def number(value: Real) -> Number:
        return float(value) if arithmetic.is_double else arithmetic.number(arithmetic.rational(value))

    return sum(
        arithmetic.array([list(map(number, row)) for row in form.matrix]) * number(c) for form, c in terms
    )


class _Parts(NamedTuple):
    """What a result needs that depends on n, and not on the data."""

    plan: Plan | None
    matrix: Array | None
    batch_size: int | None


def _parts_at(estimator: Estimator, n: int, arithmetic: Arithmetic) -> _Parts:
    batch_size = _batch_size(at_length(estimator, n))
    formula, matrices = parts_of(estimator)
    matrix = matrix_of([(form, _at(c, n)) for form, c in matrices], arithmetic) if matrices else None
    return _Parts(None if formula is None else plan_of(formula, n, arithmetic), matrix, batch_size)


class FormulaKernel(KeepingKernel):
    def __init__(self, estimator: Estimator, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self._parts_at = lru_cache(maxsize=1)(partial(_parts_at, estimator))

    def read(self) -> Reading:
        plan, matrix, batch_size = self._parts_at(self.n, self.arithmetic)
        work = Work(self.n, self.arithmetic)
        centred, level = self.data - self.mean, self.run.origin + self.mean
        value, rows = self.arithmetic.number(0), []
        if plan:
            value = value_of(plan.terms, centred, work)
            rows += [] if plan.row_sums is None else [plan.row_sums]
        if matrix is not None:
            value += centred @ matrix @ centred
            if (np.abs(sums := matrix.sum(axis=1)) > np.abs(matrix).sum(axis=1) * work.rounding).any():
                rows.append(sums)
        for sums in rows:
            total = sums.sum()
            total *= int(
                abs(total) > np.abs(sums).sum() * work.rounding
            )  # What rounding leaves would grow with μ².
            value += level * (2 * (sums @ centred) + level * total)
        return Reading(value, batch_size, (NOT_INVARIANT,) if rows else ())


def _at(coefficient: Real, n: int) -> Real:
    letters = getattr(coefficient, "free_symbols", None)
    return real("a coefficient", coefficient.subs(dict.fromkeys(letters, n))) if letters else coefficient


def _batch_size(estimator: Any) -> int | None:
    if isinstance(estimator, Combination):
        return max(filter(None, (_batch_size(part) for part, _ in estimator.terms)), default=None)
    return math.ceil(estimator.m) if hasattr(estimator, "m") else None
