"""What a worker does: simulate a replication, and give the same series to every method."""

import math
import numbers
import reprlib
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np

from ... import numeric
from ...core import Estimator, Process

Method: TypeAlias = Estimator | Callable[[np.ndarray], Any]

# One method on one replication. `sigma2` is NaN if the method failed.
OUTCOME = np.dtype([("sigma2", float), ("covers", bool), ("seconds", float)])


@dataclass(frozen=True)
class Block:
    """The outcomes of some replications, a row each, and where and how each method first failed."""

    replications: range
    outcomes: np.ndarray
    errors: dict[int, tuple[int, str]]


@dataclass(frozen=True)
class Plan:
    """All that a worker needs. `mean` is the process's true mean."""

    methods: tuple[Method, ...]
    process: Process
    n: int
    seed: int
    level: float
    mean: float

    def series(self, replication: int) -> np.ndarray:
        """Each replication has a random stream of its own, whichever worker runs it."""
        return numeric.simulate(
            self.process, self.n, np.random.SeedSequence(self.seed, spawn_key=[replication])
        )


def run_block(plan: Plan, replications: range) -> Block:
    outcomes = np.empty((len(replications), len(plan.methods)), OUTCOME)
    errors: dict[int, tuple[int, str]] = {}
    for row, replication in enumerate(replications):
        series = plan.series(replication)
        for column, method in enumerate(plan.methods):
            try:
                outcomes[row, column] = _trial(plan, method, series)
            except (Exception, SystemExit) as error:  # a user's function may raise anything
                if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
                    raise KeyboardInterrupt from None  # compiled code can turn Ctrl-C into a SystemError
                outcomes[row, column] = (math.nan, False, math.nan)
                errors.setdefault(column, (replication, f"{type(error).__name__}: {error}"))
    return Block(replications, outcomes, errors)


def _trial(plan: Plan, method: Method, series: np.ndarray) -> tuple[float, bool, float]:
    if isinstance(method, Estimator):
        _compile(method, plan.n)
        started = time.thread_time()
        answer = numeric.estimate(series, method)
    else:
        own = series.copy()  # the function may write to it
        started = time.thread_time()
        answer = method(own)
    seconds = time.thread_time() - started

    sigma2 = _number(answer.sigma2 if isinstance(answer, numeric.Result) else answer)
    if sigma2 < 0:
        return sigma2, False, seconds
    if isinstance(answer, numeric.Result):
        low, high = answer.interval(plan.level)
        return sigma2, low <= plan.mean <= high, seconds
    half_width = -NormalDist().inv_cdf((1 - plan.level) / 2) * math.sqrt(sigma2 / plan.n)
    return sigma2, abs(series.mean() - plan.mean) <= half_width, seconds


@lru_cache(maxsize=1024)
def _compile(estimator: Estimator, n: int) -> None:
    """Run once in each process, so that loading the kernel is not timed. The trial reports any failure."""
    with suppress(ValueError):
        numeric.estimate(np.arange(n) % 7.0, estimator)


def _number(answer: Any) -> float:
    value = answer.item() if isinstance(answer, np.ndarray) and answer.size == 1 else answer
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"it returned {reprlib.repr(answer)}, which is not a finite real number")
    return float(value)
