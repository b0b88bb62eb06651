"""How often the 95 % intervals of weighted means, functions of means, quantiles and covariances hold the truth.

Every true value is exact. The target at n = 10⁴ is 93 % on average, and no case under 90 %.

    python benchmarks/influence_coverage.py [--runs 1500] [--n 10000] [--only TEXT]
"""

import argparse
import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import auto_samplers as samplers
import numpy as np
from scipy import stats

from tavc import numeric
from tavc.core import AR1, EAR1, MM1, Auto, Process

Rng = np.random.Generator
Draw = Callable[[int, Rng], Any]
_SETTLING = 5000


class Case(NamedTuple):
    name: str
    truth: float
    estimate: Callable[[int, Rng], numeric.Result]


def run_of(process: Process) -> Draw:
    return lambda n, rng: numeric.simulate(process, n, rng)


def tilted(phi: float, shift: float) -> Draw:
    """Draws of N(0, 1), with the importance weights of N(shift, 1)."""
    return lambda n, rng: (x := run_of(AR1(phi))(n, rng), np.exp(shift * x))


def with_multiplicities(chain: samplers.Chain) -> Draw:
    """Each accepted point, with how long the sampler stayed at it."""
    sampler = chain.sampler(chain.points)

    def draw(n: int, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
        x = sampler(8 * n, rng)
        moves = np.flatnonzero(np.diff(x))[: n + 1] + 1
        return x[moves[:-1]], np.diff(moves)

    return draw


def queue_events(rho: float) -> Draw:
    """The number in an M/M/1 queue after each event, and the time until the next."""

    def draw(n: int, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
        walk = np.where(rng.random(2 * n + 2 * _SETTLING) < rho / (1 + rho), 1, -1).cumsum()
        length = walk - np.minimum.accumulate(np.minimum(walk, 0))
        length = length[1:][np.diff(length) != 0][_SETTLING : _SETTLING + n]
        return length, rng.exponential(1 / (rho + (length > 0)))

    return draw


def weighted() -> list[Case]:
    def case(name: str, truth: float, draw: Draw) -> Case:
        def estimate(n: int, rng: Rng) -> numeric.Result:
            x, w = draw(n, rng)
            return numeric.estimate(x, weights=w)

        return Case(name, truth, estimate)

    normal, gamma = samplers.metropolis(samplers.normal, -6, 6, 2.4), _gamma()
    return [
        *(
            case(f"AR1({phi}) tilted by {s}", s, tilted(phi, s))
            for phi, s in [(0.9, 0.5), (0.9, 1), (0, 1.5)]
        ),
        case("multiplicities, normal", 0, with_multiplicities(normal)),
        case("multiplicities, Gamma(1)", gamma.law() @ gamma.points, with_multiplicities(gamma)),
        *(
            case(f"M/M/1 length at {rho}, by time", rho / (1 - rho), queue_events(rho))
            for rho in (0.5, 0.8, 0.9)
        ),
    ]


def derived() -> list[Case]:
    def case(
        name: str, truth: float, f: Callable[..., float], draw: Draw, series: Callable[..., Any]
    ) -> Case:
        return Case(name, truth, lambda n, rng: numeric.derived(f, *series(draw(n, rng))))

    def two(n: int, rng: Rng) -> np.ndarray:
        x, y = run_of(AR1(0.9))(n, rng), run_of(AR1(0.5))(n, rng)
        return np.array([x, 0.6 * x + 0.8 * y])

    def queue_and_noise(n: int, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
        return run_of(MM1(0.8))(n, rng), run_of(EAR1(0.5))(n, rng)

    def correlation(a: float, b: float, aa: float, bb: float, ab: float) -> float:
        return (ab - a * b) / math.sqrt((aa - a * a) * (bb - b * b))

    ar, ear, waits = run_of(AR1(0.9)), run_of(EAR1(0.85)), run_of(MM1(0.8))
    return [
        case("ratio, normal", 2, np.divide, two, lambda z: (z[0] + 4, z[1] + 2)),
        case("ratio, lognormal", 1, np.divide, two, np.exp),
        case("mean wait of those who wait, MM1(0.8)", 5, np.divide, waits, lambda w: (w, w > 0)),
        case("sum, MM1(0.8)", 7, np.add, queue_and_noise, lambda z: (z[0], z[0] / 2 + z[1])),
        case("variance, AR1(0.9)", 1, lambda a, b: b - a * a, ar, lambda x: (x, x * x)),
        case("sd/mean, EAR1(0.85)", 1, lambda a, b: math.sqrt(b - a * a) / a, ear, lambda x: (x, x * x)),
        case("log mean exp, AR1(0.9)", 0.5, math.log, ar, lambda x: [np.exp(x)]),
        case("correlation", 0.6, correlation, two, lambda z: (*z, *z**2, z[0] * z[1])),
        case("ratio, denominator 7 errors from 0", 1 / 0.3, np.divide, two, lambda z: (z[1] + 1, z[0] + 0.3)),
        case(
            "ratio, denominator 2 errors from 0", 1 / 0.09, np.divide, two, lambda z: (z[1] + 1, z[0] + 0.09)
        ),
        case("square, mean 1 error from 0", 0.04**2, np.square, ar, lambda x: [x + 0.04]),
        case("product of two means of 0", 0, np.multiply, two, list),
    ]


def quantiles() -> list[Case]:
    def case(name: str, p: float, truth: float, draw: Draw) -> Case:
        def estimate(n: int, rng: Rng) -> numeric.Result:
            found = draw(n, rng)
            x, w = found if isinstance(found, tuple) else (found, None)
            return numeric.quantile(x, p, weights=w)

        return Case(f"{p} of {name}", truth, estimate)

    def sampled(name: str, p: float, chain: samplers.Chain) -> Case:
        return case(name, p, chain.points[chain.law().cumsum().searchsorted(p)], chain.sampler(chain.points))

    def wait(rho: float, p: float) -> Case:
        return case(f"MM1({rho})", p, math.log(rho / (1 - p)) / (1 - rho), run_of(MM1(rho)))

    z = stats.norm.ppf
    return [
        *(case("AR1(0.9)", p, z(p), run_of(AR1(0.9))) for p in (0.025, 0.5, 0.9, 0.99)),
        case("AR1(-0.5)", 0.5, 0, run_of(AR1(-0.5))),
        case("AR1(0)", 0.999, z(0.999), run_of(AR1(0))),
        *(case("EAR1(0.85)", p, -math.log(1 - p), run_of(EAR1(0.85))) for p in (0.1, 0.95)),
        *(wait(rho, p) for rho, p in [(0.8, 0.5), (0.8, 0.9), (0.8, 0.99), (0.9, 0.5), (0.9, 0.9)]),
        sampled("Metropolis on Gamma(1)", 0.9, _gamma()),
        sampled("a sticky sampler", 0.95, samplers.sticky(0.7)),
        sampled("M/M/2 length at 0.8, discrete", 0.9, samplers.queue_length(0.8, 2)),
        case("AR1(0.9) tilted by 0.5", 0.9, 0.5 + z(0.9), tilted(0.9, 0.5)),
        case("M/M/1 length at 0.8, by time", 0.9, 10, queue_events(0.8)),
    ]


def covariances() -> list[Case]:
    """A matrix has no interval of its own. These are normal intervals for a combination of the means."""

    def case(name: str, truth: float, processes: list[Process], mixing: Any, contrast: list[int]) -> Case:
        def estimate(n: int, rng: Rng) -> numeric.Result:
            x = np.transpose([run_of(process)(n, rng) for process in processes]) @ np.transpose(mixing)
            sigma2 = contrast @ numeric.covariance(x) @ contrast
            return numeric.Result(Auto(), n, x.mean(0) @ contrast, sigma2, 1.0, None, known_dof=1e9)

        return Case(name, truth, estimate)

    scales, mixing = [AR1(0.95), AR1(0.5), AR1(-0.3)], [[1, 0, 0], [0.6, 0.8, 0], [0.2, -0.5, 1]]
    return [
        case("sum of three, mixed time scales", 0, scales, mixing, [1, 1, 1]),
        case("difference, mixed time scales", 0, scales, mixing, [1, -1, 0]),
        case("difference, correlation 0.99", 0, [AR1(0.9), AR1(0.5)], [[1, 0], [1, 0.3]], [1, -1]),
        case("sum, skewed", 2.5, [EAR1(0.85), EAR1(0.5)], [[1, 0], [0.5, 1]], [1, 1]),
        case("sum, MM1(0.8)", 7, [MM1(0.8), EAR1(0.5)], [[1, 0], [0.5, 1]], [1, 1]),
    ]


def _gamma() -> samplers.Chain:
    return samplers.metropolis(lambda x: -x, 0.03, 18, 1.5)


def measure(case: Case, n: int, runs: int) -> float:
    rng, rows = np.random.default_rng(list(case.name.encode())), []
    for _ in range(runs):
        found = case.estimate(n, rng)
        low, high = found.interval()
        rows.append(
            (low <= case.truth <= high, high - low, found.mean, found.standard_error, bool(found.warnings))
        )
    held, widths, values, errors, warned = np.transpose(rows)
    share, spread = held.mean(), values.std() or math.nan
    print(
        f"{case.name:42}{100 * share:6.1f} ±{100 * math.sqrt(share * (1 - share) / runs):.1f}"
        f"{np.median(errors) / spread:9.2f}{np.median(widths) / (3.92 * spread):8.2f}"
        f"{100 * np.isinf(widths).mean():10.1f}{100 * warned.mean():8.1f}",
        flush=True,
    )
    return share


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1500)
    parser.add_argument("--n", type=int, default=10_000)
    parser.add_argument("--only", default="", help="weighted, derived, quantiles or covariances")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print("The median error and width are relative to those that the estimates' true spread would give.")
    for group in (weighted, derived, quantiles, covariances):
        if options.only in group.__name__:
            print(
                f"\n{group.__name__:42}{'covers %':>11}{'error':>9}{'width':>8}{'infinite':>10}{'warned':>8}"
            )
            shares = np.array([measure(case, options.n, options.runs) for case in group()])
            error = math.sqrt((shares * (1 - shares)).sum() / options.runs) / len(shares)
            verdict = "met" if shares.mean() >= 0.93 and shares.min() >= 0.9 else "MISSED"
            mean = f"{100 * shares.mean():6.1f} ±{100 * error:.1f}"
            print(f"{'mean':42}{mean}, least {100 * shares.min():.1f}: {verdict}")


if __name__ == "__main__":
    main()
