"""Estimators as people write them, with a switch for each convention and fault."""

from types import SimpleNamespace

import numpy as np
import pytest


def obm(y, m=4, batches=slice(None), centre=True):
    n = len(y)
    deviations = np.convolve(y - centre * y.mean(), np.ones(m, y.dtype) / m, "valid")[batches]
    return n * m * np.mean(deviations**2) / (n - m)


def nbm(y, m=4, centre=None):
    b = len(y) // m
    means = y[: b * m].reshape(b, m).mean(axis=1)
    return m * np.sum((means - (means.mean() if centre is None else centre)) ** 2) / (b - 1)


def spectral(y, m=4, window=lambda t: 1 - t, centre=True, divisor=lambda n, lag: n):
    n, y = len(y), y - centre * y.mean()
    return sum((2 if q else 1) * window(q / m) * (y[q:] @ y[: n - q]) / divisor(n, q) for q in range(m))


def indefinite(y):
    return spectral(y, 4, lambda t: 1 - t * t)


@pytest.fixture(scope="session")
def by_hand():
    return SimpleNamespace(obm=obm, nbm=nbm, spectral=spectral, indefinite=indefinite)


def autocovariances(y):
    y = y - y.mean()
    return np.fft.irfft(np.abs(np.fft.rfft(y, 2 * len(y))) ** 2)[: len(y)] / len(y)


def sokal(y, c=5, most=None, unbiased=False, floor=-np.inf):
    """τ."""
    gamma = autocovariances(y) * (len(y) / np.arange(len(y), 0, -1) if unbiased else 1)
    times = (2 * np.cumsum(gamma / gamma[0]) - 1)[:most]
    (enough,) = np.nonzero(np.arange(len(times)) >= c * times)
    return max(floor, times[enough[0] if len(enough) else -1])


def geyer(y, monotone=True, threshold=0.0, first=0):
    """σ²."""
    gamma = autocovariances(y)
    pairs = gamma[first:][: (len(y) - first) // 2 * 2].reshape(-1, 2).sum(axis=1)
    pairs = pairs[: np.argmax(np.append(pairs, -np.inf) <= threshold * gamma[0])]
    return 2 * np.sum(np.minimum.accumulate(pairs) if monotone else pairs) + (2 * first - 1) * gamma[0]


@pytest.fixture(scope="session")
def rules_by_hand():
    return SimpleNamespace(sokal=sokal, geyer=geyer)
