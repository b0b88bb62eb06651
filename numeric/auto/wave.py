"""The model of a level as a steady wave plus MA(1).

A wave adds nothing to σ², but an autoregression lets a strong one leak to frequency 0, at every level.
"""

from ..arithmetic import Array
from ..compiling.compiler import helper
from .levels import LAGS

# Fewer cells, or a smaller share of their variance, would show waves by chance.
_LEAST_CELLS = 128
_LEAST_SHARE = 0.15
# A slower wave than this, of 8 cells, is too like a slow component. A coarser level will see it better.
_MOST_COSINE = 0.7


@helper
def fit_wave(observed: Array, count: int, rho: Array, recursion: Array) -> float:
    """The model's σ² over the cells' variance, or 0 if it does not suit them. The lags from 2 give the wave.

    It leaves the model's correlations in `rho`, and in `recursion` the filter that annuls the wave.
    """
    if count < _LEAST_CELLS:
        return 0.0
    for lag in range(1, LAGS + 1):
        rho[lag] = observed[lag] * count / (count - lag)
    # Least squares for cos ω in ρ(h − 1) + ρ(h + 1) = 2·cos ω·ρ(h), and then for the share in ρ(h) = share·cos hω.
    products = squares = 0.0
    for lag in range(3, LAGS):
        products += rho[lag] * (rho[lag - 1] + rho[lag + 1])
        squares += 2 * rho[lag] * rho[lag]
    if not -squares < products < _MOST_COSINE * squares:
        return 0.0
    cosine = products / squares
    before, shape, products, squares = 1.0, cosine, 0.0, 0.0
    for lag in range(2, LAGS + 1):
        before, shape = shape, 2 * cosine * shape - before
        products += rho[lag] * shape
        squares += shape * shape
        rho[lag] = shape
    share = products / squares
    variance, covariance = 1 - share, rho[1] - share * cosine
    if share < _LEAST_SHARE or 2 * abs(covariance) >= variance:
        return 0.0
    for lag in range(2, LAGS + 1):
        rho[lag] *= share
        recursion[lag] = 0.0
    recursion[0], recursion[1], recursion[2] = 1.0, -2 * cosine, 1.0
    return variance + 2 * covariance
