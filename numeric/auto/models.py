"""Small models of a level's cells. Each gives an estimate of σ², its noise, and how badly it fits."""

import math

from ..arithmetic import Array
from ..compiling.compiler import helper
from .levels import LAGS

# The autoregressions of order 0 to LAGS, and then MA(1).
MODELS = LAGS + 2
# The rows of a level's fits. LOG_GAIN is the logarithm of a model's σ² over the cells' variance, and NOISE the
# relative variance of that σ² for normal data. MISFIT is its likelihood-ratio statistic against the level's
# longest autoregression, and infinite for a model that the level does not support. TAPS is scratch space.
LOG_GAIN, NOISE, MISFIT, TAPS = range(4)

_CELLS_A_LAG = 4
_RIDGE = 1e-11
# Above this correlation at lag 1, with none beyond, the matrix of LAGS + 1 cells is not positive definite.
_MOST_CORRELATION = 0.5 / math.cos(math.pi / (LAGS + 2))


@helper
def longest_order(count: int) -> int:
    return min(count // _CELLS_A_LAG, LAGS)


@helper
def fit_models(rho: Array, count: int, fits: Array) -> None:
    """Fit by moments, from a level's number of cells and their correlations at lags 0 to LAGS."""
    top, ridge = longest_order(count), _RIDGE
    for model in range(MODELS):
        fits[LOG_GAIN, model], fits[NOISE, model], fits[MISFIT, model] = 0.0, 0.0, math.inf
    # Rounding can make the correlations of a very smooth run indefinite. A trace of white noise mends that.
    while not _autoregressions(rho, top, ridge, fits) and ridge < 1:
        ridge *= 1000
    if top == LAGS and -0.5 < rho[1] < _MOST_CORRELATION:
        _moving_average(rho, fits)
    least = fits[MISFIT, top]
    for model in range(MODELS):
        fits[NOISE, model] /= count
        fits[MISFIT, model] = (fits[MISFIT, model] - least) * count


@helper
def _autoregressions(rho: Array, top: int, ridge: float, fits: Array) -> bool:
    """Levinson's recursion for the Yule–Walker equations. It says whether every error was positive."""
    phi, error, rest, precisions = fits[TAPS], 1 + ridge, 1.0, 0.0
    for p in range(top + 1):
        if p:
            partial = rho[p]
            for k in range(1, p):
                partial -= phi[k] * rho[p - k]
            partial /= error
            if not abs(partial) < 1:
                return False
            for k in range(1, p // 2 + 1):
                phi[k], phi[p - k] = phi[k] - partial * phi[p - k], phi[p - k] - partial * phi[k]
            phi[p] = partial
            error *= 1 - partial * partial
            rest *= 1 - partial
        gain = error / (rest * rest)
        fits[LOG_GAIN, p] = math.log(gain / (1 + ridge))
        # By the delta method. It tends to 2 + 4p as the cells become independent.
        fits[NOISE, p] = 2 + 4 * precisions * gain
        fits[MISFIT, p] = math.log(error)
        precisions += 1 / gain
    return True


@helper
def _moving_average(rho: Array, fits: Array) -> None:
    """The model that takes all correlations past lag 1 for 0."""
    # Its prediction error filter solves a tridiagonal system: first the ratios of successive taps.
    taps, ratio = fits[TAPS], 0.0
    for k in range(LAGS, 0, -1):
        taps[k] = ratio = -rho[1] / (1 + rho[1] * ratio)
    taps[0] = error = 1.0
    for k in range(1, LAGS + 1):
        taps[k] *= taps[k - 1]
        error += taps[k] * taps[k]
        for earlier in range(k):
            error += 2 * taps[k] * taps[earlier] * rho[k - earlier]
    gain = 1 + 2 * rho[1]
    fits[LOG_GAIN, MODELS - 1] = math.log(gain)
    # Bartlett's formula for the variance of the sum of the autocovariances at lags −1, 0 and 1.
    fits[NOISE, MODELS - 1] = 4 + 2 / (gain * gain)
    fits[MISFIT, MODELS - 1] = math.log(error) if error > 0 else math.inf
