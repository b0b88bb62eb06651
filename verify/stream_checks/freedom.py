"""The degrees of freedom (tr Q)²/tr(Q²) at any size, with nothing from `numeric`.

The symbolic layer derives them. Its work grows steeply with a weight's degree, so Area and CvM are summed here,
and so are the windows for which it has no terms.
"""

import itertools
from collections.abc import Callable
from functools import singledispatch
from typing import Any

import numpy as np

from ... import core, symbolic
from ...core import TooLarge
from ...symbolic.forms.entries import has_plain_terms
from .runs import lagged_products, running, squares
from .weights import area_weights, bridge_weights, lag_weights, tails

_MOST_DEGREE = 4
_MOST_TERMS = 8
_MOST_FOR_MATRICES = 300
_MOST_DIAGONALS = 5000


@singledispatch
def degrees_of_freedom(estimator: Any, n: int) -> float:
    """NaN for an estimator that is 0 on any data. It raises TooLarge where it would take long."""
    if n > _MOST_FOR_MATRICES and not has_plain_terms(estimator):
        raise TooLarge("the symbolic layer may need the whole matrix")
    try:
        value = symbolic.degrees_of_freedom(estimator, n)
    except core.NotExact:  # 0/0
        return np.nan
    return float(value)


@degrees_of_freedom.register
def _combination(estimator: core.Combination, n: int) -> float:
    degree = max(getattr(getattr(part, "weight", None), "degree", 0) for part, _ in estimator.terms)
    if degree > _MOST_DEGREE or len(estimator.terms) > _MOST_TERMS:
        raise TooLarge(f"a Combination may have {_MOST_TERMS} terms, with weights of degree {_MOST_DEGREE}")
    return degrees_of_freedom.dispatch(object)(estimator, n)


@degrees_of_freedom.register
def _spectral(estimator: core.Spectral | core.Periodogram, n: int) -> float:
    """Q is a Toeplitz matrix, centred."""
    if has_plain_terms(estimator):
        return degrees_of_freedom.dispatch(object)(estimator, n)
    weights = lag_weights(estimator.window, estimator.m, n)
    w = np.pad(weights, (0, n - len(weights)))
    if isinstance(estimator, core.Periodogram):
        w[1:] = w[1:] + w[:0:-1]
    w -= w[-1]  # Centring removes any constant, and would cancel if the window is wide.
    rows = running(w)[1:] + running(w)[:0:-1] - w[0]
    spread = 2 * (n - np.arange(n)) @ w**2 - n * w[0] ** 2 - 2 * squares(rows) / n + rows.mean() ** 2
    return (n * w[0] - rows.mean()) ** 2 / spread if spread > 1e-25 else np.nan


@degrees_of_freedom.register
def _area(estimator: core.Area, n: int) -> float:
    m = estimator.m
    f = bridge_weights(estimator.weight, m)
    weights = area_weights(f)
    if squares(weights) <= 1e-28 * m**2 * squares(f):
        return np.nan
    if not estimator.overlapping:
        return n // m
    count = n - m + 1
    correlations = lagged_products(weights, weights)[1:count] / squares(weights)
    pairs = count - np.arange(1, len(correlations) + 1)
    return count**2 / (count + 2 * float(pairs @ correlations**2))


@degrees_of_freedom.register
def _cvm(estimator: core.CvM, n: int) -> float:
    """Q is a sum of one block for each batch. Its squares are summed a diagonal at a time."""
    m = estimator.m
    count = n - m + 1 if estimator.overlapping else n // m
    g, t = bridge_weights(estimator.weight, m), np.arange(1, m + 1) / m
    if np.abs(g[:-1]).max() <= 1e-14 * abs(g[-1]):
        return np.nan
    g[-1] = 0  # Tₘ = 0
    # The block's entry at a ≤ b is row[a] + column[b].
    row = -tails(g * t)
    column = row + tails(g) + g @ t**2

    def on_diagonal(lag: int) -> float:
        entries = row[: m - lag] + column[lag:]
        if not estimator.overlapping:
            return count * squares(entries)
        # Each entry of Q adds up `count` neighbours of these. Most add up all of them.
        width, sums = min(count, m - lag), np.cumsum(entries)
        ends = squares(sums[:width]) + squares(sums[-1] - sums[-width:-1])
        return ends + squares(sums[width:] - sums[:-width]) + (count - width) * sums[-1] ** 2

    is_polynomial = isinstance(estimator.weight, core.Polynomial)
    if not is_polynomial and m > _MOST_DIAGONALS:
        raise TooLarge(f"a weight that is no polynomial may have m = {_MOST_DIAGONALS} at most")
    degree = 2 * estimator.weight.degree + 7 if is_polynomial else m
    joints = sorted({1, max(m - count, 1), m})
    above = sum(_polynomial_sum(on_diagonal, a, z, degree) for a, z in itertools.pairwise(joints))
    return (count * float((row + column).sum())) ** 2 / (on_diagonal(0) + 2 * above)


def _polynomial_sum(polynomial: Callable[[int], float], start: int, stop: int, degree: int) -> float:
    """The sum over start…stop − 1, from few of the values if they are many."""
    if stop - start <= degree**2:
        return sum(map(polynomial, range(start, stop)))
    shares = (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2
    nodes = np.round(start + shares * (stop - 1 - start)).astype(int)
    fitted = np.polynomial.Chebyshev.fit(nodes, [polynomial(int(node)) for node in nodes], degree)
    return float(fitted(np.arange(start, stop)).sum())
