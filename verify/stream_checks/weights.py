"""Weights and windows in doubles, from their printed formulas."""

from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ...core import BARTLETT, PARZEN, QUADRATIC, TUKEY_HANNING, Cosine, Window
from .runs import Array, running

_WINDOWS = {
    BARTLETT: lambda t: 1 - t,
    QUADRATIC: lambda t: 1 - t**2,
    PARZEN: lambda t: np.where(t <= 0.5, 1 - 6 * t**2 + 6 * t**3, 2 * (1 - t) ** 3),
    TUKEY_HANNING: lambda t: (1 + np.cos(np.pi * t)) / 2,
}


def lag_weights(window: Window, m: int) -> Array:
    """w(q/m) for q = 0…m − 1."""
    return _WINDOWS[window](np.arange(m) / m)


def bridge_weights(weight: Any, m: int) -> Array:
    """f(k/m) for k = 1…m."""
    k = np.arange(1, m + 1)
    if isinstance(weight, Cosine):
        return np.sqrt(8) * np.pi * weight.j * np.cos(2 * np.pi * (weight.j % m * k % m) / m)
    return float(weight.scale_squared) ** 0.5 * chebyshev.chebval(2 * k / m - 1, _series(weight.coefficients))


@cache
def _series(coefficients: tuple[Any, ...]) -> Array:
    """The polynomial as a Chebyshev series in 2t − 1, converted exactly: its powers may cancel in doubles."""
    series: Array = np.array([Fraction(0)])
    for c in reversed(coefficients):
        series = chebyshev.chebadd(series, chebyshev.chebmulx(series)) / 2
        series[0] += Fraction(str(c.evalf(60)) if hasattr(c, "evalf") else c)
    return series.astype(float)


def tails(x: Array) -> Array:
    """The sum of x from each place on."""
    return running(x[::-1])[:0:-1]


def area_weights(f: Array) -> Array:
    """What each value of a batch weighs in Σₖ fₖ·Tₖ, where Tₖ is k/m of its sum less its first k values."""
    from_here = tails(f)
    return from_here.mean() - from_here
