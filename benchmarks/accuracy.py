"""The relative error of each compiled stream against exact arithmetic on the same doubles.

python benchmarks/accuracy.py [N [M]]      10⁷ observations and m = 1000 by default
"""

import sys
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from exact_reference import ExactRun

from tavc import core, numeric

TARGET = 1e-10


def estimators(m: int) -> list[core.Estimator]:
    return [
        core.SampleVariance(),
        core.NBM(m),
        core.PartialBatch(m + 1),
        core.BatchMeans(m, m // 4),
        core.OBM(m),
        core.DBM(16),
        core.DPBM(16),
        core.CompactDPBM(16),
        *(core.Area(m, weight) for weight in (core.F0, core.F2, core.Cosine(1))),
        *(core.CvM(m, weight) for weight in (core.G0, core.G2, core.G4)),
        *(kind(m, window) for kind in (core.Spectral, core.PartialSum) for window in core.Window),
        core.Periodogram(m),
    ]


def runs(n: int) -> dict[str, np.ndarray]:
    noise = np.random.default_rng(1).normal(size=n)
    return {"i.i.d.": noise, "i.i.d. + 1e9": noise + 1e9, "random walk": noise.cumsum()}


def errors(data: np.ndarray, m: int) -> Iterator[tuple[core.Estimator, float]]:
    exact = ExactRun(data)
    for estimator in estimators(m):
        yield estimator, _error(data, estimator, exact)
    # Cycles of random length, which all start at the first observation's value.
    cyclic = np.where(np.random.default_rng(2).random(len(data)) < 0.1, data[0], data)
    regenerative = core.Regenerative(Fraction(data[0]))
    yield core.Regenerative(), _error(cyclic, regenerative, ExactRun(cyclic))


def _error(data: np.ndarray, estimator: core.Estimator, exact: ExactRun) -> float:
    return float(abs(Fraction(numeric.estimate(data, estimator).sigma2) / exact.sigma2(estimator) - 1))


def main(n: int = 10**7, m: int = 1000) -> None:
    columns = {name: dict(errors(data, m)) for name, data in runs(n).items()}
    print(f"| n = {n}, m = {m} | {' | '.join(columns)} | target {TARGET} |\n|{'---|' * (len(columns) + 2)}")
    for estimator in next(iter(columns.values())):
        row = [column[estimator] for column in columns.values()]
        verdict = "met" if max(row) <= TARGET else "MISSED"
        print(f"| `{estimator!r}` | {' | '.join(f'{error:.0e}' for error in row)} | {verdict} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
