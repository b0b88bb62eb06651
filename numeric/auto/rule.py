"""Auto's rule: a weighted average of small models at every level.

A model loses weight for what it leaves unexplained, at its own level and at all coarser ones, and for its
cost: its parameters and its level. The constants were tuned on the processes in benchmarks/auto_quality.py
that are marked for tuning.
"""

import math
from typing import NamedTuple

from .models import Fit, fit_models

_LEAST_CELLS = 16
# A level whose squares are below this share of the run's is constant but for rounding: the run is periodic.
_CONSTANT = 1e-18

# Costs, in units of log weight. A squared standard score of 1 costs _RISE or _FALL.
_LEVEL = 1.8
_PARAMETER = 1.0
_MISFIT = 0.25
# A rise at a coarser level counts for more than a fall, since missing it makes the interval too narrow.
_RISE = 0.5
_FALL = 0.125
# Sums over long cells are nearly a moving average, and seldom exactly independent.
_MOVING_AVERAGE = -2.0
_INDEPENDENCE = 2.0


class Choice(NamedTuple):
    """`time` is σ² over the sample variance, and `noise` the relative variance of that estimate.

    `dof` is for the interval, and also allows for doubt about the model.
    """

    time: float
    noise: float
    dof: float


class _Candidate(NamedTuple):
    cost: float
    log_time: float
    noise: float
    width: int


def choose(products: list[list[float]], n: int) -> Choice:
    """`products[j][h]` is level j's sum of products at lag h, over the sum of squares of the run."""
    candidates = _candidates(products, n)
    least = min(candidate.cost for candidate in candidates)
    weighted = [(math.exp(least - candidate.cost), candidate) for candidate in candidates]
    total = sum(weight for weight, _ in weighted)
    log_time = sum(weight * c.log_time for weight, c in weighted) / total
    noise = sum(weight * c.noise for weight, c in weighted) / total
    # The interval gives coarse levels more say: they are where a slow component that was missed would show.
    doubt = sum(
        weight * c.width * (c.noise + 2 * (c.log_time - log_time) ** 2) for weight, c in weighted
    ) / sum(weight * c.width for weight, c in weighted)
    # A noisy estimate errs furthest upwards. This takes half of the step to the least squared error.
    shrinkage = 1 + (noise - 2 / n) / 2
    return Choice(math.exp(log_time) / shrinkage, noise, min(max(2 / doubt, 1.0), n - 1.0))


def _candidates(products: list[list[float]], n: int) -> list[_Candidate]:
    usable = 1
    while usable < len(products) and n >> usable >= _LEAST_CELLS and products[usable][0] > _CONSTANT:
        usable += 1
    candidates, unexplained, above = [], 0.0, None
    for level in reversed(range(usable)):
        count, width = n >> level, 1 << level
        fits, longest = fit_models(products[level], count)
        log_scale = math.log(products[level][0] * (n - 1) / ((count - 1) * width))
        # The longest autoregression, freed of the bias that centring gives it, and its noise on white cells.
        reference = log_scale + math.log(longest.gain * (1 + 2 * longest.order / count))
        floor = (2 + 4 * longest.order) / count
        if above:
            # Each level's reference refines the one below, so their noises subtract.
            change = above[0] - reference
            unexplained += (_RISE if change > 0 else _FALL) * change * change / (above[1] - floor)
        above = reference, floor
        candidates += [
            _Candidate(
                unexplained + _LEVEL * level + _cost(fit), log_scale + math.log(fit.gain), fit.noise, width
            )
            for fit in fits
        ]
    return candidates


def _cost(fit: Fit) -> float:
    kind = _MOVING_AVERAGE if fit.is_moving_average else 0.0 if fit.order else _INDEPENDENCE
    return _MISFIT * fit.misfit + _PARAMETER * fit.order + kind
