"""What a level's longest autoregression implies for the coarser levels.

Sums of pairs of an autoregression are no autoregression, so the estimates of even a true model's coarser levels
differ. Only their departure from this forecast counts against it.
"""

from ..arithmetic import Array
from ..compiling.compiler import helper
from .levels import LAGS

# The lags of a level that the next one's first LAGS need.
SPAN = 2 * LAGS + 2


@helper
def coarsen(rho: Array, recursion: Array, spare: Array) -> float:
    """Turn a model's correlations at lags 0 to LAGS into those of its sums of pairs, in place.

    `recursion` is the filter that annuls the later lags, and is carried along. It returns the variance of a
    sum over that of two independent cells.
    """
    for lag in range(LAGS + 1, SPAN):
        later = 0.0
        for k in range(LAGS, 0, -1):
            later -= recursion[k] * rho[lag - k]
        rho[lag] = later
    growth = 1 + rho[1]
    for lag in range(1, LAGS + 1):
        rho[lag] = (rho[2 * lag] + (rho[2 * lag - 1] + rho[2 * lag + 1]) / 2) / growth
    # Graeffe's step: a(z)·a(−z) has the squared roots, as a polynomial in z².
    for k in range(LAGS + 1):
        term = recursion[k] * recursion[k]
        for d in range(1, min(k, LAGS - k) + 1):
            term += (-2 if d % 2 else 2) * recursion[k - d] * recursion[k + d]
        spare[k] = -term if k % 2 else term
    for k in range(LAGS + 1):
        recursion[k] = spare[k]
    return growth
