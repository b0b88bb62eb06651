"""A built-in estimator's matrix and kernel, each against its printed formula. No kernel reads a formula."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from ... import numeric
from ...core import Estimator, Formula, NotExact, TooLarge
from .comparison import DOUBLE_TOLERANCE, Mismatch, during, same, tolerance_of
from .exact_forms import value_of
from .references import reference
from .runs import Run


class _Printed(Formula):
    """A built-in estimator's formula, without the slow checks that a user's gets before it runs."""

    def __init__(self, estimator: Estimator) -> None:
        self._settle(expression=estimator.formula)

    def require(self, n: int) -> None:
        pass


_formula = lru_cache(maxsize=4)(_Printed)


def _agree(whose: str, got: Any, printed: Any, tolerance: Any, floor: Any) -> None:
    try:
        same("sigma2", got, printed, tolerance, floor)
    except Mismatch:
        raise Mismatch(f"the {whose} gives {got}, and the printed formula {printed}") from None


def check_matrix(
    estimator: Estimator, form: Any, data: Sequence[Fraction], number: type, unit: float
) -> None:
    """Two quadratic forms that differ do so on almost any data."""
    with during(f"at n = {len(data)}"):
        try:
            printed = numeric.estimate(data, _formula(estimator), number)
        except NotExact:  # A formula may have irrational parts that cancel.
            printed = numeric.estimate(data, _formula(estimator), number := mpmath.mpf)
        _agree("matrix", value_of(form, data), printed.sigma2, tolerance_of(number), unit * printed.variance)


def check_kernel(estimator: Estimator, run: Run) -> bool:
    """Whether the formula could be run on so many values."""
    with during(f"{estimator!r} at n = {run.n:,}:"):
        try:
            printed = numeric.estimate(run.values, _formula(estimator)).sigma2
        except TooLarge:
            return False
        stream = numeric.stream(estimator)
        stream.extend(run.values)
        got = stream.result().sigma2
        if not math.isclose(got, printed, rel_tol=DOUBLE_TOLERANCE):  # The value may have cancelled.
            found = reference(estimator, run)
            _agree("stream", got, printed, DOUBLE_TOLERANCE, (found.unit if found else 1) * run.variance)
    return True
