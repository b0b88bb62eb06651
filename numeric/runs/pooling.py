"""One result from independent runs or chains of the same process. `components` has the arithmetic."""

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Auto, BadData, BadParameter, Estimator, NotEnoughData
from ..arithmetic import Array, Number
from ..result import Result
from .agreement import disagreement
from .components import Longest, Runs, pool_each
from .weighing import as_influences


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
    (pooled,) = pool_alike([found], between)
    if isinstance(pooled, BadData):
        raise pooled
    return pooled


def pool_alike(quantities: list[list[Result]], between: bool) -> list[Result | BadData]:
    """Pool the runs of each quantity. All have the same lengths, estimator and number type."""

    def gathered(name: str, kind: type) -> Array:
        return np.array([[getattr(run, name) for run in runs] for runs in quantities], kind)

    lengths = np.array([run.n for run in quantities[0]])
    number = float if isinstance(quantities[0][0].mean, float) else object
    runs = Runs(
        lengths,
        gathered("mean", number),
        gathered("sigma2", number),
        gathered("variance", number),
        gathered("dof", float),
        gathered("skewness", float),
        np.array([[bool(run.warnings) for run in runs] for runs in quantities]),
        lambda i, run: quantities[i][run].warnings,
    )
    place = lengths.argmax()
    longest = (runs[place] for runs in quantities)
    return pool_each(runs, [Longest(r.estimator, r.batch_size, r.scales, r.window) for r in longest], between)


def lone(value: Number, estimator: Estimator) -> Result:
    """A run of one observation, which is only good for pooling: it has a mean, and no error of its own."""
    return Result(estimator, 1, value, value - value, value - value, 1, known_dof=0.0)


def takes_lone(estimator: Estimator, lengths: list[int]) -> bool:
    """Whether runs of one observation are pooled. An estimator of the caller's choice must serve all or none."""
    return len(lengths) > 1 and (isinstance(estimator, Auto) or max(lengths) == 1)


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
