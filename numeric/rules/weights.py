"""Lag weights at a bandwidth that the data chose, and that need not be a whole number."""

import math
from typing import Any

import numpy as np

from ...core import BARTLETT, PARZEN, QUADRATIC_SPECTRAL, TRUNCATED
from ..arithmetic import Array, Number
from .series import Series

_SERIES_BELOW = 0.5  # sin y/y − cos y cancels for small y.


def lag_weights(window: Any, bandwidth: Number, series: Series, most: float = math.inf) -> Array:
    """window(q/bandwidth) from q = 0, up to the end of the window or the series, and at most to lag `most`."""
    reach = most if window is QUADRATIC_SPECTRAL else float(bandwidth)
    lags = series.lags(int(min(reach, series.n - 1)) + 1 if bandwidth else 1)
    if window is TRUNCATED or not bandwidth:
        return lags * 0 + 1
    t = lags / bandwidth
    if window is BARTLETT:
        return 1 - t
    if window is PARZEN:
        return np.where(2 * t <= 1, 1 - 6 * t * t * (1 - t), 2 * (1 - t) ** 3)
    if window is QUADRATIC_SPECTRAL:
        return _quadratic_spectral(t * 6 / 5, series)
    return (1 + _circle(t, series)[0]) / 2


def width_of(weights: Array) -> float:
    doubles = np.asarray(weights, dtype=float)
    return float(2 * doubles @ doubles - doubles[0] ** 2)


def _circle(turns: Array, series: Series) -> tuple[Array, Array, Array]:
    """cos y, sin y and y, for y = π·turns."""
    if series.arithmetic.is_double:
        y = np.pi * turns
        return np.cos(y), np.sin(y), y
    mp = turns[0].context
    y = turns * +mp.pi
    return np.frompyfunc(mp.cos, 1, 1)(y), np.frompyfunc(mp.sin, 1, 1)(y), y


def _quadratic_spectral(turns: Array, series: Series) -> Array:
    cos, sin, y = _circle(turns, series)
    near = int(np.searchsorted(y, _SERIES_BELOW))
    square, far = y[:near] ** 2, y[near:]
    term = total = square * 0 + 1
    for k in range(1, series.arithmetic.precision // 6 + 1):
        term = -term * square / (2 * k * (2 * k + 3))
        total = total + term
    return np.concatenate([total, 3 * (sin[near:] / far - cos[near:]) / (far * far)])
