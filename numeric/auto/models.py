"""Small models of one level's cells. Each gives an estimate of σ², its noise, and how badly it fits."""

import math
from operator import mul
from typing import NamedTuple

from .levels import LAGS

_CELLS_A_LAG = 4
# White noise of this share keeps the equations of a very smooth run solvable in doubles.
_RIDGE = 1e-11


class Fit(NamedTuple):
    """A model of cells, with `order` parameters.

    `gain` is its σ² over the cells' variance, and `noise` the relative variance of that σ² for normal data.
    `misfit` is its likelihood-ratio statistic against the longest autoregression.
    """

    gain: float
    noise: float
    misfit: float
    order: int
    is_moving_average: bool = False


def fit_models(products: list[float], count: int) -> tuple[list[Fit], Fit]:
    """Every model of `count` cells with these lagged products, and the longest autoregression among them."""
    top = min(LAGS, count // _CELLS_A_LAG)
    correlations = [product / (products[0] * (1 + _RIDGE)) for product in products[1 : top + 1]]
    partials = _partial_correlations(correlations)
    savings = [-math.log1p(-partial * partial) for partial in partials]
    fits, gain, inverse_gains = [], 1.0, 0.0
    for order in range(top + 1):
        if order:
            inverse_gains += 1 / gain
            gain *= (1 + partials[order - 1]) / (1 - partials[order - 1])
        # By the delta method. It tends to (2 + 4·order)/count as the cells become independent.
        noise = (2 + 4 * gain * inverse_gains) / count
        fits.append(Fit(gain, noise, count * sum(savings[order:]), order))
    longest = fits[-1]
    if top == LAGS and (error := _moving_average_error(correlations)):
        rho = correlations[0]
        noise = (6 + 16 * rho + 16 * rho * rho) / (1 + 2 * rho) ** 2 / count
        fits.append(Fit(1 + 2 * rho, noise, count * (math.log(error) + sum(savings)), 1, True))
    return fits, longest


def _partial_correlations(correlations: list[float]) -> list[float]:
    """The Levinson–Durbin recursion on the correlations at lags 1, 2, …"""
    partials, weights, error = [], [], 1.0
    for correlation in correlations:
        backwards = weights[::-1]
        partial = (correlation - sum(map(mul, backwards, correlations))) / error
        weights = [ahead - partial * back for ahead, back in zip(weights, backwards, strict=True)]
        weights.append(partial)
        error *= 1 - partial * partial
        partials.append(partial)
    return partials


def _moving_average_error(correlations: list[float]) -> float | None:
    """The squared error on these cells of the predictor that takes all correlations past lag 1 for 0.

    None if that leaves no positive σ², or no predictor.
    """
    rho = correlations[0]
    # The predictor follows from the leading minors of the model's tridiagonal correlation matrix.
    minors = [1.0, 1.0]
    for _ in correlations:
        minors.append(minors[-1] - rho * rho * minors[-2])
    if rho <= -0.5 or min(minors) <= 0:
        return None
    taps = [(-rho) ** lag * minor / minors[-2] for lag, minor in enumerate(minors[-2::-1])]
    cross = sum(c * sum(map(mul, taps, taps[lag:])) for lag, c in enumerate(correlations, 1))
    return sum(map(mul, taps, taps)) + 2 * cross
