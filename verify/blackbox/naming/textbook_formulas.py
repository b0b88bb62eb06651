"""Textbook formulas under the conventions that implementations differ in. Each row of `y` is a series.

They are quick enough to try every batch size. The tests hold them against the exact forms.
"""

from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....core import Cosine, Polynomial
from ..calling.replies import Array
from .kernels import Kernel

# Deviations are from the mean of all observations, from the mean of the batch means, or from 0.
Centre: TypeAlias = Literal["all", "batches", "none"]


def variance(y: Array, centre: Centre) -> Array:
    return _squares(_centred(y, centre)) / (y.shape[1] - (centre != "none"))


def adjacent(y: Array, m: int, centre: Centre, from_end: bool = False) -> Array:
    """m·Σ(Ȳᵢ − centre)²/(b − 1) over the full batches, or over b if nothing is subtracted."""
    starts = np.arange(y.shape[1] % m if from_end else 0, y.shape[1] - m + 1, m)
    return m * _squares(_deviations(y, starts, starts + m, centre)) / (len(starts) - (centre != "none"))


def unequal(y: Array, starts: Array, centre: Centre) -> Array:
    """The same for batches that cover the series, with m = n/b and no regard to their lengths."""
    n, b = y.shape[1], len(starts)
    return n / b * _squares(_deviations(y, starts, np.append(starts[1:], n), centre)) / (b - 1)


def partial_batch(y: Array, m: int, w: float) -> Array:
    n = y.shape[1]
    starts = np.arange(0, n, m)
    c, r = len(starts), (n - starts[-1]) / m
    deviations = _deviations(y, starts, np.append(starts[1:], n), "all")
    total = _squares(deviations[:, :-1]) + r**w * deviations[:, -1] ** 2
    return n * total / ((c - 1) * (c - 2 + r ** (w - 1) + r))


def shifted(y: Array, m: int, shift: int, centre: Centre = "all", skip: tuple[int, int] = (0, 0)) -> Array:
    """Batch means with any shift, less `skip` batches at the start and at the end."""
    n = y.shape[1]
    starts = np.arange(skip[0], n - m + 1 - skip[1], shift)
    mean_square = _squares(_deviations(y, starts, starts + m, centre)) / len(starts)
    return m * mean_square * (1 if centre == "none" else n / (n - m))


def lag_terms(y: Array, centre: Centre = "all", per_term: bool = False, circular: bool = False) -> Array:
    """γ₀, 2γ₁, 2γ₂, …. With `per_term`, the products of lag q are divided by n − q and not by n."""
    return _lag_terms(y.astype(float, copy=False).tobytes(), y.shape[1], centre, per_term, circular)


def spectral(y: Array, m: int | Fraction, kernel: Kernel, **conventions: Any) -> Array:
    """Weighted autocovariances, under the conventions of `lag_terms`."""
    weights = kernel.weights(m, y.shape[1])
    return lag_terms(y, **conventions)[:, : len(weights)] @ weights


def partial_sum(y: Array, m: int, kernel: Kernel) -> Array:
    n = y.shape[1]
    curvature = np.diff(np.append(kernel.weights(m, n), [0, 0]), 2)
    sums = sliding_window_view(_sums(_centred(y, "all")), m + 1, axis=1)
    return np.sum((sums[..., 1:] - sums[..., :1]) ** 2, axis=1) @ curvature / n


def area(y: Array, m: int, weight: Polynomial | Cosine, overlapping: bool) -> Array:
    return np.mean((_bridges(y, m, overlapping) @ _weights(weight, m)) ** 2, axis=1) / m**3


def cramer_von_mises(y: Array, m: int, weight: Polynomial | Cosine, overlapping: bool) -> Array:
    return np.mean(_bridges(y, m, overlapping) ** 2 @ _weights(weight, m), axis=1) / m**2


@lru_cache(maxsize=2)  # every m is tried on the same data
def _lag_terms(rows: bytes, n: int, centre: Centre, per_term: bool, circular: bool) -> Array:
    y, length = np.frombuffer(rows).reshape(-1, n), n if circular else 1 << (2 * n).bit_length()
    products = np.fft.irfft(np.abs(np.fft.rfft(_centred(y, centre), length)) ** 2, length)[:, :n]
    lags = np.arange(n)
    return products * (np.where(lags, 2, 1) / (n - lags if per_term else n))


def _squares(y: Array) -> Array:
    return np.einsum("ij,ij->i", y, y)


def _centred(y: Array, centre: Centre) -> Array:
    return y if centre == "none" else y - y.sum(axis=1, keepdims=True) / y.shape[1]


def _sums(y: Array) -> Array:
    sums = np.zeros((len(y), y.shape[1] + 1))
    np.cumsum(y, axis=1, out=sums[:, 1:])
    return sums


def _deviations(y: Array, starts: Array, ends: Array, centre: Centre) -> Array:
    sums = _sums(_centred(y, centre))
    means = (sums[:, ends] - sums[:, starts]) / (ends - starts)
    return _centred(means, centre) if centre == "batches" else means


def _bridges(y: Array, m: int, overlapping: bool) -> Array:
    """T₁…Tₘ for each series and batch."""
    sums = sliding_window_view(_sums(_centred(y, "all")), m + 1, axis=1)[:, :: 1 if overlapping else m]
    partial = sums[..., 1:] - sums[..., :1]
    return partial[..., -1:] * (np.arange(1, m + 1) / m) - partial


def _weights(weight: Polynomial | Cosine, m: int) -> Array:
    t = np.arange(1, m + 1) / m
    if isinstance(weight, Cosine):
        return np.sqrt(8) * np.pi * weight.j * np.cos(2 * np.pi * weight.j * t)
    return float(weight.scale_squared) ** 0.5 * np.polyval([float(c) for c in weight.coefficients[::-1]], t)
