"""CPU time and peak memory of the exact moments, each case in a fresh process, against their targets.

python benchmarks/symbolic_speed.py [table] [million] [closed] [long] [formulas] [processes] [hardest] [best]

All parts run by default.
"""

import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy

from tavc import core, symbolic
from tavc.core.parameters import symbol
from tavc.symbolic import Y, b, i, j, k, m, n

TABLE_2 = [core.Area(m), core.Area(m, core.F2), core.CvM(m), core.CvM(m, core.G2), core.OBM(m)]
SPEEDUP, MEGABYTES = 50, 1000


def plain_sum(summand: Any, *limits: Any) -> Any:
    for limit in limits:
        summand = sympy.summation(sympy.expand(summand), limit)
    return summand


def by_summation(estimator: Any) -> tuple[Any, Any]:
    """Mean and variance by `sympy.summation`, from Eq 2–8 of the supplement to Alexopoulos et al. (2007)."""
    n, count = b * m, b * m - m + 1
    if isinstance(estimator, core.OBM):
        scale, near = n * m / (count * (n - m)), ((m - k) / m**2 - 1 / n) ** 2
        lags = plain_sum((count - k) * near, (k, 1, m - 1)) + plain_sum((count - k) / n**2, (k, m, count))
        return scale * count * (1 / m - 1 / n), 2 * scale**2 * (count * near.subs(k, 0) + 2 * lags)

    def f(t: Any) -> Any:
        return sum(sympy.S(c) * (t / m) ** power for power, c in enumerate(estimator.weight.coefficients))

    if isinstance(estimator, core.Area):
        h = plain_sum(i / m * f(i), (i, 1, m)) - plain_sum(f(i), (i, j, m))
        overlap = plain_sum(h * h.subs(j, j - k), (j, k + 1, m)) * estimator.weight.scale_squared / m**3
        mean, lagged = overlap.subs(k, 0), 2 * overlap**2
    else:
        regions = [
            (k / m**2 * i * j, (j, 1, m - k), (i, 1, k)),
            ((1 - k / m) * i * (1 - j / m), (j, m - k + 1, m - 1), (i, 1, k)),
            ((1 + k / m) * j * (1 - i / m), (j, 1, i - k), (i, k + 1, m - 1)),
            ((i - k) * (1 - j / m) - k / m**2 * i * j, (j, i - k + 1, m - k), (i, k + 1, m - 1)),
            (k * (1 - i / m) * (1 - j / m), (j, m - k + 1, m - 1), (i, k + 1, m - 1)),
        ]
        mean = plain_sum(f(i) * i * (1 - i / m), (i, 1, m)) / m**2
        lagged = 2 / m**4 * sum(plain_sum(f(i) * f(j) * root**2, *limits) for root, *limits in regions)
    return mean, (lagged.subs(k, 0) + 2 * plain_sum((count - k) * lagged, (k, 1, m - 1)) / count) / count


def by_tavc(estimator: Any) -> tuple[Any, Any]:
    return symbolic.mean(estimator, b * m), symbolic.variance(estimator, b * m)


def _measured(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float, float]:
    # Imports are not part of a derivation, for either side.
    symbolic.variance(core.NBM(k), b * k), sympy.summation(b**2, (b, 1, k))
    start = time.process_time()
    value = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return value, time.process_time() - start, peak


def measure(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(_measured, function, arguments).result()


def line(text: str, met: bool) -> bool:
    print(f"{text}  {'ok' if met else 'MISSED'}", flush=True)
    return met


def timed(target: float, moment: Callable[..., Any], *arguments: Any) -> bool:
    call = f"{moment.__name__}({', '.join(repr(argument)[:30] for argument in arguments)})"
    try:
        _, seconds, peak = measure(moment, *arguments)
    except core.TooLarge as refusal:
        return line(f"{call:<72}{refusal}", False)
    return line(
        f"{call:<72}{seconds:6.2f} s of {target:<3}{peak:5.0f} MB", seconds < target and peak < MEGABYTES
    )


def families(size: int) -> list[core.Estimator]:
    return [
        core.NBM(size),
        core.PartialBatch(size + 1),
        core.BatchMeans(size, size // 4),
        core.OBM(size),
        core.DBM(32),
        core.DPBM(32),
        core.Combination({core.OBM(size): 2, core.OBM(size // 2): -1}),
        *(core.Area(size, weight) for weight in (core.F2, core.Cosine(1))),
        *(core.CvM(size, weight) for weight in (core.G2, core.G4)),
        *(kind(size, w) for kind in (core.Spectral, core.PartialSum, core.Periodogram) for w in core.Window),
    ]


def table() -> Iterator[bool]:
    ours = theirs = 0.0
    for estimator in TABLE_2:
        (derived, quick, _), (summed, slow, _) = measure(by_tavc, estimator), measure(by_summation, estimator)
        point = {b: 3, m: 7}
        same = all(one.subs(point) == other.subs(point) for one, other in zip(derived, summed, strict=True))
        ours, theirs = ours + quick, theirs + slow
        text = (
            f"{estimator!r:<14}{quick:6.3f} s of 1, sympy.summation {slow:6.2f} s, {slow / quick:4.0f} times"
        )
        yield line(text, same and quick < 1)
    yield line(
        f"Table 2: {theirs / ours:.0f} times as fast as sympy.summation, of {SPEEDUP}",
        theirs > SPEEDUP * ours,
    )


def million() -> Iterator[bool]:
    return (timed(1, symbolic.variance, estimator, 10**6) for estimator in families(30_000))


def closed() -> Iterator[bool]:
    for estimator in (core.NBM(m), core.Area(m)):
        yield timed(20, symbolic.variance, estimator, b * m, core.AR1(symbol("phi")))


def long() -> Iterator[bool]:
    for estimator in families(4000):
        yield timed(2, symbolic.mean, estimator, 160_000, core.MM1(0.8))
        yield timed(20, symbolic.variance, estimator, 160_000, core.AR1(0.9))


def formulas() -> Iterator[bool]:
    for estimator in (core.NBM(m), *TABLE_2, core.Area(m, core.Cosine(1)), core.Spectral(m, core.PARZEN)):
        yield timed(5, symbolic.variance, core.Formula(estimator), b * m)
    for count in (3, 5, 8, 12, 20):
        wave = sympy.Sum(sympy.cos(sympy.pi * j * (2 * i - 1) / (2 * n)) * Y[i], (i, 1, n))
        yield timed(
            5, symbolic.variance, core.Formula(2 * sympy.Sum(wave**2, (j, 1, count)) / (n * count)), n
        )


def on_each_process(family: Callable[[int], Any]) -> Iterator[bool]:
    weights = np.random.default_rng(0).integers(1, 9, (20, 20)).tolist()
    chain = core.Markov([[Fraction(weight, sum(row)) for weight in row] for row in weights], range(20))
    yield timed(20, symbolic.variance, family(4000), 160_000, core.ARMA([1, -0.9], [0.3]))
    yield timed(20, symbolic.variance, family(1000), 10**5, chain)
    yield timed(60, symbolic.variance, family(4000), 160_000, core.MM1(0.8))


def processes() -> Iterator[bool]:
    for family in (core.NBM, core.OBM, core.Spectral, partial(core.Area, weight=core.F2), core.CvM):
        yield from on_each_process(family)


def hardest() -> Iterator[bool]:
    """The built-in estimators with waves, cases or a high degree."""
    yield from on_each_process(lambda size: core.Area(size, core.Cosine(1)))
    yield from on_each_process(lambda size: core.CvM(size, core.G4))
    for kind in (core.Spectral, core.PartialSum):
        for window in (core.PARZEN, core.TUKEY_HANNING):
            yield from on_each_process(partial(kind, window=window))


def best() -> Iterator[bool]:
    yield timed(1, symbolic.best_batch_size, core.Spectral, 40, core.AR1(0.5))
    yield timed(1, symbolic.best_batch_size, core.OBM, 10**5, core.AR1(0.9))
    yield timed(60, symbolic.best_batch_size, core.OBM, 160_000, core.MM1(0.8))


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (table, million, closed, long, formulas, processes, hardest, best)
    }
    outcomes = [met for name in sys.argv[1:] or parts for met in parts[name]()]
    sys.exit(not all(outcomes))
