"""Formulas on a long run: their time beside the built-in kernel's, and the digits that they keep.

Each is timed from a new expression, so reading and planning count. The target for the formulas of sliding sums is
under a second at n = 10⁶ and m = 1000, and 10 digits with 10⁹ added to the data. It exits with 1 on a miss.
"""

import math
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from tavc import numeric
from tavc.core import Formula, parse

N, M = 10**6, 1000
MOST_SECONDS, LEAST_DIGITS = 1, 10
Z = "(Y[{}] - Ybar)".format
BATCH = "(Sum(Y[j], (j, {0} + 1, {0} + m))/m - Ybar)**2".format
OBM_SCALE = "n*m/((n - m)*(n - m + 1))"

# A built-in estimator, and ways to write it. None stands for its own `.formula`.
WRITTEN = [
    ("NBM(m)", "as printed", None),
    ("NBM(m)", "about Ybar", f"m/(n/m - 1)*Sum({BATCH('(i - 1)*m')}, (i, 1, n/m))"),
    ("OBM(m)", "as printed", None),
    ("OBM(m)", "limits that move", f"{OBM_SCALE}*Sum({BATCH('i')}, (i, 0, n - m))"),
    (
        "OBM(m)",
        "running sums",
        f"{OBM_SCALE}*Sum(((Sum(Y[j], (j, 1, i + m)) - Sum(Y[j], (j, 1, i)))/m - Ybar)**2, (i, 0, n - m))",
    ),
    ("Spectral(m)", "as printed", None),
    (
        "Spectral(m)",
        "lags of both signs",
        f"Sum((1 - Abs(h)/m)*Sum({Z('i')}*{Z('i + Abs(h)')}, (i, 1, n - Abs(h))), (h, 1 - m, m - 1))/n",
    ),
    ("Spectral(m)", "double sum", f"Sum(Max(0, 1 - Abs(i - j)/m)*{Z('i')}*{Z('j')}, (j, 1, n), (i, 1, n))/n"),
    (
        "Spectral(m)",
        "double sum on a band",
        f"Sum((1 - Abs(i - j)/m)*{Z('i')}*{Z('j')}, (j, Max(1, i - m), Min(n, i + m)), (i, 1, n))/n",
    ),
    (
        "Spectral(m)",
        "one-sided",
        f"Sum({Z('i')}*({Z('i')} + 2*Sum((1 - h/m)*{Z('i - h')}, (h, 1, Min(m, i - 1)))), (i, 1, n))/n",
    ),
    *(
        (name, "as printed", None)
        for name in (
            "Area(m, F2)",
            "Area(m, Cosine(1))",
            "Area(m, overlapping=False)",
            "CvM(m)",
            "CvM(m, G4)",
            "CvM(m, G2, overlapping=False)",
            "PartialSum(m, PARZEN)",
            "Periodogram(m, TUKEY_HANNING)",
            "Spectral(m, QUADRATIC_SPECTRAL)",
        )
    ),
]
WINDOWS = [
    "Spectral(m)",
    "Spectral(m, TUKEY_HANNING)",
    "Spectral(m, FLAT_TOP)",
    "Spectral(m, 1 - t**3)",
    "Spectral(m, 21/50 + cos(pi*t)/2 + 2*cos(2*pi*t)/25)",
    "Area(m, sqrt(2)*pi*sin(pi*t))",
    "CvM(m, sin(pi*t))",
    "Spectral(m, exp(-t**2))",
    "Area(m, exp(t))",
]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def best(data: np.ndarray, estimator: Any) -> float:
    return min(timed(lambda: numeric.estimate(data, estimator))[1] for _ in range(3))


def sized(text: str, m: int) -> Any:
    return parse(text.replace("(m", f"({m}", 1))


def digits(got: float, wanted: float) -> float:
    return min(16, -math.log10(abs(float(Fraction(got) / Fraction(wanted) - 1)) or 1e-16))


def main() -> int:
    noise = np.random.default_rng(0).normal(size=N)
    data = np.round((noise + noise.cumsum() / 30) * 2**20) / 2**20  # so that adding 10⁹ is exact
    numeric.estimate(data[:5000], parse(f"Formula({WRITTEN[4][2]}, m=9)")).interval()
    print(f"{'estimator':33}{'formula':22}seconds  /kernel  interval  digits at 1e9  of dof")
    missed = False
    for name, way, text in WRITTEN:
        built_in = sized(name, M)
        formula = parse(f"Formula({text}, m={M})") if text else Formula(built_in)
        wanted = numeric.estimate(data, built_in)
        result, seconds = timed(lambda formula=formula: numeric.estimate(data + 1e9, formula))
        dof, later = timed(lambda result=result: result.dof)
        kept = digits(result.sigma2, wanted.sigma2)
        missed |= seconds > MOST_SECONDS or kept < LEAST_DIGITS
        figures = f"{seconds:7.2f}{seconds / best(data, built_in):9.0f}{later:10.2f}{kept:15.1f}"
        print(f"{name:33}{way:22}{figures}{digits(dof, wanted.dof):8.1f}")
    print(f"\n{'time beside Spectral(1000)':55}m = 100  m = 1000  m = 10000")
    unit = best(data, sized("Spectral(m)", M))
    for name in WINDOWS:
        print(f"{name:52}" + "".join(f"{best(data, sized(name, m)) / unit:10.1f}" for m in (100, M, 10_000)))
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
