"""One result from independent runs or chains of the same process.

The work is done on arrays with a row for each quantity and a column for each run. They hold doubles, or as
objects the numbers of an exact stream, so that one quantity and thousands are pooled by the same code.
"""

import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core import Auto, BadData, BadParameter, Estimator, NotEnoughData
from ..arithmetic import Array, Number, quietly
from ..result import Result
from ..streaming.readout import CONSTANT
from .agreement import beyond_chance, disagreement, inherited, missed_share, too_short
from .weighing import as_influences

# From so many degrees of freedom, the spread between short runs is a better guide than their own estimates.
_MANY = 15
# Runs are short for that purpose if they may have missed this share of σ²: below 60 effective observations.
_UNSURE = 1 / 3
# Means that agree this closely, beside the runs' own errors, are copies of one another.
_ROUNDING = 1e-20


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


def pool(results: Iterable[Result] | Mapping[Any, Result], between: bool = True) -> Result:
    """The mean of independent runs, weighted by their lengths, with an error bar that counts their spread.

    σ² is the larger of the runs' own average and what the spread between their means implies. For many short
    runs it is the second alone. `between=False` uses only the first. A mapping gives its values.
    `estimator`, `batch_size`, `window` and `scales` are those of the longest run. Runs whose rows have weights
    count by their total weight.

    >>> from tavc import numeric
    >>> from tavc.core import NBM
    >>> runs = [numeric.estimate(run, NBM(2)) for run in ([1, 3, 2, 6, 4, 8, 5, 3], [5, 7, 9, 7])]
    >>> r = pool(runs)
    >>> r.n, r.mean, round(r.sigma2, 4), round(pool(runs, between=False).sigma2, 4)
    (12, 5.0, 24.0, 4.8889)
    """
    found = _checked(results)
    if len(found) == 1:
        return found[0]
    if all(run.mean_weight is None for run in found):
        return _pool(found, between)
    influences, overall, more = as_influences(found)
    pooled = _pool(influences, between)
    # The warning is to quote the runs' own means.
    said, meant = (
        disagreement([r.mean for r in runs], pooled.estimator, between) for runs in (influences, found)
    )
    return replace(
        pooled, **overall, warnings=more + tuple(meant if w == said else w for w in pooled.warnings)
    )


def _pool(found: list[Result], between: bool) -> Result:
    kind = float if isinstance(found[0].mean, float) else object
    runs = Runs(
        np.array([run.n for run in found]),
        *np.array([[[getattr(run, name) for run in found]] for name in ("mean", "sigma2", "variance")], kind),
        *np.array([[[getattr(run, name) for run in found]] for name in ("dof", "skewness")], float),
        np.array([[bool(run.warnings) for run in found]]),
        lambda _, run: found[run].warnings,
    )
    longest = max(found, key=lambda run: run.n)
    taken = Longest(longest.estimator, longest.batch_size, longest.scales, longest.window)
    (pooled,) = pool_each(runs, [taken], between)
    if isinstance(pooled, BadData):
        raise pooled
    return pooled


def lone(value: Number, estimator: Estimator) -> Result:
    """A run of one observation, which is only good for pooling: it has a mean, and no error of its own."""
    return Result(estimator, 1, value, value - value, value - value, 1, known_dof=0.0)


def takes_lone(estimator: Estimator, lengths: list[int]) -> bool:
    """Whether runs of one observation are pooled. An estimator of the caller's choice must serve all or none."""
    return len(lengths) > 1 and (isinstance(estimator, Auto) or max(lengths) == 1)


def pool_each(runs: Runs, longest: list[Longest], between: bool = True) -> list[Result | BadData]:
    """For each quantity, its pooled result or the reason why there is none. There are two runs or more."""
    return quietly(_pool_each, runs, longest, between)


def _pool_each(runs: Runs, longest: list[Longest], counts_spread: bool) -> list[Result | BadData]:
    total, estimator = int(runs.n.sum()), longest[0].estimator
    n = runs.n.astype(runs.mean.dtype)
    own = np.where(runs.n > 1, n, 0 * n)
    # Dividing first keeps every sum in range, and equal means give their own value exactly.
    anchor = runs.mean[:, [runs.n.argmax()]]
    mean = anchor[:, 0] + ((runs.mean / total - anchor / total) * n).sum(1)
    gaps = runs.mean - mean[:, None]
    parts = runs.sigma2 / max(own.sum(), 1) * own
    within, size = parts.sum(1), abs(parts).sum(1)
    variance = (runs.variance / max(total - len(n), 1) * (n - 1)).sum(1)
    # Each run's pull on the mean. Unlike an analysis of variance, this holds for short runs of unequal length.
    pulls = gaps * gaps / (total - n) * n * n
    between, scatter = pulls.sum(1), (gaps * gaps / (total - 1) * n).sum(1)

    shares = _ratio(abs(parts), size[:, None])
    dof = np.where(
        size != 0, 1 / (shares * shares / np.where(runs.n > 1, runs.dof, 1)).sum(1), runs.dof.sum(1)
    )
    skewness = (runs.skewness * shares * np.sqrt(shares)).sum(1)
    missed = missed_share(runs.n, _ratio(size, variance), longest)
    excess = _ratio(scatter, size) * ((total - 1) / (len(n) - 1))
    blamed = np.where(size != 0, beyond_chance(excess * (1 - missed), len(n), dof), between != 0)
    apart, short = beyond_chance(excess, len(n), dof), missed == 1

    sigma2, alone = within, np.zeros(len(mean), dtype=bool)
    if counts_spread:
        spread_dof = _spread_dof(runs.n / total)
        differ = _ratio(between, size) > _ROUNDING
        alone = differ & (missed > _UNSURE) & (spread_dof >= _MANY)
        decides = alone | differ & (between > within)
        share = np.where(alone, 1, np.where(decides, 1 - np.maximum(_ratio(within, between), 0), 0))
        sigma2 = np.where(decides, between, within)
        mixed = 1 / (share * share / spread_dof + np.where(share < 1, (1 - share) ** 2 / dof, 0))
        dof = np.maximum(np.where(decides, mixed, dof), spread_dof)
        skewness *= (1 - share) * np.sqrt(1 - share)
        if isinstance(estimator, Auto) and spread_dof >= _MANY:
            cubes = _ratio(pulls, between[:, None]) * (1 - runs.n / total)
            skewness += share * (np.where(gaps > 0, 1, -1) * cubes * np.sqrt(cubes)).sum(1)
        # The spread that counts in σ² counts in the variance too, or the effective sample size could fall to 0.
        overall = variance / (total - 1) * (total - len(n)) + scatter
        variance = np.where(decides, overall, variance)

    def warnings(i: int) -> tuple[str, ...]:
        if total == len(n):
            return () if sigma2[i] else (CONSTANT,)
        own = ()
        if blamed[i]:
            own = (disagreement(runs.mean[i].tolist(), estimator, counts_spread),)
        elif alone[i] or (apart[i] and short[i]):
            own = (too_short(len(n), counts_spread),)
        said = [(run + 1, runs.warnings(i, run)) for run in np.flatnonzero(runs.warned[i]).tolist()]
        return own + inherited(said, len(n), bool(alone[i]))

    quiet = ~(blamed | short | alone | runs.warned.any(1))
    fits = (abs(sigma2) < np.inf) & (abs(variance) < np.inf) & (between == between)
    columns = (part.tolist() for part in (mean, sigma2, variance, dof, skewness, quiet, fits))
    return [
        Result(e, total, m, s, v, batch, () if calm else warnings(i), d, scales, window, g)
        if ok
        else BadData("the runs' means are so far apart that their squares overflow a double: rescale them")
        for i, ((e, batch, scales, window), m, s, v, d, g, calm, ok) in enumerate(
            zip(longest, *columns, strict=True)
        )
    ]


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


def _checked(results: Iterable[Result] | Mapping[Any, Result]) -> list[Result]:
    if not isinstance(results, Iterable):
        raise BadParameter(f"pool takes a list of results, not {type(results).__name__}")
    runs = list(results.values() if isinstance(results, Mapping) else results)
    if not runs:
        raise NotEnoughData("there are no results to pool")
    for run in runs:
        if not isinstance(run, Result):
            raise BadParameter(
                f"pool takes the results of numeric.estimate, not {reprlib.repr(run)}: "
                "for the draws themselves, use numeric.chains"
            )
    if len(kinds := {type(run.mean).__name__ for run in runs}) > 1:
        raise BadParameter(f"the results must have one number type, and have {' and '.join(sorted(kinds))}")
    return runs
