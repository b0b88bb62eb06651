"""The distribution of Σ λᵢ·Zᵢ², for independent standard normal Zᵢ and weights λᵢ of either sign.

Imhof (1961) inverts the moment generating function M along the imaginary axis, where the integrand oscillates
and, with few weights, hardly decays. The same integral, P(sum > x) = ∫ M(s)·exp(−sx)/s ds / 2πi, is taken
here from the saddle point along the steepest descent. Nothing cancels, so far tails keep their digits.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)

# Beside the largest weight, a smaller x is taken for 0, and a tail past the larger one underflows.
_TINY, _HUGE = 1e-280, 1e7
_LEAST_LOG = math.log(math.ulp(0))


def tails(weights: np.ndarray, x: float) -> tuple[float, float]:
    """P(sum ≤ x) and P(sum > x). The smaller of the two has a small relative error. No weight is 0."""
    if len(weights) == 0:
        return (1.0, 0.0) if x >= 0 else (0.0, 1.0)
    if x >= weights.sum():
        upper = _upper_tail(weights, x)
        return 1 - upper, upper
    lower = _upper_tail(-weights, -x)
    return lower, 1 - lower


def quantile(weights: np.ndarray, below: float, above: float) -> float:
    """The x with these two tails. Both are given, since either may be too small to subtract from 1."""
    if len(weights) == 0:
        return 0.0
    if min(below, above) == 0:
        sign = 1 if above == 0 else -1
        return sign * math.inf if (sign * weights > 0).any() else 0.0

    def surplus(x: float) -> float:
        lower, upper = tails(weights, x)
        return lower - below if below < above else above - upper

    # The sign first and then the logarithm, so that a quantile near 0 keeps its digits too.
    sign = 1 if surplus(0) < 0 else -1
    scale = sign * float(np.abs(weights).max())

    def rising(logarithm: float) -> float:
        return sign * surplus(scale * math.exp(logarithm))

    for low in (0, -3, -30, math.log(2 * _TINY)):
        if rising(low) < 0:
            high = math.log(2 * len(weights) - 4 * math.log(min(below, above)))
            return scale * math.exp(_root(rising, low, high, 1e-13))
    return 0.0


def _root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    return brentq(function, low, high, xtol=tolerance, maxiter=500, full_output=True)[0]


def _upper_tail(weights: np.ndarray, x: float) -> float:
    scale = float(np.abs(weights).max())
    weights, x = weights / scale, x / scale
    if abs(x) < _TINY:
        x = 0.0
    if x >= _HUGE * max(weights.max(), 0):
        return 0.0
    # Measure s in units of the saddle point.
    saddle = _saddle(weights, x)
    weights, x = weights * saddle, x * saddle
    peak = -0.5 * np.log1p(-2 * weights).sum() - x
    if peak < _LEAST_LOG:  # Chernoff's bound
        return 0.0
    return math.exp(peak) * _descend(2 * weights / (1 - 2 * weights), x) / math.pi


def _saddle(weights: np.ndarray, x: float) -> float:
    """The s > 0 where the integrand is least on the real axis. It need not be exact: any path will do."""

    def slope(logarithm: float) -> float:
        s = math.exp(logarithm)
        return (weights * s / (1 - 2 * weights * s)).sum() - x * s - 1

    low = 0.25 / (np.abs(weights).sum() + abs(x))
    limits = [(len(weights) + 2) / -x] if x < 0 else []
    if weights.max() > 0:
        limits.append((0.5 - 1e-10) / weights.max())
    return math.exp(_root(slope, math.log(low), math.log(min(limits)), 1e-11))


def _descend(rates: np.ndarray, x: float) -> float:
    """Im ∫ Π(1 − rate·z)^−½·exp(−xz)/(1 + z) dz, from z = 0 out through the upper half plane.

    All singularities are real, and the way down always leads away from the real axis. So the path is a
    polygon that roughly follows it, with sides short enough for Gauss's rule to be exact to rounding.
    """
    z, total = 0j, 0j
    while True:
        pulls = rates / (1 - rates * z)
        slope = pulls.sum() / 2 - x - 1 / (1 + z)
        # This bounds the curvature of the integrand's logarithm, and the nearness of every singularity.
        bend = math.sqrt((np.abs(pulls) ** 2).sum() / 2 + abs(1 + z) ** -2)
        direction = -slope.conjugate() / abs(slope) if z else 1j
        side = direction / max(2 * bend, abs(slope) / 3)
        points = z + side * (_NODES + 1) / 2
        factors = 1 - np.outer(points, rates)
        # Several times faster than the complex logarithm.
        logarithms = np.log(np.abs(factors)).sum(axis=1) + 1j * np.angle(factors).sum(axis=1)
        values = np.exp(-logarithms / 2 - x * points) / (1 + points)
        total += side / 2 * (_WEIGHTS @ values)
        z += side
        if not abs(values[-1] * z) > 1e-17 * abs(total):
            return total.imag
