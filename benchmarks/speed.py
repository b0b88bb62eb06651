"""One table of our streams and their peers, timed in the same run, and then the speed targets.

python benchmarks/speed.py [N ...]      n = 10⁶, 10⁷ and 10⁸ by default

A time is the least CPU time of many calls, each with its result. The calls take turns, so that a slow spell of the
machine falls on all alike. Memory is the peak that Python and NumPy allocate during one call, beyond the data.
"""

import itertools
import math
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import arviz
import numpy as np
import pyblock
import short_speed
from arch.covariance.kernel import Bartlett
from river.stats import Var
from statsmodels.stats.sandwich_covariance import S_hac_simple

from tavc import core, numeric
from tavc.numeric.streaming import spares

TARGET_N = 10**7
SIZES = (100, 1000, 100_000)
DYNAMIC = ["DBM(16)", "DOBM(16, 8)", "DPBM(16)", "CompactDPBM(16)"]
SLIDING = ["Area({}, F2)", "Area({}, Cosine(1))", "CvM({}, G2)", "Spectral({})", "PartialSum({})"]
OURS = [
    *(pattern.format(m) for pattern in ["NBM({})", "PartialBatch({})", "OBM({})", *SLIDING] for m in SIZES),
    *["NBM(10)", "OBM(10)", "Spectral(1000, PARZEN)", "Spectral(1000, TUKEY_HANNING)"],
    *[*DYNAMIC, "Regenerative()", "Auto()"],
]
AT_MOST_SUMS = {
    **dict.fromkeys(["NBM(1000)", "PartialBatch(1000)", *DYNAMIC], 1.5),
    "OBM(1000)": 4,
    **dict.fromkeys(["Area(1000, F2)", "Area(1000, Cosine(1))"], 8),
    "CvM(1000, G2)": 15,
    **dict.fromkeys(["Spectral(1000)", "Regenerative()", "Auto()"], 6),
}


def cumsum_obm(y: np.ndarray, m: int = 1000) -> float:
    sums = np.concatenate([[0], np.cumsum(y - y.mean())])
    batches = sums[m:] - sums[:-m]
    return batches @ batches * len(y) / (len(batches) * m * (len(y) - m))


# Each with the longest run that it is given: some take minutes or many gigabytes beyond it.
PEERS: dict[str, tuple[Callable[[np.ndarray], Any], int]] = {
    "NumPy cumsum OBM(1000)": (cumsum_obm, 10**8),
    "arch Bartlett(1000)": (lambda y: Bartlett(y, bandwidth=999).cov.long_run, 10**7),
    "statsmodels HAC(1000)": (lambda y: S_hac_simple(y - y.mean(), nlags=999), 10**7),
    "pyblock reblock": (pyblock.blocking.reblock, 10**8),
    "ArviZ mcse": (arviz.mcse, 10**7),
    "river Var.update_many": (lambda y: Var().update_many(y), 10**8),
}


def cpu_time() -> float:
    """That of this process and of the commands that it has run."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(calls: dict[str, Callable[[], Any]], rounds: int = 20) -> dict[str, float]:
    """A call sits out the later rounds once it has had three turns and two seconds."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            if len(times[name]) < 3 or sum(times[name][1:]) < 2:
                start = cpu_time()
                call()
                times[name].append(cpu_time() - start)
    return {name: min(taken) for name, taken in times.items()}


def megabytes(call: Callable[[], Any]) -> float:
    spares.forget()  # so that the kernel's own memory is counted
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def calls(n: int) -> dict[str, Callable[[], Any]]:
    """Waiting times serve all: Regenerative needs their zeros, and the others' times do not depend on the data."""
    y = numeric.simulate(core.MM1(0.8), n, seed=1)
    return {
        "np.sum": y.sum,
        **{name: partial(numeric.estimate, y, core.parse(name)) for name in OURS},
        **{name: partial(peer, y) for name, (peer, longest) in PEERS.items() if n <= longest},
    }


def one_at_a_time(update: Callable[[float], Any], values: list[float]) -> None:
    for value in values:
        update(value)


def command(*words: Any) -> Callable[[], Any]:
    return partial(subprocess.run, words, check=True, capture_output=True)


def targets(times: dict[str, float]) -> Iterator[tuple[str, float, float]]:
    """What is measured, its value, and the most that it should be."""
    for name, most in AT_MOST_SUMS.items():
        yield f"{name} ÷ np.sum", times[name] / times["np.sum"], most
    for pattern in SLIDING:
        yield (
            f"{pattern.format('m')}: m = 10⁵ ÷ m = 100",
            times[pattern.format(10**5)] / times[pattern.format(100)],
            2,
        )
    yield "Spectral(1000) ÷ arch", times["Spectral(1000)"] / times["arch Bartlett(1000)"], 1 / 100
    yield "OBM(1000) ÷ cumsum", times["OBM(1000)"] / times["NumPy cumsum OBM(1000)"], 1 / 5

    values = np.random.default_rng(1).normal(size=10**6).tolist()
    updates = {name: numeric.stream(core.parse(name)).update for name in ("NBM(1000)", "OBM(1000)", "Auto()")}
    taken = seconds(
        {
            name: partial(one_at_a_time, update, values)
            for name, update in {**updates, "river": Var().update}.items()
        }
    )
    for name in updates:
        yield f"{name}.update ÷ river's Var.update", taken[name] / taken["river"], 1

    tavc = Path(sys.executable).with_name("tavc")
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := Path(folder, "run.csv"), values[:1000])
        numpy = command(sys.executable, "-c", "import numpy")
        taken = seconds(
            {"numpy": numpy, "help": command(tavc, "--help"), "estimate": command(tavc, "estimate", file)}
        )
    yield "tavc --help ÷ importing NumPy", taken["help"] / taken["numpy"], 3
    yield "tavc estimate on 1000 rows, in seconds", taken["estimate"], 2


def main(lengths: list[int]) -> None:
    warnings.simplefilter("ignore")
    times, memory = {}, {}
    for n in lengths:
        to_time = calls(n)
        times |= {(name, n): taken for name, taken in seconds(to_time).items()}
        for name, call in to_time.items():
            if n == max(length for length in lengths if length <= PEERS.get(name, (None, math.inf))[1]):
                memory[name] = f"{megabytes(call):.2f} at {n:.0e}"
    print(f"| | {' | '.join(f'n = {n:.0e}: ms | × np.sum' for n in lengths)} | peak MB |")
    print(f"|---|{'---:|' * (2 * len(lengths) + 1)}")
    for name in dict.fromkeys(name for name, _ in times):
        cells = [
            f"{times[name, n] * 1e3:.1f} | {times[name, n] / times['np.sum', n]:.1f}"
            if (name, n) in times
            else " | "
            for n in lengths
        ]
        print(f"| {name} | {' | '.join(cells)} | {memory[name]} |")
    at_target = {name: taken for (name, n), taken in times.items() if n == TARGET_N}
    print()
    short_speed.report(itertools.chain(short_speed.targets(), targets(at_target) if at_target else ()))


if __name__ == "__main__":
    main([int(float(word)) for word in sys.argv[1:]] or [10**6, 10**7, 10**8])
