"""Geyer's initial sequences, on the whole run and, as Stan has them, on its halves."""

import itertools
import math

import numpy as np

from ...core import Geyer, NotEnoughData, Stan
from ..arithmetic import Array, Number
from .choice import RAN_OUT, Choice, choose, clamped
from .series import Series, first

_NO_PAIRS = (
    "The estimate is clamped: the rule found no pair of lags to add, "
    "and reports an autocorrelation time of 2 whatever the data. Use a longer run."
)


def _pairs(terms: Array) -> Array:
    return terms[:-1:2] + terms[1::2]


@choose.register
def _geyer(rule: Geyer, series: Series) -> Choice:
    pairs, stop = series.values[:0], None
    for count in series.counts():
        pairs = _pairs(series.products(count))
        # mcmc goes on past a pair of exactly 0. A running minimum gains nothing from there on.
        if (stop := first(pairs < 0 if rule.sequence == "positive" else pairs <= 0)) is not None:
            break
    terms = pairs[:stop]
    if rule.sequence == "numpyro":
        terms = np.concatenate([terms[:1], np.minimum.accumulate(terms[1:])])
    elif rule.sequence != "positive":
        terms = np.minimum.accumulate(terms)
    total = _convex_sum([*terms, *[0] * (stop is not None)]) if rule.sequence == "convex" else terms.sum()
    sigma2 = (2 * total - series.products(1)[0]) / series.n
    return Choice(sigma2, len(terms), max(1, 4 * len(terms) - 1), (RAN_OUT,) * (stop is None))


def _convex_sum(terms: list[Number]) -> Number:
    """The sum of the greatest convex minorant, which runs straight between the corners of the lower hull."""
    corners: list[int] = []
    for k, term in enumerate(terms):
        while len(corners) > 1:
            i, j = corners[-2:]
            if (terms[j] - terms[i]) * (k - i) < (term - terms[i]) * (j - i):
                break
            corners.pop()
        corners.append(k)
    trapezoids = sum((terms[i] + terms[j]) * (j - i) for i, j in itertools.pairwise(corners))
    return (trapezoids + terms[0] + terms[-1]) / 2


@choose.register
def _stan(rule: Stan, series: Series) -> Choice:
    n, half, is_arviz = series.n, series.n // 2, rule.variant == "arviz"
    front, back = series.values[:half], series.values[-half:]
    unit = series.values @ series.values / (n - 1) * n / (2 * half)  # σ² where τ = 1
    if n % 2 and front[0] == back[0] and (front == front[0]).all() and (back == front[0]).all():
        if is_arviz:
            return Choice(unit, 0, 1, (RAN_OUT,))
        raise NotEnoughData(f"{rule!r} drops the middle observation, and the others are all equal")

    halves = [Series.centred(part, series.arithmetic) for part in (front, back)]
    between = ((front.sum() - back.sum()) / half) ** 2 / 2
    last = max(0, (half - 3) // 2 if is_arviz else (half - 4) // 2)
    correlations = pairs = front[:0]
    stop = None
    for count in halves[0].counts():
        covariances = (halves[0].products(count) + halves[1].products(count)) / (2 * half)
        correlations = 1 - (covariances[0] * half / (half - 1) - covariances) / (covariances[0] + between)
        correlations[0] = series.number(1)
        pairs = _pairs(correlations)[: last + 1]
        if (stop := first(pairs <= 0)) is not None or len(pairs) > last:
            break
    k, warnings = (last, (RAN_OUT,)) if stop is None else (stop, ())
    if k == 0 and not is_arviz:
        return Choice(2 * unit, 0, 1, (*warnings, _NO_PAIRS))

    time = 2 * np.minimum.accumulate(pairs[:k]).sum() - 1
    if correlations[2 * k] > 0 or pairs[k] >= 0:
        time += correlations[2 * k]
    if time < (floor := 1 / math.log10(2 * half)):
        time, warnings = series.number(floor), (*warnings, clamped(time, floor))
    return Choice(time * unit, k, max(1, 4 * k - 1), warnings)
