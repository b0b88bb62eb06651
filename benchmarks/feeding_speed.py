"""The CPU time of feeding a stream, as a ratio to that of an earlier commit.

python benchmarks/feeding_speed.py [COMMIT]
"""

import importlib
import io
import multiprocessing
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np

RELEASE = "a5f339e"
ROUNDS = 7
DATA = np.random.default_rng(1).normal(size=4_000_000)
NUMBERS = {"float": float, "Fraction": Fraction, "mpf": mpmath.mpf}
# The call, the number type, the values a call, and the values in all.
CASES = [
    ("update", "float", 1, 200_000),
    ("extend", "float", 10, 20_000),
    ("extend", "float", 1000, 500_000),
    ("extend", "float", 60_000, 3_000_000),
    ("extend", "float", 4_000_000, 4_000_000),
    ("update", "Fraction", 1, 1000),
    ("update", "mpf", 1, 1000),
]


def unpack(commit: str, folder: Path) -> None:
    command = ["git", "-C", str(Path(__file__).parents[1]), "archive", commit, "core", "numeric"]
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command))) as archive:
        archive.extractall(folder, filter="data")


def seconds(package: str, estimator: str, call: str, number: str, size: int, count: int) -> float:
    items = DATA[:count].tolist() if call == "update" else list(DATA[:count].reshape(-1, size))
    core, numeric = (importlib.import_module(f"{package}.{layer}") for layer in ("core", "numeric"))
    feed = getattr(numeric.stream(core.parse(estimator), NUMBERS[number]), call)
    start = time.process_time()
    for item in items:
        feed(item)
    return time.process_time() - start


def main(commit: str = RELEASE) -> None:
    estimators = ("NBM(1000)", "OBM(1000)", "Auto()")
    print(f"| call | {' | '.join(estimators)} |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        unpack(commit, Path(folder, "earlier"))
        sys.path.append(folder)
        # In one process Numba would confuse the two packages' types, and slow one of them.
        spawn = multiprocessing.get_context("spawn")
        workers = {package: ProcessPoolExecutor(1, spawn) for package in ("tavc", "earlier")}
        for call, number, size, count in CASES:
            ratios = []
            for estimator in estimators:
                rounds = [
                    [
                        worker.submit(seconds, package, estimator, call, number, size, count).result()
                        for package, worker in workers.items()
                    ]
                    for _ in range(ROUNDS)
                ]
                now, before = np.min(rounds, axis=0)
                ratios.append(f"{now / before:.2f}")
            what = number if call == "update" else f"{size:,} doubles"
            print(f"| {call}, {what} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
