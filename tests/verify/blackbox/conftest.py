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
