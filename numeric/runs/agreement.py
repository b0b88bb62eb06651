"""Whether runs agree, and the warnings of a pooled result.

Runs that are short beside their correlation understate their own errors, and so seem to disagree although nothing
is wrong with them. The test allows for that, and gives no verdict on runs that could hide any error at all.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...core import Estimator, SampleVariance
from ..arithmetic import Array, Number
from ..auto.diagnosis import TOO_SHORT
from ..interrupts import imported

FALSE_ALARMS = 0.002
# A stretch of a random walk can seem to hold this many effective observations.
_SEEMING = 20


def missed_share(n: Array, time: Array, longest: Sequence[Any]) -> Array:
    """How much of σ² runs of these lengths may have missed, given their integrated autocorrelation time."""
    estimator = longest[0].estimator
    if n.max() == 1:
        return np.ones(len(time))
    if isinstance(estimator, SampleVariance):  # It takes the observations to be independent.
        return np.zeros(len(time))
    time = np.maximum(time, 1)
    missed = _SEEMING * time / n.mean()
    if estimator.is_quadratic:
        # Batches of m miss (τ − 1/τ)/2m of an autoregression's σ², and τ is itself understated.
        missed += (time - 1 / time) / [run.batch_size or np.inf for run in longest]
    return np.minimum(missed, 1)


def beyond_chance(ratio: Array, count: int, dof: Array) -> Array:
    """For the F ratio of an analysis of variance of `count` means."""
    return imported("scipy.special").fdtrc(count - 1, dof, ratio) < FALSE_ALARMS


def disagreement(means: list[Number], estimator: Estimator, counts_spread: bool) -> str:
    low, high = means.index(min(means)), means.index(max(means))
    effect = "rests on the spread between them" if counts_spread else "is too small"
    batches = " Or the estimator's batches may be too short." * estimator.is_quadratic
    return (
        f"The chains disagree: the mean of run {high + 1} is {float(means[high] - means[low]):.3g} "
        f"above that of run {low + 1}, more than their errors allow, so the pooled error bar {effect}. "
        f"Run them for longer, drop any warm-up, and check that they are runs of one model.{batches}"
    )


def too_short(count: int, counts_spread: bool) -> str:
    if not counts_spread:
        return (
            "The runs are too short for error bars of their own, so the pooled one is too small: "
            "count the spread between them, with between=True."
        )
    return (
        f"The runs are too short for error bars of their own, so this one comes from the spread of their "
        f"{count} means. It leaves out any bias that they share, such as a warm-up."
    )


def inherited(said: list[tuple[int, tuple[str, ...]]], count: int, spread_alone: bool) -> tuple[str, ...]:
    """Each kind of warning once, in the words of the first run that has it.

    Where the runs' own errors are not used, only what most runs show is more than chance, and their length is
    no fault.
    """
    kinds: dict[str, list[tuple[int, str]]] = {}
    for position, warnings in said:
        for warning in warnings:
            kinds.setdefault(_kind(warning), []).append((position, warning))
    return tuple(
        f"Run {position}{f' (and {len(others)} more of the {count})' if others else ''}: {warning}"
        for (position, warning), *others in kinds.values()
        if not spread_alone or (2 * len(others) >= count and not warning.startswith(TOO_SHORT))
    )


@lru_cache(maxsize=256)
def _kind(warning: str) -> str:
    return re.sub(r"\d[\d,.e+-]*", "", warning)
