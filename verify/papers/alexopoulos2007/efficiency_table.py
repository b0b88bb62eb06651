"""§2, Table 1 and Eq 1: five estimators on 160,000 waiting times of the M/M/1 queue at 80% load."""

import math
import multiprocessing
import os
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from .... import symbolic
from ....core import F0, F2, G0, G2, MM1, NBM, Area, CvM, Estimator
from ...claim import claim
from ...efficiency import efficiency, mse_efficiency
from ...evidence import Evidence, together, within
from ...experiments import experiment

PROCESS = MM1(0.8)
N = 160_000
REPLICATIONS = 16_000
QUICK_REPLICATIONS = 200
SIMULATION_TIME = 4.22

# The columns are NBM, the area with f₀ and f₂, and CvM with g₀ and g₂. The rows are those of `Entry`.
PRINTED = {
    4_000: """
        0.005396  0.05525  0.06967  0.05276  0.05702
        4.225     4.275    4.290    4.273    4.277
        -28.25    -74.20   -12.83   -120.1   -15.92
        430984    287271   332457   237308   326708
        431782    292777   332621   251741   326961
        1         0.6744   0.7831   0.5568   0.7673
        1         0.6861   0.7821   0.5896   0.7665""",
    8_000: """
        0.005344  0.05397  0.06926  0.05106  0.05989
        4.225     4.274    4.289    4.271    4.280
        -23.89    -37.14   -3.06    -60.32   -6.825
        637247    379785   426471   313398   417670
        637817    381164   426481   317036   417717
        1         0.6028   0.6794   0.4971   0.6639
        1         0.6044   0.6788   0.5024   0.6634""",
    16_000: """
        0.005359  0.05138  0.06845  0.06373  0.08658
        4.225     4.271    4.288    4.284    4.307
        -14.15    -22.79   -4.44    -31.57   -11.90
        1084522   549573   618916   430888   600620
        1084722   550092   618936   431885   600762
        1         0.5123   0.5792   0.4028   0.5645
        1         0.5127   0.5791   0.4037   0.5645""",
}


class Rounded(float):
    """A printed number. `error` is half a unit in its last place."""

    def __init__(self, text: str) -> None:
        self.error = 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)


@dataclass(frozen=True)
class Entry:
    estimator: Estimator
    estimator_time: Rounded
    time: Rounded
    bias: Rounded
    variance: Rounded
    mse: Rounded
    q: Rounded
    q_prime: Rounded


def _block(m: int) -> list[Entry]:
    estimators = (NBM(m), Area(m, F0), Area(m, F2), CvM(m, G0), CvM(m, G2))
    rows = (map(Rounded, line.split()) for line in PRINTED[m].strip().splitlines())
    return [Entry(*column) for column in zip(estimators, *rows, strict=True)]


def _entries() -> list[Entry]:
    return [entry for m in PRINTED for entry in _block(m)]


@claim("eq1", "The rows Q and Q′ of Table 1 are C₁V₁/(C₀V₀) and C₁M₁/(C₀M₀), against NBM.", "reproduced")
def efficiencies() -> Evidence:
    def row(case: str, printed: Rounded, ratio: Any, *factors: Rounded) -> tuple[str, float, float, float]:
        derived = ratio(*map(float, factors))
        return case, printed, derived, printed.error + derived * sum(x.error / x for x in factors)

    def rows() -> Iterator[tuple[str, float, float, float]]:
        for base, *others in map(_block, PRINTED):
            for e in others:
                yield row(
                    f"Q of {e.estimator}", e.q, efficiency, e.time, e.variance, base.time, base.variance
                )
                yield row(
                    f"Q′ of {e.estimator}", e.q_prime, mse_efficiency, e.time, e.mse, base.time, base.mse
                )

    return within("the rounding of the printed entries", rows())


@claim(
    "table1/arithmetic",
    "In Table 1, C is 4.22 s plus the estimator's time, and M = V + B².",
    "reproduced",
    note="The times themselves belong to the authors' computer, and are not checked.",
)
def arithmetic() -> Evidence:
    def rows() -> Iterator[tuple[str, float, float, float]]:
        for e in _entries():
            time = SIMULATION_TIME + e.estimator_time
            yield f"C of {e.estimator}", e.time, time, e.time.error + e.estimator_time.error
            error = e.mse.error + e.variance.error + (2 * abs(e.bias) + e.bias.error) * e.bias.error
            yield f"M of {e.estimator}", e.mse, e.variance + e.bias**2, error

    return within("the rounding of the printed entries", rows())


@claim("table1/bias", "The simulated biases of Table 1 agree with the exact ones.", "reproduced")
def biases() -> Evidence:
    def row(e: Entry) -> tuple[str, float, float, float]:
        exact = float(symbolic.bias(e.estimator, N, PROCESS, digits=9))
        return repr(e.estimator), e.bias, exact, 3 * math.sqrt(e.variance / REPLICATIONS) + e.bias.error

    return within("three standard errors of the paper's 16,000 replications", map(row, _entries()))


def _workers() -> Executor:
    """Processes, unless starting them would import the caller's script again. Threads are slower."""
    forks = multiprocessing.get_all_start_methods()[0] == "fork"
    return (ProcessPoolExecutor if forks else ThreadPoolExecutor)(min(os.cpu_count() or 1, 16))


@claim(
    "table1/variance",
    "The simulated variances of Table 1 agree with the exact ones, and with a new simulation.",
    "reproduced",
    note="The exact variances take two minutes, so all but the first are left to `--full`.",
)
def variances(full: bool) -> Evidence:
    entries, replications = _entries(), REPLICATIONS if full else QUICK_REPLICATIONS
    with _workers() if full else nullcontext() as executor:
        study = experiment([e.estimator for e in entries], PROCESS, N, replications, 1, executor, exact=False)
    if study.interrupted:
        raise KeyboardInterrupt
    if not study.complete or any(row.failed for row in study):
        return Evidence("failed", "Some replications of the simulation failed.")

    ours: dict[Estimator, Any] = {e.estimator: study[e.estimator].variance for e in entries}
    exact = {
        e.estimator: float(symbolic.variance(e.estimator, N, PROCESS)) for e in entries[: None if full else 1]
    }
    printed = {e.estimator: e.variance for e in entries}
    simulated = {estimator: figure.value for estimator, figure in ours.items()}

    # A low sample variance comes with a low standard error, so the comparison is of logarithms.
    # The paper gives no standard error: it is ours, scaled to its number of replications.
    def compare(what: str, first: Mapping[Any, float], second: Mapping[Any, float], share: float) -> Evidence:
        errors = {e: 4 * ours[e].standard_error / ours[e].value * math.sqrt(share) for e in second}
        narrowest, widest = (math.exp(pick(errors.values())) for pick in (min, max))
        rows = ((f"log V of {e}", math.log(first[e]), math.log(second[e]), errors[e]) for e in second)
        return within(f"{what}, to four standard errors, a factor of {narrowest:.2f} to {widest:.2f}", rows)

    theirs, new = replications / REPLICATIONS, f"{replications:,} new replications"
    return together(
        compare("the paper's 16,000 replications against the exact variance", printed, exact, theirs),
        compare(f"{new} against the exact variance", simulated, exact, 1),
        compare(f"the paper's against the {new}", printed, simulated, 1 + theirs),
    )
