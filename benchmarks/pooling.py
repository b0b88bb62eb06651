"""How right a pooled error bar is: for many short runs, for four chains beside ArviZ, and in its false alarms.

OPENBLAS_NUM_THREADS=1 python benchmarks/pooling.py

Every figure has its standard error. Replications are the last axis of one array, which `numeric.chains` takes whole.
"""

import math
import sys
import warnings
from collections.abc import Callable

import arviz
import numpy as np

from tavc import numeric

Draw = Callable[[int, int, int, np.random.Generator], np.ndarray]
STATED_RATE = 0.002


def ar1(phi: float) -> Draw:
    def draw(k: int, n: int, replications: int, rng: np.random.Generator) -> np.ndarray:
        x = rng.standard_normal((k, n, replications))
        for t in range(1, n):
            x[:, t] = phi * x[:, t - 1] + math.sqrt(1 - phi * phi) * x[:, t]
        return x

    return draw


def queue(rho: float) -> Draw:
    """Waiting times of M/M/1 in steady state, less their mean."""

    def draw(k: int, n: int, replications: int, rng: np.random.Generator) -> np.ndarray:
        shape = k, replications
        x = np.empty((k, n, replications))
        x[:, 0] = rng.exponential(1 / (1 - rho), shape) * (rng.random(shape) < rho)
        for t in range(1, n):
            x[:, t] = np.maximum(x[:, t - 1] + rng.exponential(1, shape) - rng.exponential(1 / rho, shape), 0)
        return x - rho / (1 - rho)

    return draw


def two_modes(centre: float) -> Draw:
    """Random-walk Metropolis with unit steps on an even mixture of N(±centre, 1), in steady state."""

    def density(x: np.ndarray) -> np.ndarray:
        return np.logaddexp(-((x - centre) ** 2) / 2, -((x + centre) ** 2) / 2)

    def draw(k: int, n: int, replications: int, rng: np.random.Generator) -> np.ndarray:
        x = rng.standard_normal((k, n, replications))
        x[:, 0] += rng.choice([-centre, centre], (k, replications))
        for t in range(1, n):
            here, there = x[:, t - 1], x[:, t - 1] + x[:, t]
            x[:, t] = np.where(-rng.exponential(1, here.shape) < density(there) - density(here), there, here)
        return x

    return draw


PROCESSES = {
    "independent": ar1(0),
    "AR(1), −0.8": ar1(-0.8),
    "AR(1), 0.5": ar1(0.5),
    "AR(1), 0.95": ar1(0.95),
    "M/M/1, 0.8": queue(0.8),
}


def percent(hits: np.ndarray, digits: int = 1) -> str:
    return f"{100 * hits.mean():.{digits}f} ± {100 * hits.std() / math.sqrt(len(hits)):.{digits}f}"


def covers(results: list[numeric.Result]) -> np.ndarray:
    return np.array([low <= 0 <= high for low, high in (result.interval() for result in results)])


def short_runs(rng: np.random.Generator, k: int = 1000, replications: int = 40) -> int:
    """The runs are independent with mean 0, so the truth is the mean square of one run's mean, over k."""
    print(f"Standard error over the truth, for {k} runs. In brackets with between=False.\n")
    lengths, missed = (1, 2, 5, 20, 100), 0
    print(f"| | {' | '.join(f'n = {n}' for n in lengths)} |\n|---|{'---:|' * len(lengths)}")
    for name, draw in PROCESSES.items():
        cells = []
        for n in lengths:
            squares = draw(k, n, 2 * replications, rng).mean(1) ** 2
            truth, doubt = (
                math.sqrt(squares.mean() / k),
                squares.std() / squares.mean() / 2 / squares.size**0.5,
            )
            draws = draw(k, n, replications, rng)
            ratios = np.array([r.standard_error for r in numeric.chains(draws).values()]) / truth
            cells.append(f"{ratios.mean():.3f} ± {math.hypot(ratios.std() / replications**0.5, doubt):.3f}")
            if n > 1:
                within = numeric.chains(draws[..., :10], between=False).values()
                cells[-1] += f" ({np.mean([r.standard_error for r in within]) / truth:.2f})"
            missed += abs(ratios.mean() - 1) > 0.1
        print(f"| {name} | {' | '.join(cells)} |")
    return missed


def four_chains(rng: np.random.Generator, replications: int = 1000) -> int:
    """ArviZ's interval is its mcse times 1.96. The difference is paired."""
    print("\nCoverage of the 95 % interval, for 4 chains of 1,000.\n")
    print("| | pooled | between=False | ArviZ | difference | width ÷ between=False | disagree |")
    print(f"|---|{'---:|' * 6}")
    cases = {f"modes at ±{centre}": two_modes(centre) for centre in (2, 3, 4, 6)}
    missed = 0
    for name, draw in (cases | PROCESSES).items():
        draws = draw(4, 1000, replications, rng)
        ours, within = (list(numeric.chains(draws, between=between).values()) for between in (True, False))
        errors = np.asarray(arviz.mcse(arviz.convert_to_dataset(draws)).x)
        theirs = abs(draws.mean((0, 1))) <= 1.96 * errors
        gain = covers(ours).astype(int) - theirs
        width = np.median(
            [np.ptp(a.interval()) / np.ptp(b.interval()) for a, b in zip(ours, within, strict=True)]
        )
        shares = map(percent, (covers(ours), covers(within), theirs, gain))
        print(f"| {name} | {' | '.join(shares)} | {width:.2f} | {percent(alarms(ours))} |")
        missed += name in cases and gain.mean() < 0
    return missed


def alarms(results: list[numeric.Result]) -> np.ndarray:
    return np.array([any("disagree" in warning for warning in result.warnings) for result in results])


def false_alarms(rng: np.random.Generator, replications: int = 4000, batch: int = 500) -> int:
    print(f"\nHow often the chains are said to disagree, in %, for a stated {100 * STATED_RATE} %.\n")
    shapes, missed = [(4, 30), (4, 300), (4, 2000), (100, 10), (30, 300)], 0
    print(f"| | {' | '.join(f'{k} × {n}' for k, n in shapes)} |\n|---|{'---:|' * len(shapes)}")
    for name, draw in PROCESSES.items():
        cells = []
        for k, n in shapes:
            tables = (numeric.chains(draw(k, n, batch, rng)) for _ in range(replications // batch))
            fired = alarms([result for table in tables for result in table.values()])
            cells.append(percent(fired, 2))
            missed += fired.mean() > STATED_RATE + 3 * math.sqrt(STATED_RATE / replications)
        print(f"| {name} | {' | '.join(cells)} |")
    return missed


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = short_runs, four_chains, false_alarms
    missed = sum(part(np.random.default_rng(seed)) for seed, part in enumerate(parts))
    print(f"\n{missed} targets are missed.")
    sys.exit(int(missed > 0))
