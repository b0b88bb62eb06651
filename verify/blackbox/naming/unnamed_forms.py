"""What can be said of a quadratic form that has no name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ....core import Estimator
from ..calling.calibration import Calibration
from ..calling.probes import noise
from ..calling.replies import Array
from ..calling.subject import Subject, values_of
from .catalogue import FAMILIES
from .scale_factors import simplest

_CHANCE = 1e-4
# A mean further than this factor from 1 is a matter of units, not of bias.
_FAR = 5
_STRETCH = 12
_SERIES = 32


@dataclass(frozen=True)
class Properties:
    """The moments are for i.i.d. standard normal data: Fractions if the matrix is rational.

    They are those of the form over nᵖ, with p = `power_of_n`. With no `bias` it estimates nothing known.
    """

    mean: Fraction | float
    bias: Fraction | float | None
    variance: Fraction | float
    is_shift_invariant: bool
    is_positive_semidefinite: bool
    power_of_n: int = 0


def properties(matrix: Array, error: float) -> Properties:
    """Those of a matrix whose entries are known to within `error`."""
    n = len(matrix)
    entries = _rational(matrix)
    if entries is None:
        with np.errstate(over="ignore"):
            mean, variance = float(np.trace(matrix)), float(2 * np.sum(matrix**2))
    else:
        mean, variance = np.trace(entries), 2 * np.sum(entries * entries)
    size = np.abs(matrix).max() or 1.0
    return Properties(
        mean,
        mean - 1,
        variance,
        is_shift_invariant=bool(np.abs(matrix.sum(axis=1)).max() <= n * error),
        is_positive_semidefinite=bool(np.linalg.eigvalsh(matrix / size)[0] >= -n * error / size),
    )


def own_properties(subject: Subject, calibration: Calibration, matrix: Array, error: float) -> Properties:
    """Those of a function whose scale no name gives: it may estimate σ², σ²/n or nσ², or none of them."""
    n, found = len(matrix), properties(matrix, error)
    growth = _growth(subject, calibration, found.mean) if found.mean > 0 else None
    powers = (0, -1, 1) if growth is None else (growth,)
    fitting = [p for p in powers if abs(p) <= 1 and 1 / _FAR <= found.mean / Fraction(n) ** p <= _FAR]
    if not fitting:
        return replace(found, bias=None)
    power = min(fitting, key=lambda p: abs(math.log(found.mean / Fraction(n) ** p)))
    unit = Fraction(n) ** power
    mean = found.mean / unit
    return replace(found, mean=mean, bias=mean - 1, variance=found.variance / unit**2, power_of_n=power)


def _growth(subject: Subject, calibration: Calibration, mean: Fraction | float) -> int | None:
    """p, if the function's mean goes as nᵖ. None if it takes no longer series."""
    data = noise(_SERIES, _STRETCH * calibration.data.shape[1], seed=17)
    values = values_of(subject.replies(data[:1]))
    if np.isfinite(values[0]) or calibration.is_root:
        values = calibration.squared(values_of(subject.replies(data)))
    subject.hang = None  # which is no fault at the length asked for
    total = float(np.nansum(values)) / _SERIES
    return round((math.log(total) - math.log(mean)) / math.log(_STRETCH)) if 0 < total < math.inf else None


def nearest(data: Array, values: Array, sizes: Sequence[int]) -> tuple[Estimator, float, float] | None:
    """The tavc estimator and positive factor that best give `values`, and the relative misfit."""
    n, unit = data.shape[1], np.abs(values).max()
    target, best = values / unit, None
    for family in (family for family in FAMILIES if family.is_exact):
        for member, ours in zip(*family.table(data, sizes if family.has_size else [1]), strict=True):
            if np.abs(ours).max() > 1e-9 and (factor := ours @ target / (ours @ ours)) > 0:
                misfit = float(np.linalg.norm(target - factor * ours) / np.linalg.norm(target))
                if best is None or misfit < best[2] * (1 - 1e-6) - 1e-14:  # a tie goes to the simpler
                    best = member.relative(n), float(factor * unit), misfit
    return best


def _rational(matrix: Array) -> Array | None:
    """The entries as fractions, if they share a denominator that is too small to be a coincidence."""
    precision = Fraction(len(matrix), 10**15)
    error = precision * Fraction(float(np.abs(matrix).max()))
    denominator = 1
    for entry in map(Fraction, np.unique(matrix).tolist()):
        denominator *= simplest((entry - error) * denominator, (entry + error) * denominator).denominator
        if denominator * max(error, precision) > _CHANCE:
            return None
    numerators = [[round(Fraction(entry) * denominator) for entry in row] for row in matrix.tolist()]
    # A common factor such as π passes for a fraction, but for none with a short numerator and denominator.
    if math.gcd(*(q for row in numerators for q in row)) * denominator * precision > _CHANCE:
        return None
    return np.array(numerators, dtype=object) * Fraction(1, denominator)
