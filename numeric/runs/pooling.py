"""One result from independent runs or chains of the same process."""

import re
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...core import BadParameter, NotEnoughData
from ..arithmetic import Number
from ..result import Result

_FALSE_ALARMS = 0.002


def pool(results: Iterable[Result] | Mapping[Any, Result]) -> Result:
    """Weight each run's mean and σ² by its n, and warn if the means differ by more than their errors allow.

    A mapping gives its values, so `pool(table(draws))` pools an array that has a column for each chain.
    `variance` is the variance within runs, so that disagreement cannot raise the effective sample size.
    `dof` is Satterthwaite's. `estimator`, `batch_size`, `window` and `scales` are those of the longest run.

    >>> from tavc import numeric
    >>> from tavc.core import NBM
    >>> runs = [1, 3, 2, 6, 4, 8, 5, 3], [2, 4, 7, 1]
    >>> r = pool(numeric.estimate(run, NBM(2)) for run in runs)
    >>> r.n, round(r.mean, 4), round(r.sigma2, 4), r.warnings
    (12, 3.8333, 3.8889, ())
    """
    runs = _checked(results)
    if len(runs) == 1:
        return runs[0]
    n = sum(run.n for run in runs)
    longest = max(runs, key=lambda run: run.n)
    mean = longest.mean + sum((run.mean / n - longest.mean / n) * run.n for run in runs)
    sigma2 = sum(run.sigma2 / n * run.n for run in runs)
    variance = sum(run.variance / (n - len(runs)) * (run.n - 1) for run in runs)
    warnings = _disagreement(runs, mean) + _inherited(runs)
    return replace(
        longest, n=n, mean=mean, sigma2=sigma2, variance=variance, warnings=warnings, known_dof=_dof(runs)
    )


def _checked(results: Iterable[Result] | Mapping[Any, Result]) -> list[Result]:
    if not isinstance(results, Iterable):
        raise BadParameter(f"pool takes a list of results, not {type(results).__name__}")
    runs = list(results.values() if isinstance(results, Mapping) else results)
    if not runs:
        raise NotEnoughData("there are no results to pool")
    for run in runs:
        if not isinstance(run, Result):
            raise BadParameter(f"pool takes the results of numeric.estimate, not {reprlib.repr(run)}")
    if len(kinds := {type(run.mean).__name__ for run in runs}) > 1:
        raise BadParameter(f"the results must have one number type, and have {' and '.join(sorted(kinds))}")
    return runs


def _dof(runs: list[Result]) -> float:
    largest = max(abs(run.sigma2) for run in runs)
    if not largest:
        return sum(run.dof for run in runs)
    shares = [(run.n * float(abs(run.sigma2) / largest), run.dof) for run in runs]
    return sum(share for share, _ in shares) ** 2 / sum(share**2 / dof for share, dof in shares)


def _disagreement(runs: list[Result], mean: Number) -> tuple[str, ...]:
    """An analysis of variance. Runs of one process share σ², so the pooled one is the yardstick."""
    from scipy.special import fdtrc

    n = sum(run.n for run in runs)
    within = sum(abs(run.sigma2) / n * run.n for run in runs)
    if within:
        between = sum(min((run.mean - mean) * (run.mean - mean) / within, n * n) * run.n for run in runs)
        if fdtrc(len(runs) - 1, _dof(runs), float(between) / (len(runs) - 1)) >= _FALSE_ALARMS:
            return ()
    elif all(run.mean == runs[0].mean for run in runs):
        return ()
    low, high = (extreme(range(len(runs)), key=lambda i: runs[i].mean) for extreme in (min, max))
    return (
        f"The chains disagree: the mean of run {high + 1} is {float(runs[high].mean - runs[low].mean):.3g} "
        f"above that of run {low + 1}, more than their errors allow, so the pooled error bar is too small. "
        "Check that they are runs of one model, drop any warm-up, and run them for longer.",
    )


def _inherited(runs: list[Result]) -> tuple[str, ...]:
    """Each kind of warning once, in the words of the first run that has it."""
    kinds: dict[str, list[tuple[int, str]]] = {}
    for position, run in enumerate(runs, 1):
        for warning in run.warnings:
            kinds.setdefault(re.sub(r"\d[\d,.e+-]*", "", warning), []).append((position, warning))
    return tuple(
        f"Run {position}{f' (and {len(others)} more of the {len(runs)})' if others else ''}: {warning}"
        for (position, warning), *others in kinds.values()
    )
