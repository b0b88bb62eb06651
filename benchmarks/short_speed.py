"""The commonest jobs beside ArviZ's `mcse`, in CPU time: a sampler's draws, and one short run with its interval.

OPENBLAS_NUM_THREADS=1 python benchmarks/short_speed.py

The targets are for a repeated call. A last table has the calls that must first plan a kernel, or work out the degrees
of freedom at a new length.
"""

import itertools
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import arviz
import numpy as np

from tavc import core, numeric
from tavc.numeric.freedom import degrees, lattices
from tavc.numeric.streaming import spares

N = 1000
SHAPE = (4, N, 500)
# ArviZ is quickest on independent data. These have the zeros that Regenerative needs.
RUN = np.maximum(np.random.default_rng(1).normal(size=N), 0)
FIXED = [
    *["SampleVariance()", "NBM(30)", "PartialBatch(30)", "OBM(30)", "BatchMeans(32, 8)"],
    *["DBM(16)", "DOBM(16, 8)", "DPBM(16)", "CompactDPBM(16)", "Regenerative()"],
    *["Area(30, F0)", "Area(30, F2)", "Area(30, Cosine(1))", "Area(30, F2, overlapping=False)"],
    *["CvM(30, G0)", "CvM(30, G2)", "CvM(30, G4)", "CvM(30, G2, overlapping=False)"],
    *(f"Spectral(30, {window})" for window in ("BARTLETT", "PARZEN", "TUKEY_HANNING", "QUADRATIC_SPECTRAL")),
    *[
        "PartialSum(30)",
        "PartialSum(30, PARZEN)",
        "Periodogram(30)",
        "Combination({OBM(30): 2, OBM(15): -1})",
    ],
]


def seconds(*calls: Callable[[], Any], rounds: int = 5, least: float = 0.01) -> list[float]:
    """The least CPU time of each call, taken in turns."""

    def once(call: Callable[[], Any]) -> float:
        start, count = time.process_time(), 0
        while (spent := time.process_time() - start) < least:
            call()
            count += 1
        return spent / count

    for call in calls:
        call()
    return np.min([[once(call) for call in calls] for _ in range(rounds)], axis=0).tolist()


def with_interval(y: np.ndarray, estimator: core.Estimator) -> None:
    numeric.estimate(y, estimator).interval()


def one_run() -> Iterator[tuple[str, float, float]]:
    for name in ["Auto()", *FIXED]:
        ours, theirs = seconds(partial(with_interval, RUN, core.parse(name)), partial(arviz.mcse, RUN))
        yield f"{name} with its interval ÷ ArviZ's mcse, n = {N}", ours / theirs, 1


def first_calls() -> None:
    def new_length(estimator: core.Estimator) -> None:
        degrees._degrees.cache_clear()
        lattices.excess.cache_clear()
        with_interval(RUN, estimator)

    def new_estimator(estimator: core.Estimator) -> None:
        spares.forget()
        new_length(estimator)

    print("\n| ÷ ArviZ's mcse | at a new length | with a new estimator |\n|---|---:|---:|")
    for name in ["Auto()", *FIXED]:
        calls = (partial(call, core.parse(name)) for call in (new_length, new_estimator))
        length, estimator, theirs = seconds(*calls, partial(arviz.mcse, RUN), rounds=3)
        print(f"| {name} | {length / theirs:.2f} | {estimator / theirs:.2f} |")


def many_chains() -> Iterator[tuple[str, float, float]]:
    """At φ = 0.95 every chain is too short, and has a warning to be worded."""
    for phi in (0, 0.5, 0.95):
        runs = numeric.simulate(core.AR1(phi), int(np.prod(SHAPE)), seed=1).reshape(SHAPE[0], SHAPE[2], N)
        draws = np.ascontiguousarray(runs.transpose(0, 2, 1))
        data = arviz.convert_to_dataset(draws)
        calls = partial(numeric.chains, draws), partial(numeric.table, data), partial(arviz.mcse, data)
        *ours, theirs = seconds(*calls)
        for name, taken in zip(("chains", "table"), ours, strict=True):
            yield f"{name} on 4 × 1000 × 500 ÷ ArviZ's mcse, φ = {phi}", taken / theirs, 1 / 5


def targets() -> Iterator[tuple[str, float, float]]:
    """What is measured, its value, and the most that it should be."""
    return itertools.chain(many_chains(), one_run())


def report(rows: Iterator[tuple[str, float, float]]) -> int:
    """Print the targets, and count those that are missed."""
    print("| target | measured | at most | |\n|---|---:|---:|---|")
    missed = 0
    for name, value, most in rows:
        print(f"| {name} | {value:.3g} | {most:g} | {'met' if value <= most else 'MISSED'} |", flush=True)
        missed += value > most
    return missed


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    missed = report(targets())
    first_calls()
    sys.exit(int(missed > 0))
