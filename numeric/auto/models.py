"""Small models of each level's cells. Each gives an estimate of σ², its noise, and how badly it fits."""

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array
from .levels import LAGS

_CELLS_A_LAG = 4
_ORDERS = np.arange(LAGS + 1)
_LAG = np.abs(_ORDERS[:, None] - _ORDERS)
_IDENTITY = np.eye(LAGS + 1)
# Above this correlation at lag 1, with none beyond, the matrix of LAGS + 1 cells is not positive definite.
_MOST_CORRELATION = 0.5 / math.cos(math.pi / (LAGS + 2))


class Fits(NamedTuple):
    """A row for each level. The columns are the autoregressions of order 0 to LAGS, and then MA(1).

    `gain` is a model's σ² over the cells' variance, and `noise` the relative variance of that σ² for normal
    data. `misfit` is its likelihood-ratio statistic against the autoregression of the level's `top` order,
    and infinite for a model that the level does not support.
    """

    gain: Array
    noise: Array
    misfit: Array
    top: Array


def fit_models(correlations: Array, counts: Array) -> Fits:
    """Fit by moments, from each level's number of cells and their correlations at lags 0 to LAGS."""
    matrices = correlations[:, _LAG]
    # Row p of the inverse Cholesky factor is the Yule–Walker filter of order p, over its error's deviation.
    filters = np.linalg.inv(_cholesky(matrices))
    log_errors = -2 * np.log(filters[:, _ORDERS, _ORDERS])
    precisions = filters.sum(axis=2) ** 2
    # By the delta method. It tends to 2 + 4p as the cells become independent.
    noises = 2 + 4 * (precisions.cumsum(axis=1) / precisions - 1)

    top = np.minimum(counts // _CELLS_A_LAG, LAGS)
    log_errors[top[:, None] < _ORDERS] = np.inf
    gain, noise, log_error = _moving_average(matrices, top == LAGS)
    least = log_errors[np.arange(len(top)), top]
    return Fits(
        np.column_stack([precisions[:, :1] / precisions, gain]),
        np.column_stack([noises, noise]) / counts[:, None],
        (np.column_stack([log_errors, log_error]) - least[:, None]) * counts[:, None],
        top,
    )


def _cholesky(matrices: Array, ridge: float = 1e-11) -> Array:
    """Rounding can make the matrix of a very smooth run indefinite. A trace of white noise mends that."""
    try:
        return np.linalg.cholesky(matrices + ridge * _IDENTITY)
    except np.linalg.LinAlgError:
        return _cholesky(matrices, 1000 * ridge)


def _moving_average(matrices: Array, wanted: Array) -> tuple[Array, Array, Array]:
    """The gain and noise of taking all correlations past lag 1 for 0, and that model's log squared error."""
    rho = matrices[:, 0, 1]
    exists = wanted & (rho > -0.5) & (rho < _MOST_CORRELATION)
    rho = rho * exists
    taps = np.linalg.inv(_IDENTITY + rho[:, None, None] * (_LAG == 1))[:, 0]
    error = np.einsum("li,lij,lj->l", taps, matrices, taps) / taps[:, 0] ** 2
    gain = 1 + 2 * rho
    # Bartlett's formula for the variance of the sum of the autocovariances at lags −1, 0 and 1.
    noise = (6 + 16 * rho * (1 + rho)) / gain**2
    return gain, noise, np.where(exists, np.log(error), np.inf)
