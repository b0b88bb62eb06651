"""A Result, field by field, against what it should be."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
from scipy import special

from ...core import Estimator, NotEnoughData
from .auto_rule import quantile_within
from .references import Reference
from .rule_references import RuleReference

DIGITS = 50
DOUBLE_TOLERANCE = 1e-10

# Degrees of freedom and quantiles are doubles for every number type, and are differences of large sums.
_DOF_TOLERANCE = 1e-8
_LARGEST_QUANTILE = 1e100
_TOO_FEW = "too few observations"


class Mismatch(AssertionError):
    pass


@dataclass(frozen=True)
class Expected:
    """`dof` is None if it is not to be checked, and NaN if there is none."""

    estimator: Estimator
    n: int
    mean: Any
    variance: Any
    reference: Reference
    dof: float | None


def unless_too_few(compute: Callable[[], Any]) -> Any:
    try:
        return compute()
    except NotEnoughData:
        return None


@contextmanager
def during(where: str) -> Iterator[None]:
    """Say where a mismatch arose. A stream that raises is a mismatch too."""
    try:
        yield
    except Mismatch as mismatch:
        raise Mismatch(f"{where} {mismatch}") from None
    except Exception as error:
        raise Mismatch(f"{where} the check raised {type(error).__name__}: {error}") from error


def tolerance_of(number: type) -> Any:
    return {Fraction: 0, float: DOUBLE_TOLERANCE}.get(number, mpmath.mpf(10) ** -DIGITS)


def same(name: str, got: Any, wanted: Any, tolerance: Any = 0, floor: Any = 0) -> None:
    """An error counts relative to the value, or to `floor` where the value cancels to less."""
    if got == wanted:
        return
    if tolerance:
        convert = float if isinstance(tolerance, float) else mpmath.convert
        if (
            abs(convert(got) - convert(wanted))
            <= tolerance * max(abs(convert(wanted)), convert(floor))
            < math.inf
        ):
            return
    raise Mismatch(f"the stream's {name} is {got}, and should be {wanted}")


def compare(result: Any, expected: Expected | None, number: type, tolerance: Any) -> None:
    """`result` and `expected` are None where there are too few observations."""
    if result is None or expected is None:
        got, wanted = result and result.sigma2, expected and expected.reference.sigma2
        return same("sigma2", *(_TOO_FEW if value is None else value for value in (got, wanted)))
    reference, variance = expected.reference, expected.variance
    for value in (result.mean, result.variance, result.sigma2, *(value for _, value in result.scales)):
        if not isinstance(value, number):
            raise Mismatch(f"the stream left its number type: it gave a {type(value).__name__}")
    same("estimator", result.estimator, expected.estimator)
    same("n", result.n, expected.n)
    same("mean", result.mean, expected.mean, tolerance, math.sqrt(variance))
    same("variance", result.variance, variance, tolerance)
    loose, floor = reference.tolerance or tolerance, reference.unit * float(variance)
    same("sigma2", result.sigma2, reference.sigma2, loose, floor)
    same("batch_size", result.batch_size, reference.batch_size)
    if isinstance(reference, RuleReference):
        same("window", result.window, reference.window, reference.tolerance)
    else:
        same("window", result.window, None)
    same("skewness", result.skewness, reference.skewness, reference.tolerance, 1)
    same("mean_weight", result.mean_weight, None)
    same("list of scales", [m for m, _ in result.scales], [m for m, _ in reference.scales])
    for (m, got), (_, wanted) in zip(result.scales, reference.scales, strict=True):
        same(f"scale {m}", got, wanted, DOUBLE_TOLERANCE, variance)
    _compare_warnings(result, expected)
    _compare_derived(result, tolerance)
    if expected.dof is not None:
        _compare_dof(result, expected.dof)


def _compare_warnings(result: Any, expected: Expected) -> None:
    """By the sign of the stream's own sigma2, which has been checked: rounding may decide that of a 0."""
    phrases = expected.reference.warnings
    if not expected.variance:
        phrases = ("constant",)
    elif result.sigma2 <= 0:
        phrases += ("negative" if result.sigma2 else "exactly 0",)
    if len(phrases) != len(result.warnings) or not all(map(str.__contains__, result.warnings, phrases)):
        raise Mismatch(f"the stream's warnings are {list(result.warnings)}, and should say {list(phrases)}")


def _compare_derived(result: Any, tolerance: Any) -> None:
    """From the fields that have been checked."""
    sigma2, n = result.sigma2, result.n
    if sigma2 < 0:
        for name in ("standard_error", "effective_sample_size"):
            _refused(name, lambda name=name: getattr(result, name))
        return _refused("interval", result.interval)
    root = mpmath.sqrt if isinstance(sigma2, mpmath.mpf) else math.sqrt
    same("standard_error", result.standard_error, root(sigma2 / n), tolerance or 1e-14)
    effective = n * result.variance / sigma2 if sigma2 else math.inf if result.variance else n
    same("effective_sample_size", result.effective_sample_size, effective, tolerance)


def _compare_dof(result: Any, dof: float) -> None:
    if math.isnan(dof):
        return _refused("dof", lambda: result.dof)
    same("dof", result.dof, dof, _DOF_TOLERANCE, 1e-6)
    if result.sigma2 < 0:
        return None
    for level, arguments in [(0.95, ()), (0.8, (0.8,))]:
        if result.sigma2 and (not result.dof or _tails(result.dof, _LARGEST_QUANTILE) > 1 - level):
            _require_boundless(result, level)
            continue
        half_width = result.half_width(*arguments)
        shorter = half_width
        if result.sigma2:
            t = float(half_width / result.standard_error)
            if result.skewness:
                t = quantile_within(t, result.skewness)
                shorter = t * result.standard_error
            missed = _tails(result.dof, t)
            same(f"chance to miss with half_width({level})", missed, 1 - level, _DOF_TOLERANCE)
        else:
            same("half_width", half_width, 0)
        below, above = (shorter, half_width) if result.skewness > 0 else (half_width, shorter)
        ends = result.mean - below, result.mean + above
        for got, wanted in zip(result.interval(*arguments), ends, strict=True):
            same(f"end of interval({level})", got, wanted, 1e-14, half_width)


def _require_boundless(result: Any, level: float) -> None:
    """With next to no degrees of freedom, the interval is refused or is as good as the whole line."""
    with suppress(ValueError):
        if not (half_width := result.half_width(level)) >= _LARGEST_QUANTILE * result.standard_error:
            raise Mismatch(f"the stream's half_width is {half_width}, with {result.dof} degrees of freedom")


def _tails(dof: float, t: float) -> float:
    """P(|T| > t) for Student's T. The stream inverts this, by another routine."""
    if t < 0:
        return 1.0
    if t * t < dof:
        return float(special.betaincc(0.5, dof / 2, t * t / (dof + t * t)))
    return float(special.betainc(dof / 2, 0.5, dof / (dof + t * t)))


def _refused(name: str, compute: Callable[[], Any]) -> None:
    try:
        got = compute()
    except ValueError:
        return
    raise Mismatch(f"the stream's {name} is {got}, and there should be none")
