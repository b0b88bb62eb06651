"""The two components of a pooled error, within runs and between them, and which of them decides.

Arrays have a row for each quantity and a column for each run. They hold doubles, or as objects the numbers of an
exact stream, so that one quantity and thousands are pooled by the same code.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import Auto, BadData, Estimator
from ..arithmetic import Array, Number, quietly
from ..result import Result
from ..streaming.readout import CONSTANT, LEAST_VARIANCE
from .agreement import beyond_chance, disagreement, inherited, missed_share, too_short

# From so many degrees of freedom, the spread between short runs is a better guide than their own estimates.
_MANY = 15
# Runs are short for that purpose if they may have missed this share of σ²: below 60 effective observations.
_UNSURE = 1 / 3
# Means that agree this closely, beside the runs' own errors, are copies of one another.
_ROUNDING = 1e-20
_OUT_OF_RANGE = "the squares of the gaps between the runs' means overflow or underflow a double: rescale them"


class Runs(NamedTuple):
    """`n` has each run's length. The others have a row a quantity, and `warned` marks the runs with warnings."""

    n: Array
    mean: Array
    sigma2: Array
    variance: Array
    dof: Array
    skewness: Array
    warned: Array
    warnings: Callable[[int, int], tuple[str, ...]]


class Longest(NamedTuple):
    """What a pooled result takes from its longest run."""

    estimator: Estimator
    batch_size: int | None
    scales: tuple[tuple[int, Number], ...] = ()
    window: float | None = None


class _Component(NamedTuple):
    """An estimate of σ² for each quantity, and what goes with it."""

    sigma2: Array
    variance: Array
    dof: Array
    skewness: Array


def pool_each(runs: Runs, longest: list[Longest], between: bool = True) -> list[Result | BadData]:
    """For each quantity, its pooled result or the reason why there is none. There are two runs or more."""
    return quietly(_pool_each, runs, longest, between)


def _pool_each(runs: Runs, longest: list[Longest], counts_spread: bool) -> list[Result | BadData]:
    total, count, estimator = int(runs.n.sum()), len(runs.n), longest[0].estimator
    n = runs.n.astype(runs.mean.dtype)
    # Dividing first keeps every sum in range, and equal means give their own value exactly.
    anchor = runs.mean[:, [runs.n.argmax()]]
    mean = anchor[:, 0] + ((runs.mean / total - anchor / total) * n).sum(1)
    gaps = runs.mean - mean[:, None]
    scatter = (gaps * gaps / (total - 1) * n).sum(1)
    within, size = _within(runs)

    missed = missed_share(runs.n, _ratio(size, within.variance), longest)
    excess = _ratio(scatter, size) * ((total - 1) / (count - 1))
    blamed = np.where(size != 0, beyond_chance(excess * (1 - missed), count, within.dof), scatter != 0)
    found, alone = within, np.zeros(len(mean), dtype=bool)
    if counts_spread:
        overall = within.variance / (total - 1) * (total - count) + scatter
        between = _between(runs.n, gaps, overall, isinstance(estimator, Auto))
        differ = _ratio(between.sigma2, size) > _ROUNDING
        alone = differ & (missed > _UNSURE) & (between.dof >= _MANY)
        found = _mixed(within, between, alone | differ & (between.sigma2 > within.sigma2), alone)
    short = alone | (missed == 1) & beyond_chance(excess, count, within.dof)

    def warnings(i: int) -> tuple[str, ...]:
        if total == count:
            return () if found.sigma2[i] else (CONSTANT,)
        own = ()
        if blamed[i]:
            own = (disagreement(runs.mean[i].tolist(), estimator, counts_spread),)
        elif short[i]:
            own = (too_short(count, counts_spread),)
        said = [(run + 1, runs.warnings(i, run)) for run in np.flatnonzero(runs.warned[i]).tolist()]
        return own + inherited(said, count, bool(alone[i]))

    warned = (blamed | short | runs.warned.any(1) | (total == count)).tolist()
    fits = ((scatter if counts_spread else found.variance) < np.inf) & (found.sigma2 < np.inf)
    if counts_spread and runs.mean.dtype != object:
        fits &= (scatter > LEAST_VARIANCE) | (size != 0) | ~gaps.any(1)
    results: list[Result | BadData] = []
    for i, row in enumerate(zip(*(part.tolist() for part in (fits, mean, *found)), strict=True)):
        in_range, value, sigma2, variance, dof, skewness = row
        own, batch_size, scales, window = longest[i]
        said = warnings(i) if warned[i] and in_range else ()
        result = Result(own, total, value, sigma2, variance, batch_size, said, dof, scales, window, skewness)
        results.append(result if in_range else BadData(_OUT_OF_RANGE))
    return results


def _within(runs: Runs) -> tuple[_Component, Array]:
    """The runs' own estimates, averaged, and the average of their sizes. A run of one observation has no say."""
    n, has_own = runs.n.astype(runs.mean.dtype), runs.n > 1
    parts = runs.sigma2 / max(int(runs.n[has_own].sum()), 1) * np.where(has_own, n, 0)
    size = abs(parts).sum(1)
    variance = (runs.variance / max(int(runs.n.sum()) - len(n), 1) * (n - 1)).sum(1)
    shares = _ratio(abs(parts), size[:, None])
    satterthwaite = 1 / (shares * shares / np.where(has_own, runs.dof, 1)).sum(1)
    skewness = (runs.skewness * shares * np.sqrt(shares)).sum(1)  # Third cumulants add.
    return _Component(
        parts.sum(1), variance, np.where(size != 0, satterthwaite, runs.dof.sum(1)), skewness
    ), size


def _between(lengths: Array, gaps: Array, variance: Array, is_lopsided: bool) -> _Component:
    """From each run's pull on the mean. Unlike an analysis of variance, it holds for short runs of unequal length."""
    total, n = int(lengths.sum()), lengths.astype(gaps.dtype)
    pulls = gaps * gaps / (total - n) * n * n
    sigma2, dof, skewness = pulls.sum(1), _spread_dof(lengths / total), np.zeros(len(gaps))
    if is_lopsided and dof >= _MANY:
        shares = _ratio(pulls, sigma2[:, None]) * (1 - lengths / total)
        skewness = (np.where(gaps > 0, 1, -1) * shares * np.sqrt(shares)).sum(1)
    return _Component(sigma2, variance, dof, skewness)


def _mixed(within: _Component, between: _Component, decides: Array, alone: Array) -> _Component:
    """The spread between runs `decides` for some quantities, and for some of those it does so `alone`."""
    rest = np.where(alone, 0, np.where(decides, np.maximum(_ratio(within.sigma2, between.sigma2), 0), 1))
    share = 1 - rest
    dof = 1 / (share * share / between.dof + np.where(rest > 0, rest * rest / within.dof, 0))
    return _Component(
        np.where(decides, between.sigma2, within.sigma2),
        # A spread that counts in σ² counts in the variance too, or the effective sample size could fall to 0.
        np.where(decides, between.variance, within.variance),
        # An error no smaller than the spread's deserves no fewer degrees of freedom.
        np.maximum(np.where(alone, 0, np.where(decides, dof, within.dof)), between.dof),
        rest * np.sqrt(rest) * within.skewness + share * between.skewness,
    )


def _ratio(top: Array, bottom: Array) -> Array:
    """As doubles, whatever the number type and its range. 0/0 is 0, and the largest ratio is 2¹⁰⁰."""
    limit = 2**100
    fits = abs(top) / limit < bottom
    ratio = np.where(fits, top, 0) / np.where(fits, bottom, 1)
    return np.where(fits | (top == 0), ratio.astype(float), np.where(top > 0, 1.0, -1.0) * float(limit))


def _spread_dof(shares: Array) -> float:
    """Satterthwaite's, for runs with these shares of the observations. For k equal runs it is k − 1."""
    if shares.min() == shares.max():
        return len(shares) - 1.0
    terms = shares * shares / (1 - shares)
    return max(1 / float(shares @ shares + 2 * terms[1:] @ terms.cumsum()[:-1]), 1.0)
