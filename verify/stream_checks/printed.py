"""A built-in estimator's matrix and kernel, each against its printed formula. No kernel reads a formula."""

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


@lru_cache(maxsize=4)
def _formula(estimator: Estimator) -> Formula:
    return Formula.unchecked(estimator.formula)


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
        found = reference(estimator, run)
        floor = (found.unit if found else 1) * run.variance
        _agree("stream", numeric.estimate(run.values, estimator).sigma2, printed, DOUBLE_TOLERANCE, floor)
    return True
