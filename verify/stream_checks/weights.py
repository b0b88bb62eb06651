"""Weights and windows in doubles, from their printed formulas."""

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy
from numpy.polynomial import chebyshev
from scipy.special import spherical_jn

from ...core import (
    BARTLETT,
    FLAT_TOP,
    PARZEN,
    QUADRATIC,
    QUADRATIC_SPECTRAL,
    TRUNCATED,
    TUKEY_HANNING,
    Cosine,
    expressions,
)
from ...core.parameters import is_expression
from .runs import Array, running

_WINDOWS = {
    BARTLETT: lambda t: 1 - t,
    QUADRATIC: lambda t: 1 - t**2,
    PARZEN: lambda t: np.where(t <= 0.5, 1 - 6 * t**2 + 6 * t**3, 2 * (1 - t) ** 3),
    TUKEY_HANNING: lambda t: (1 + np.cos(np.pi * t)) / 2,
    TRUNCATED: np.ones_like,
    FLAT_TOP: lambda t: np.minimum(1, 2 - 2 * t),
    QUADRATIC_SPECTRAL: lambda t: _quadratic_spectral(t),
}


def lag_weights(window: Any, m: Any, n: int) -> Array:
    """w(q/m) for the lags q that the window reaches in a run of n."""
    if is_expression(window):
        return _written(window, m, range(math.ceil(m)))
    return _WINDOWS[window](np.arange(n if window is QUADRATIC_SPECTRAL else math.ceil(m)) / float(m))


def _quadratic_spectral(t: Array) -> Array:
    y = 1.2 * np.pi * t[1:]
    return np.concatenate([[1], 3 * spherical_jn(1, y) / y])


@lru_cache(maxsize=32)
def _written(function: Any, m: Any, places: range) -> Array:
    t, step = expressions.letters.t, sympy.S.One / m
    return np.array([float(function.xreplace({t: k * step})) for k in places])


def bridge_weights(weight: Any, m: int) -> Array:
    """f(k/m) for k = 1…m."""
    if is_expression(weight):
        return _written(weight, m, range(1, m + 1)).copy()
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
