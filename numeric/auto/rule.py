"""Auto's rule: a weighted average of small models at every level.

A model loses weight for what it leaves unexplained, at its own level and at all coarser ones, and for its
parameters and its level. The costs were tuned on the processes of `benchmarks/auto_quality.py tuning`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array
from .levels import LAGS
from .models import Fits, fit_models

_LEAST_CELLS = 16
# A level whose squares are below this share of the run's is as good as constant: the run is periodic.
_CONSTANT = 1e-12

# A model's weight is exp(−cost).
_LEVEL = 1.8
_MISFIT = 0.25
# 1 a parameter. But sums over long cells are seldom quite independent, and are nearly MA(1), the last model.
_MODELS = np.array([2, *range(1, LAGS + 1), -1])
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


def choose(products: Array, n: int) -> Choice:
    """`products[j, h]` is level j's sum of products at lag h, over the run's sum of squares."""
    usable = 1
    while usable < len(products) and n >> usable >= _LEAST_CELLS and products[usable, 0] > _CONSTANT:
        usable += 1
    levels, squares = np.arange(usable), products[:usable, 0]
    counts, widths = n >> levels, 2.0**levels
    fits = fit_models(products[:usable] / squares[:, None], counts)
    log_times = np.log(fits.gain * (squares * (n - 1) / ((counts - 1) * widths))[:, None])

    costs = (_LEVEL * levels + _surprise_above(fits, log_times, counts))[:, None] + _MISFIT * fits.misfit
    weights = np.exp(costs.min() - costs - _MODELS)
    log_time, noise = _average(log_times, weights), _average(fits.noise, weights)
    # The interval gives coarse levels more say: they are where a slow component that was missed would show.
    doubt = _average(fits.noise + 2 * (log_times - log_time) ** 2, weights * widths[:, None])
    # A noisy estimate errs furthest upwards. This takes half of the step to the least squared error.
    shrinkage = 1 + (noise - 2 / n) / 2
    return Choice(math.exp(log_time) / shrinkage, noise, min(max(2 / doubt, 1.0), n - 1.0))


def _surprise_above(fits: Fits, log_times: Array, counts: Array) -> Array:
    """For each level, the cost of all changes in the longest autoregression's estimate at coarser levels."""
    # Centring biases an autoregression of order p by about −2p/count.
    references = log_times[np.arange(len(counts)), fits.top] + np.log1p(2 * fits.top / counts)
    noises = (2 + 4 * fits.top) / counts
    changes = references[1:] - references[:-1]
    # Each estimate refines the one below, so their noises subtract.
    costs = np.zeros(len(counts))
    costs[:-1] = np.where(changes > 0, _RISE, _FALL) * changes**2 / (noises[1:] - noises[:-1])
    return costs[::-1].cumsum()[::-1]


def _average(values: Array, weights: Array) -> float:
    return float((values * weights).sum() / weights.sum())
