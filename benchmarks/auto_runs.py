"""What choosing a run's end or start from its own data does to the coverage of the 95 % interval.

python benchmarks/auto_runs.py stopping     run_until
python benchmarks/auto_runs.py warmup       warmup, by either rule

A second argument scales the number of replications. No process here was used in tuning.
"""

import itertools
import sys

import numpy as np
from auto_cases import Case, held_out, known
from auto_quality import NORMAL_QUANTILE, SEED, per_cent, table

from tavc import numeric
from tavc.core import AR1

REPLICATIONS = 400
# Each target is the half-width that this many observations would give if σ² were known.
IDEAL = 10_000
LENGTH = 10_000


def covers(result: numeric.Result, mean: float) -> bool:
    low, high = result.interval()
    return low <= mean <= high


def stop(case: Case, rng: np.random.Generator) -> numeric.Result:
    """A run that outlasts its first stretch, which is rare, goes on with fresh ones."""
    target = NORMAL_QUANTILE * (case.sigma2 / IDEAL) ** 0.5
    return numeric.run_until((case.draw(6 * IDEAL, rng) for _ in itertools.count()), target)


def stopping(count: int) -> None:
    rng, kinds, rows = np.random.default_rng(SEED), held_out(), []
    for kind, cases in [("skewed", kinds["skewed"]), ("normal", [known(AR1(0.5)), known(AR1(0.9))])]:
        found = np.array(
            [[(covers(r := stop(c, rng), c.mean), r.n / IDEAL) for _ in range(count)] for c in cases]
        )
        for name, part in [*zip((case.name for case in cases), found, strict=True), (f"all {kind}", found)]:
            rows.append([name, f"{per_cent(part[..., 0]):.1f}", f"{part[..., 1].mean():.2f}"])
    table(
        "run_until (goal: 93 % on skewed data, at twice the ideal n)",
        ["process", "coverage", "n ÷ ideal"],
        rows,
    )


def queue_from(rho: float, wait: float) -> Case:
    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        walk = np.append(0, np.cumsum(rng.exponential(1, n - 1) - rng.exponential(1 / rho, n - 1)))
        return walk - np.minimum(np.minimum.accumulate(walk), -wait)

    return Case(f"MM1({rho}) from a wait of {wait}", draw, np.nan, rho / (1 - rho))


def offset(name: str, mean: np.ndarray) -> Case:
    return Case(f"AR1(0.9) + {name}", lambda n, rng: numeric.simulate(AR1(0.9), n, rng) + mean, np.nan)


def warmup(count: int) -> None:
    t, rng, rows = np.arange(LENGTH), np.random.default_rng(SEED), []
    steady = [case for case in held_out()["skewed"] if case.name.startswith("MM1")]
    started = [queue_from(0.8, 0), queue_from(0.9, 0), queue_from(0.8, 150)]
    for case in [
        *steady,
        *started,
        offset("20·0.995ᵗ", 20 * 0.995**t),
        offset("2 until t = 1,000", 2 * (t < 1000)),
    ]:
        found = []
        for run in (case.draw(LENGTH, rng) for _ in range(count)):
            cuts = [0, *(numeric.warmup(run, warn=False, rule=rule) for rule in ("guarded", "mser"))]
            results = {cut: numeric.estimate(run[cut:]) for cut in set(cuts)}
            found.append([(covers(results[c], case.mean), results[c].mean - case.mean, c) for c in cuts])
        covered, errors, cuts = np.array(found).T
        cells = (
            f"{100 * covered[i].mean():.1f} / {errors[i].mean():+.2f} / {cuts[i].mean():.0f}"
            for i in range(3)
        )
        rows.append([case.name, *cells, f"{per_cent(covered[1] - covered[0]):+.1f}"])
    heads = ["process", "no cut", "default", "mser", "default's gain"]
    table(
        "warmup: coverage / bias / mean cut (goal: it costs a steady or empty queue 2 points at most)",
        heads,
        rows,
    )


def main(what: str = "", effort: str = "1") -> None:
    if what not in ("stopping", "warmup"):
        sys.exit(__doc__)
    (stopping if what == "stopping" else warmup)(max(round(float(effort) * REPLICATIONS), 2))


if __name__ == "__main__":
    main(*sys.argv[1:])
