"""Auto's squared error, coverage and warnings, beside Geyer's initial monotone sequence on the same runs.

python benchmarks/auto_quality.py            the held-out processes, at n = 10³ to 10⁶
python benchmarks/auto_quality.py tuning     the processes that the rule was tuned on
python benchmarks/auto_quality.py stopping   the coverage of run_until on M/M/1

A second argument scales the number of replications.
"""

import math
import sys
import warnings
from typing import NamedTuple

import numpy as np
from auto_cases import Case, geyer, held_out, queue, tuning

from tavc import numeric
from tavc.core import MM1

SEED = 2026
REPLICATIONS = {10**3: 2000, 10**4: 600, 10**5: 250, 10**6: 80}
NORMAL_QUANTILE = 1.959964


class Measured(NamedTuple):
    """A Monte Carlo estimate and its standard error."""

    value: float
    error: float

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.error:{spec.lstrip('+')}}"


class Row(NamedTuple):
    """Shares are in per cent. `plain_ratio` is against Geyer's estimator without ArviZ's cap."""

    ratio: Measured
    plain_ratio: float
    bias: float
    coverage: float
    peer_coverage: float
    gap: Measured
    short: float
    drift: float


def average(values: np.ndarray) -> Measured:
    return Measured(values.mean(), values.std(ddof=1) / math.sqrt(len(values)))


def measure(case: Case, n: int, replications: int, rng: np.random.Generator) -> Row:
    records = []
    for _ in range(replications):
        run = case.draw(n, rng)
        result = numeric.estimate(run)
        said = " ".join(result.warnings)
        miss = abs(result.mean - case.mean)
        records.append(
            (result.sigma2, *geyer(run), miss, result.half_width(), "short" in said, "drift" in said)
        )
    ours, peer, plain, miss, half_width, short, drift = np.array(records).T
    our_loss, peer_loss, plain_loss = ((values - case.sigma2) ** 2 for values in (ours, peer, plain))
    ratio = our_loss.mean() / peer_loss.mean()
    covered, peer_covered = (
        100.0 * (miss <= half_width),
        100.0 * (miss <= NORMAL_QUANTILE * np.sqrt(peer / n)),
    )
    return Row(
        Measured(ratio, average(our_loss - ratio * peer_loss).error / peer_loss.mean()),
        our_loss.mean() / plain_loss.mean(),
        100 * (ours.mean() / case.sigma2 - 1),
        covered.mean(),
        peer_covered.mean(),
        average(covered - peer_covered),
        100 * short.mean(),
        100 * drift.mean(),
    )


def check_peer(cases: list[Case]) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz

    rng, worst = np.random.default_rng(SEED), 0.0
    for run in (case.draw(n, rng) for case in cases for n in (10**3, 10**4)):
        theirs = len(run) * run.var(ddof=1) / float(arviz.ess(run, method="identity"))
        worst = max(worst, abs(geyer(run)[0] / theirs - 1))
    if worst > 1e-9:
        sys.exit(f"The peer differs from ArviZ by {worst:.1e}.")
    print(f"The peer agrees with ArviZ {arviz.__version__} to {worst:.0e} on {2 * len(cases)} runs.\n")


def compare(cases: list[Case], effort: float) -> None:
    check_peer(cases)
    print(
        "| process | n | MSE ratio | to plain Geyer | bias % | coverage | peer's | gap | short % | drift % |"
    )
    print("|---" * 10 + "|")
    rows = []
    for n, replications in REPLICATIONS.items():
        for index, case in enumerate(cases):
            row = measure(
                case, n, max(round(effort * replications), 2), np.random.default_rng([SEED, n, index])
            )
            rows.append(row)
            print(
                f"| {case.name} | {n} | {row.ratio:.3f} | {row.plain_ratio:.3f} | {row.bias:+.1f} "
                f"| {row.coverage:.1f} | {row.peer_coverage:.1f} | {row.gap:+.1f} "
                f"| {row.short:.1f} | {row.drift:.1f} |",
                flush=True,
            )
    summarise(rows)


def summarise(rows: list[Row]) -> None:
    ratios, errors = np.array([row.ratio for row in rows]).T
    mean = math.exp(np.log(ratios).mean())
    error = mean * math.hypot(*errors / ratios) / len(rows)
    plain = np.array([row.plain_ratio for row in rows])
    behind = [row for row in rows if row.gap.value < -1 - 1e-9]
    print(f"\nGeometric mean of the MSE ratios: {Measured(mean, error):.3f} (goal: at most 1)")
    print(f"Largest ratio: {max(row.ratio for row in rows):.2f} (goal: at most 2)")
    print(
        f"Against plain Geyer: geometric mean {math.exp(np.log(plain).mean()):.3f}, largest {plain.max():.2f}"
    )
    print(f"Coverage more than a point below the peer's: {len(behind)} of {len(rows)} cases (goal: none)")
    print(f"Of those, with the peer above 96 %: {sum(row.peer_coverage > 96 for row in behind)}")


def stopping(effort: float) -> None:
    print("| process | relative half-width | coverage | median n | n with σ² known |\n" + "|---" * 5 + "|")
    for index, (rho, share) in enumerate([(0.5, 0.1), (0.8, 0.2), (0.8, 0.1), (0.8, 0.05)]):
        case, rng = queue(rho), np.random.default_rng([SEED, index])
        results = [
            numeric.run_until(numeric.simulate_chunks(MM1(rho), seed=rng), share, relative=True)
            for _ in range(max(round(effort * 200), 2))
        ]
        covered = np.array([100.0 * (abs(r.mean - case.mean) <= r.half_width()) for r in results])
        ideal = case.sigma2 * (NORMAL_QUANTILE / (share * case.mean)) ** 2
        length = np.median([r.n for r in results])
        print(
            f"| {case.name} | {share} | {average(covered):.1f} | {length:,.0f} | {ideal:,.0f} |", flush=True
        )


def main(what: str = "held-out", effort: str = "1") -> None:
    if what == "stopping":
        stopping(float(effort))
    elif what in ("held-out", "tuning"):
        compare(tuning() if what == "tuning" else held_out(), float(effort))
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
