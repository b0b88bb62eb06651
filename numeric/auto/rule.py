"""Auto's rule: a weighted average of small models at every level.

A model loses weight for what it leaves unexplained, at its own level and at all coarser ones, and for its
parameters and its level. The costs were tuned on the processes of `benchmarks/auto_quality.py tuning`.
"""

import math
from typing import NamedTuple

from ..arithmetic import Array
from ..compiling.compiler import helper
from .levels import LAGS
from .models import LOG_GAIN, MISFIT, MODELS, NOISE, fit_models, longest_order

_LEAST_CELLS = 16
# A level whose squares are below this share of the run's is as good as constant: the run is periodic.
_CONSTANT = 1e-12

# A model's weight is exp(−cost).
_LEVEL = 1.8
_MISFIT = 0.25
# 1 a parameter. But sums over long cells are seldom quite independent, and are nearly MA(1), the last model.
_MODELS = (2, *range(1, LAGS + 1), -1)
# A rise at a coarser level counts for more than a fall, since missing it makes the interval too narrow.
_RISE = 0.5
_FALL = 0.125


class Choice(NamedTuple):
    """`time` is σ² over the sample variance, and `noise` the relative variance of that estimate.

    `dof` is for the interval, and also allows for doubt about the model.
    """

    time: float
    noise: float
    dof: float


@helper
def choose(ratios: Array, n: int, fits: Array) -> Choice:
    """`ratios[j]` is level j's sum of squares over the run's, and then its correlations. `fits` is scratch."""
    usable = 1
    while usable < len(ratios) and n >> usable >= _LEAST_CELLS and ratios[usable, 0] > _CONSTANT:
        usable += 1
    above = last = last_noise = 0.0
    least = math.inf
    for j in range(usable - 1, -1, -1):
        count, fit = n >> j, fits[j]
        top = longest_order(count)
        fit_models(ratios[j], count, fit)
        unit = math.log(ratios[j, 0] * (n - 1) / ((count - 1) << j))
        # Centring biases an autoregression of order p by about −2p/count.
        reference = unit + fit[LOG_GAIN, top] + math.log1p(2 * top / count)
        noise = (2 + 4 * top) / count
        if j < usable - 1:
            # Each estimate refines the one below, so their noises subtract.
            change = last - reference
            above += (_RISE if change > 0 else _FALL) * change * change / (last_noise - noise)
        last, last_noise = reference, noise
        for model in range(MODELS):
            fit[LOG_GAIN, model] += unit
            fit[MISFIT, model] = _LEVEL * j + above + _MISFIT * fit[MISFIT, model] + _MODELS[model]
            least = min(least, fit[MISFIT, model])
    total = log_time = noise = 0.0
    for j in range(usable):
        for model in range(MODELS):
            fits[j, MISFIT, model] = weight = math.exp(least - fits[j, MISFIT, model])
            total += weight
            log_time += weight * fits[j, LOG_GAIN, model]
            noise += weight * fits[j, NOISE, model]
    log_time, noise = log_time / total, noise / total
    # The interval gives coarse levels more say: they are where a slow component that was missed would show.
    total = doubt = 0.0
    for j in range(usable):
        for model in range(MODELS):
            weight, gap = fits[j, MISFIT, model] * (1 << j), fits[j, LOG_GAIN, model] - log_time
            total += weight
            doubt += weight * (fits[j, NOISE, model] + 2 * gap * gap)
    # A noisy estimate errs furthest upwards. This takes half of the step to the least squared error.
    shrinkage = 1 + (noise - 2 / n) / 2
    return Choice(math.exp(log_time) / shrinkage, noise, min(max(2 * total / doubt, 1.0), n - 1.0))
