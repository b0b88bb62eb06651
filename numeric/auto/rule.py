"""Auto's rule: a weighted average of small models at every level.

A model loses weight for what it leaves unexplained, at its own level and at all coarser ones, and for its
parameters and its level. The costs were tuned on the processes of `benchmarks/auto_quality.py tuning`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array
from ..compiling.compiler import helper
from .forecast import SPAN, coarsen
from .levels import LAGS
from .models import (
    ERROR,
    GAIN,
    MODELS,
    NOISE,
    RIDGE,
    WAVE,
    autoregressions,
    fit_models,
    longest_order,
    prediction_error,
)
from .wave import fit_wave

_LEAST_CELLS = 16
# A level whose squares are below this share of the run's is as good as constant: the run is periodic.
_CONSTANT = 1e-12

# A model's weight is exp(−cost), over the root of its noise per cell.
_LEVEL = 3.3
_FIRST_LEVEL = -1.5
_MODELS = (*(1.75 * order for order in range(LAGS + 1)), 1.3, 4.0)
_MISFIT = 0.3
_COARSE_MISFIT = 0.1
# Too small an estimate counts for more than too large a one, since it makes the interval too narrow.
_SHORTFALL = 0.45
_RISE = 0.55
_FALL = 0.22
# The wave model's relative variance, times its cells.
_WAVE_NOISE = 14

# The rows of a level's table that follow those of its fits.
_LOG_TIME, _WEIGHT = ERROR + 1, ERROR + 2


class Tables(NamedTuple):
    """Scratch space. `references` has each level's log σ² by its longest autoregression."""

    fits: Array
    references: Array
    vectors: Array
    forecast: Array


def tables_for(depth: int) -> Tables:
    shapes = (depth, _WEIGHT + 1, MODELS), depth, (3, SPAN), (ERROR + 1, MODELS)
    return Tables(*map(np.empty, shapes))


class Choice(NamedTuple):
    """`time` is σ² over the sample variance, and `noise` the relative variance of that estimate.

    `dof` is for the interval, and also allows for doubt about the model.
    """

    time: float
    noise: float
    dof: float


@helper
def choose(ratios: Array, n: int, heaviness: float, tables: Tables) -> Choice:
    """`ratios[j]` is level j's sum of squares over the run's, and then its correlations.

    What coarser levels say against a model is divided by `heaviness`, since one excursion can sway them.
    """
    usable = 1
    while usable < len(ratios) and n >> usable >= _LEAST_CELLS and ratios[usable, 0] > _CONSTANT:
        usable += 1
    least = math.inf
    recursion, rho, taps = tables.vectors[0], tables.vectors[1], tables.vectors[2]
    for j in range(usable - 1, -1, -1):
        count, fits = n >> j, tables.fits[j]
        top, unit = longest_order(count), ratios[j, 0] * (n - 1) / ((count - 1) << j)
        fit_models(ratios[j], count, fits, recursion)
        # Centring biases an autoregression of order p by about −2p/count.
        tables.references[j] = math.log(unit * fits[GAIN, top] * (1 + 2 * top / count))
        for lag in range(1, LAGS + 1):
            rho[lag] = ratios[j, lag] / (1 + RIDGE)
        seen, surprise = fits[GAIN, top], 0.0
        for model in range(MODELS):
            if model == WAVE:
                gain = fit_wave(ratios[j], count, rho, recursion)
                if not (gain > 0 and autoregressions(rho, LAGS, RIDGE, tables.forecast, taps)):
                    fits[_LOG_TIME, WAVE], fits[_WEIGHT, WAVE] = 0.0, math.inf
                    break
                fits[GAIN, WAVE], fits[NOISE, WAVE] = gain, _WAVE_NOISE / count
                fits[ERROR, WAVE], seen = prediction_error(taps, LAGS, ratios[j]), tables.forecast[GAIN, LAGS]
            # The wave has its own forecast. The others share the longest autoregression's.
            if model == 0 or model == WAVE:
                surprise = _surprise(ratios, n, j, usable, seen, tables) / heaviness
            fits[_LOG_TIME, model] = math.log(unit * fits[GAIN, model])
            below = 0.0 if model == WAVE else max(tables.references[j] - fits[_LOG_TIME, model], 0.0)
            misfit = count * math.log(fits[ERROR, model] / fits[ERROR, top])
            own = _MODELS[model] + _MISFIT * misfit + _SHORTFALL * below * below / _plain_noise(count)
            fits[_WEIGHT, model] = (_LEVEL * j if j else _FIRST_LEVEL) + surprise + own
            least = min(least, fits[_WEIGHT, model])
    for j in range(usable):
        fits = tables.fits[j]
        for model in range(MODELS):
            fits[_WEIGHT, model] = math.exp(least - fits[_WEIGHT, model]) / math.sqrt(
                fits[NOISE, model] * (n >> j)
            )
    return _average(tables.fits, usable, n)


@helper
def _plain_noise(count: int) -> float:
    """That of the longest autoregression's estimate, on independent cells."""
    return (2 + 4 * longest_order(count)) / count


@helper
def _surprise(ratios: Array, n: int, j: int, usable: int, last: float, tables: Tables) -> float:
    """The cost of all coarser levels' departures from the forecast of level j's model in `tables.vectors`.

    `last` is the gain that the longest autoregression would find at level j, if that model were true.
    """
    recursion, rho, taps = tables.vectors[0], tables.vectors[1], tables.vectors[2]
    cost = 0.0
    for k in range(j + 1, usable):
        count, top = n >> k, longest_order(n >> k)
        growth = coarsen(rho, recursion, taps)
        if not (growth > 0 and autoregressions(rho, top, RIDGE, tables.forecast, taps)):
            return math.inf  # Only rounding can do that, to a model with next to no noise.
        gain = tables.forecast[GAIN, top]
        change = tables.references[k] - tables.references[k - 1] - math.log(growth * gain / last)
        # Each estimate refines the one below, so their noises subtract.
        noise = _plain_noise(count) - _plain_noise(n >> (k - 1))
        misfit = count * math.log(prediction_error(taps, top, ratios[k]) / tables.fits[k, ERROR, top])
        cost += (_RISE if change > 0 else _FALL) * change * change / noise + _COARSE_MISFIT * misfit
        last = gain
    return cost


@helper
def _average(fits: Array, usable: int, n: int) -> Choice:
    total = log_time = noise = 0.0
    for j in range(usable):
        for model in range(MODELS):
            weight = fits[j, _WEIGHT, model]
            total += weight
            log_time += weight * fits[j, _LOG_TIME, model]
            noise += weight * fits[j, NOISE, model]
    log_time, noise = log_time / total, noise / total
    # The interval gives coarse levels more say: they are where a slow component that was missed would show.
    total = doubt = 0.0
    for j in range(usable):
        for model in range(MODELS):
            weight, gap = fits[j, _WEIGHT, model] * (1 << j), fits[j, _LOG_TIME, model] - log_time
            total += weight
            doubt += weight * (fits[j, NOISE, model] + 2 * gap * gap)
    # A noisy estimate errs furthest upwards. This takes half of the step to the least squared error.
    shrinkage = 1 + (noise - 2 / n) / 2
    return Choice(math.exp(log_time) / shrinkage, noise, min(max(2 * total / doubt, 1.0), n - 1.0))
