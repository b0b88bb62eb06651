"""Auto's squared error, coverage and warnings, beside other packages' rules on the same runs.

python benchmarks/auto_quality.py            the held-out processes, at n = 10³ to 10⁵
python benchmarks/auto_quality.py tuning     the processes that the rule was tuned on

A second argument scales the number of replications. `auto_runs.py` measures stopping and warm-up.
"""

import math
import sys
from typing import NamedTuple

import numpy as np
from auto_cases import Case, held_out, tuning

from tavc import numeric
from tavc.core import Andrews, Auto, Autoregressive, Estimator, Lugsail, NotEnoughData, Stan, Wolff

SEED = 2026
REPLICATIONS = {10**3: 400, 10**4: 400, 10**5: 100}
ESTIMATORS = [Auto(), Autoregressive(), Lugsail(), Andrews(), Wolff(), Stan()]
NAMES = [type(estimator).__name__ for estimator in ESTIMATORS]
NORMAL_QUANTILE = 1.959964
_RESAMPLES = 200


class Measured(NamedTuple):
    """A Monte Carlo estimate and its standard error."""

    value: float
    error: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.error:{spec.lstrip('+')}}"


class Trials(NamedTuple):
    """Each array has a row a replication. All but Auto's warnings have a column an estimator."""

    ratio: np.ndarray
    covered: np.ndarray
    width: np.ndarray
    warned: np.ndarray
    drift: np.ndarray


def per_cent(events: np.ndarray) -> Measured:
    return Measured(100 * events.mean(), 100 * events.std() / math.sqrt(events.size))


def trial(run: np.ndarray, estimator: Estimator, case: Case) -> tuple[float, ...]:
    """σ² and the width are over their ideal values. An estimator that gives no interval does not cover."""
    try:
        result = numeric.estimate(run, estimator)
    except NotEnoughData:
        return 0, False, 0, True, False
    low, high = result.interval() if result.sigma2 > 0 else (result.mean, result.mean)
    ideal = 2 * NORMAL_QUANTILE * math.sqrt(case.sigma2 / len(run))
    said = " ".join(result.warnings)
    return (
        result.sigma2 / case.sigma2,
        low <= case.mean <= high,
        (high - low) / ideal,
        said != "",
        "drift" in said,
    )


def measure(case: Case, n: int, replications: int, rng: np.random.Generator) -> Trials:
    runs = (case.draw(n, rng) for _ in range(replications))
    found = np.array([[trial(run, estimator, case) for estimator in ESTIMATORS] for run in runs], dtype=float)
    ratio, covered, width, warned, drift = np.moveaxis(found, 2, 0)
    return Trials(ratio, covered > 0, width, warned[:, 0] > 0, drift[:, 0] > 0)


def mse_ratios(trials: list[Trials]) -> list[Measured]:
    """Auto's MSE over each peer's, as a geometric mean over processes. The errors are by the bootstrap."""
    losses, rng = np.array([(t.ratio - 1) ** 2 for t in trials]), np.random.default_rng(SEED)

    def ratios(sample: np.ndarray) -> np.ndarray:
        logs = np.log(sample.mean(axis=1)).mean(axis=0)
        return np.exp(logs[0] - logs[1:])

    count = losses.shape[1]
    errors = np.std([ratios(losses[:, rng.integers(count, size=count)]) for _ in range(_RESAMPLES)], axis=0)
    return list(map(Measured, ratios(losses), errors))


def table(title: str, heads: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for cells in [heads, ["---"] * len(heads), *rows]:
        print("| " + " | ".join(cells) + " |", flush=True)


def process_row(case: Case, t: Trials) -> list[str]:
    return [
        case.name,
        f"{mse_ratios([t])[0]:.2f}",
        f"{100 * (t.ratio[:, 0].mean() - 1):+.0f}",
        f"{per_cent(t.covered[:, 0]):.1f}",
        f"{100 * t.covered[:, 1:].mean(axis=0).max():.1f}",
        f"{t.width[:, 0].mean():.2f}",
        *(f"{100 * events.mean():.1f}" for events in (t.warned, t.drift, ~t.warned & ~t.covered[:, 0])),
    ]


def summarise(n: int, kinds: dict[str, list[Trials]]) -> None:
    kinds = {**kinds, "all": [t for trials in kinds.values() for t in trials]}
    rows = [[kind, *(f"{ratio:.2f}" for ratio in mse_ratios(trials))] for kind, trials in kinds.items()]
    table(f"Auto's MSE over each rule's at n = {n:,} (goal: at most 1 for all)", ["", *NAMES[1:]], rows)
    rows = []
    for kind, trials in kinds.items():
        covered = np.array([t.covered for t in trials]).T
        rows.append([kind, *(f"{per_cent(c):.1f} ({100 * c.mean(axis=0).min():.0f})" for c in covered)])
    table(f"Mean (and least) coverage at n = {n:,}", ["", *NAMES], rows)


def main(what: str = "held-out", effort: str = "1") -> None:
    if what not in ("held-out", "tuning"):
        sys.exit(__doc__)
    kinds = tuning() if what == "tuning" else held_out()
    heads = ["process", "MSE ÷ Autoregressive's", "bias %", "coverage", "best peer's", "width ÷ ideal"]
    for n, replications in REPLICATIONS.items():
        count, rng = max(round(float(effort) * replications), 10), np.random.default_rng([SEED, n])
        found = {kind: [measure(case, n, count, rng) for case in cases] for kind, cases in kinds.items()}
        rows = [process_row(*pair) for kind in kinds for pair in zip(kinds[kind], found[kind], strict=True)]
        table(f"Auto at n = {n:,}", [*heads, "warned %", "of drift %", "unwarned misses %"], rows)
        summarise(n, found)


if __name__ == "__main__":
    main(*sys.argv[1:])
