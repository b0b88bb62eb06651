"""What can be said of a quadratic form that has no name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ....core import Combination, Estimator
from ..calling.replies import Array
from .catalogue import FAMILIES, VARIANCES
from .scale_factors import simplest

_CHANCE = 1e-4


@dataclass(frozen=True)
class Properties:
    """`bias` and `variance` are for i.i.d. standard normal data: Fractions if the matrix is rational."""

    bias: Fraction | float
    variance: Fraction | float
    is_shift_invariant: bool
    is_positive_semidefinite: bool


def properties(matrix: Array, error: float) -> Properties:
    """Those of a matrix whose entries are known to within `error`."""
    n = len(matrix)
    entries = _rational(matrix)
    if entries is None:
        with np.errstate(over="ignore"):
            bias, variance = float(np.trace(matrix) - 1), float(2 * np.sum(matrix**2))
    else:
        bias, variance = np.trace(entries) - 1, 2 * np.sum(entries * entries)
    size = np.abs(matrix).max() or 1.0
    return Properties(
        bias,
        variance,
        is_shift_invariant=bool(np.abs(matrix.sum(axis=1)).max() <= n * error),
        is_positive_semidefinite=bool(np.linalg.eigvalsh(matrix / size)[0] >= -n * error / size),
    )


def nearest(data: Array, values: Array, sizes: Sequence[int]) -> tuple[Estimator, float, float] | None:
    """The tavc estimator and positive factor that best give `values`, and the relative misfit."""
    n, unit = data.shape[1], np.abs(values).max()
    target, best = values / unit, None
    for family in (family for family in FAMILIES if family.is_exact):
        for member in family.members(n, [1] if family in VARIANCES else sizes):
            if isinstance(member.relative(n), Combination):
                continue
            ours = member(data)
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
