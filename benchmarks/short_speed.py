"""The commonest jobs beside ArviZ's `mcse`, in CPU time: a sampler's draws, and one short run with its interval.

OPENBLAS_NUM_THREADS=1 python benchmarks/short_speed.py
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

N = 1000
SHAPE = (4, N, 500)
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
    """ArviZ is quickest on independent data. These have the zeros that Regenerative needs."""
    y = np.maximum(np.random.default_rng(1).normal(size=N), 0)
    for name in ["Auto()", *FIXED]:
        ours, theirs = seconds(partial(with_interval, y, core.parse(name)), partial(arviz.mcse, y))
        yield f"{name} with its interval ÷ ArviZ's mcse, n = {N}", ours / theirs, 1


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
    sys.exit(int(report(targets()) > 0))
