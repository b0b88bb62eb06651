"""Small models of a level's cells. Each gives an estimate of σ², its noise, and how badly it predicts."""

import math

from ..arithmetic import Array
from ..compiling.compiler import helper
from .levels import LAGS

# The autoregressions of order 0 to LAGS, then MA(1), and the model of `wave.py`.
MOVING_AVERAGE, WAVE, MODELS = range(LAGS + 1, LAGS + 4)
# The rows of a level's fits. GAIN is a model's σ² over the cells' variance, NOISE the relative variance of
# that σ² for normal data, and ERROR its squared prediction error, or infinity if the level cannot support it.
GAIN, NOISE, ERROR = range(3)

_CELLS_A_LAG = 4
RIDGE = 1e-11
# Above this correlation at lag 1, with none beyond, the matrix of LAGS + 1 cells is not positive definite.
_MOST_CORRELATION = 0.5 / math.cos(math.pi / (LAGS + 2))


@helper
def longest_order(count: int) -> int:
    return min(count // _CELLS_A_LAG, LAGS)


@helper
def fit_models(rho: Array, count: int, fits: Array, taps: Array) -> None:
    """Fit by moments, from a level's number of cells and their correlations at lags 0 to LAGS.

    It leaves the longest autoregression's filter in `taps`.
    """
    top, ridge = longest_order(count), RIDGE
    for model in range(MODELS):
        fits[GAIN, model], fits[NOISE, model], fits[ERROR, model] = 1.0, 1.0, math.inf
    if top == LAGS and -0.5 < rho[1] < _MOST_CORRELATION:
        _moving_average(rho, fits, taps)
    # Rounding can make the correlations of a very smooth run indefinite. A trace of white noise mends that.
    while not autoregressions(rho, top, ridge, fits, taps) and ridge < 1:
        ridge *= 1000
    for model in range(MODELS):
        fits[NOISE, model] /= count


@helper
def autoregressions(rho: Array, top: int, ridge: float, fits: Array, taps: Array) -> bool:
    """Levinson's recursion for the Yule–Walker equations. It says whether every error was positive."""
    error, rest, precisions = 1 + ridge, 1.0, 0.0
    taps[0] = 1.0
    for p in range(top + 1):
        if p:
            partial = 0.0
            for k in range(p):
                partial -= taps[k] * rho[p - k]
            partial /= error
            if not abs(partial) < 1:
                return False
            for k in range(1, p // 2 + 1):
                taps[k], taps[p - k] = taps[k] + partial * taps[p - k], taps[p - k] + partial * taps[k]
            taps[p] = partial
            error *= 1 - partial * partial
            rest *= 1 + partial
        fits[GAIN, p] = gain = error / (rest * rest * (1 + ridge))
        # By the delta method. It tends to 2 + 4p as the cells become independent.
        fits[NOISE, p] = 2 + 4 * precisions * gain
        fits[ERROR, p] = error
        precisions += 1 / gain
    return True


@helper
def prediction_error(taps: Array, order: int, rho: Array) -> float:
    """The variance of cells with these correlations, after this filter."""
    error = 0.0
    for k in range(order + 1):
        cross = 0.0
        for earlier in range(k):
            cross += taps[earlier] * rho[k - earlier]
        error += taps[k] * (taps[k] + 2 * cross)
    return error if error > 0 else math.inf


@helper
def _moving_average(rho: Array, fits: Array, taps: Array) -> None:
    """The model that takes all correlations past lag 1 for 0."""
    # Its filter solves a tridiagonal system: first the ratios of successive taps.
    ratio = 0.0
    for k in range(LAGS, 0, -1):
        taps[k] = ratio = -rho[1] / (1 + rho[1] * ratio)
    taps[0] = 1.0
    for k in range(1, LAGS + 1):
        taps[k] *= taps[k - 1]
    fits[GAIN, MOVING_AVERAGE] = gain = 1 + 2 * rho[1]
    # Bartlett's formula for the variance of the sum of the autocovariances at lags −1, 0 and 1.
    fits[NOISE, MOVING_AVERAGE] = 4 + 2 / (gain * gain)
    fits[ERROR, MOVING_AVERAGE] = prediction_error(taps, LAGS, rho)
