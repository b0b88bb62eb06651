"""The DPBM estimator on its four vectors."""

import operator
from fractions import Fraction
from functools import partial
from typing import Any

import sympy

from .... import symbolic
from ....core import AR1, DBM, DPBM, IID, NBM, BatchMeans, Process
from ....numeric.published.chih2019 import steps
from ....symbolic import i
from ...claim import claim, shared
from ...evidence import Evidence, cases, confirmed, correction, facts, identity, together
from ...induction.definitions import definition
from ...induction.sums import P, summed
from ...induction.trial import Trial, by_running
from .. import _expansion
from .._batching import DATA, batch_sums, observations, same_forms
from ..chih2019 import _invariant, codewords

# How many shifts of s = m/4 come before each vector's first batch (Eq 5 to 8).
SHIFTS = {"A": 0, "B": 2, "C": 1, "D": 3}


def vector(name: str, y: Any, m: int) -> list[Any]:
    """The full cells of a vector, by Eq 5 to 8."""
    return batch_sums(y, m, first=SHIFTS[name] * m // 4)


def estimate(y: Any, m: int, names: str = "ABCD") -> Any:
    """n times Eq 4, or the DNBM estimator if there is only vector A."""
    n, s = len(y), m // len(names)
    divisor = (n - m + s) // s * (Fraction(n, m) - 1)
    return n * sum((cell / m - sum(y) / n) ** 2 for name in names for cell in vector(name, y, m)) / divisor


def _four_vectors(trial: Trial) -> None:
    """With b = 4(a − 1) + r batches in all, the vectors of the first r shifts have a cells, and the rest a − 1."""
    s, a, n = sympy.symbols("s a n", integer=True, positive=True)
    m = 4 * s

    def squares(shift: int, count: Any, length: Any) -> Any:
        def cell(i: Any) -> Any:
            return P(shift * s + i * m) - P(shift * s + (i - 1) * m)

        return summed(lambda i: (cell(i) / m - P(length) / length) ** 2, 1, count)

    for r in range(1, 5):
        with trial.scope(None):
            b = 4 * (a - 1) + r
            trial.assume(b * s <= n - m + s, n - m + s < (b + 1) * s)
            counts = {shift: a - int(shift >= r) for shift in SHIFTS.values()}
            for shift, count in counts.items():
                trial.require(
                    (shift * s + count * m <= n) & (n < shift * s + (count + 1) * m), "the count is right"
                )
            bracket = sum(squares(shift, count, n) for shift, count in counts.items())
            ours = definition(trial, BatchMeans(m, s), n, b - 1) * b * (n / m - 1) / n
            trial.by_induction(bracket, ours, a, "the bracket of Eq 4")
    trial.equal(a * m * squares(0, a, a * m) / (a * (a - 1)), definition(trial, NBM(m), a * m, a), "DNBM")


@claim("eq1", _expansion.STATEMENT, "checked")
def eq1() -> Evidence:
    return _expansion.evidence()


@claim(
    "eq4",
    "Eq 4 is DPBM(g)/n: batch means at shifts of m/4. With vector A alone, and full batches, it is NBM(m)/n.",
    note="It needs m ≥ 4, so two collapses. Before that, the shift is 1 and fewer vectors are in use.",
)
def eq4() -> Evidence:
    runs = [(1, 4, n) for n in range(5, 9)] + [(1, 8, 9), (1, 8, 14), (2, 4, 9), (2, 4, 15), (2, 8, 19)]
    return confirmed(
        by_running(
            "Equal to BatchMeans(m, m/4) and to NBM(m), for all data and every m = 4s and n", _four_vectors
        ),
        same_forms("g = 1, 2 and m = 4, 8", ((partial(estimate, m=m), DPBM(g), n) for g, m, n in runs)),
        same_forms(
            "vector A at n = 12", ((partial(estimate, m=m, names="A"), NBM(m), 12) for m in (1, 2, 4))
        ),
    )


def _collapsing_gives(name: str) -> Evidence:
    """The original DPBM collapses as Chih (2019) does, with A, B, C and D for subvectors 1 to 4."""
    y = observations(40)
    rows = (
        (
            f"g = {g}, n = {state.n}",
            vector(name, y[: state.n], state.m),
            state.full_cells()["ABCD".index(name)],
        )
        for g in (1, 2, 3)
        for state in steps(y, g, 4, corrected=True)
        if state.k >= 2
    )

    def shift(trial: Trial) -> None:
        def recursion(j: Any, level: Any, zero: Any = 0) -> Any:
            return zero if j == 1 else trial.unfold(codewords.recursive_shift, j, level, zero)

        trial.equal(codewords.child_shift(trial, 0, 0), 0, "the shift of an odd child of subvector 1")
        trial.lemmas[codewords.recursive_shift] = recursion
        trial.equal(
            recursion("ABCD".index(name) + 1, codewords.k + 2), SHIFTS[name] * 2**codewords.k, "the shift"
        )

    return confirmed(
        together(
            _invariant.induction(), by_running(f"That shift is {SHIFTS[name]}s for every m = 4s ≥ 4", shift)
        ),
        cases(f"the cells that collapsing leaves, for g = 1…3, m ≥ 4 and n ≤ 40, on {DATA}", rows),
    )


@claim("eq5", "Cell A(i) is the batch that starts at m(i − 1) + 1.")
def eq5() -> Evidence:
    return _collapsing_gives("A")


@claim("eq6", "Cell B(i) is the batch that starts at m(i − 1) + 2s + 1.")
def eq6() -> Evidence:
    return _collapsing_gives("B")


@claim("eq7", "Cell C(i) is the batch that starts at m(i − 1) + s + 1.")
def eq7() -> Evidence:
    return _collapsing_gives("C")


@claim("eq8", "Cell D(i) is the batch that starts at m(i − 1) + 3s + 1.")
def eq8() -> Evidence:
    return _collapsing_gives("D")


@claim(
    "raw-sums",
    "The squares about Ȳ of vectors C and D need only their joint count, sum and sum of squares.",
    note="In floating point the raw sums cancel when the mean is large. Our CompactDPBM centres them.",
)
def raw_sums() -> Evidence:
    k, b3, b4 = sympy.symbols("k b3 b4", integer=True, positive=True)
    m, mean = 2**k, sympy.Symbol("mean", real=True)
    vectors: Any = [(sympy.IndexedBase("C", real=True), b3), (sympy.IndexedBase("D", real=True), b4)]

    def total(term: Any) -> Any:
        sums: Any = [sympy.Sum(term(cells[i]), (i, 1, count)) for cells, count in vectors]
        return sum(sums)

    printed = total(lambda cell: cell**2) / m**2 - mean * (
        total(lambda cell: cell) / 2 ** (k - 1) - (b3 + b4) * mean
    )
    return identity(printed, total(lambda cell: (cell / m - mean) ** 2), what="With any values in the cells")


@shared
def _mse_ratio(process: Process, g: int, n: int) -> Any:
    """DPBM over DNBM, with the same 2g cells in vector A. Its batches are full here, so DNBM is NBM."""
    errors = (symbolic.mse(kind(g), n, process, target="variance_of_mean", digits=8) for kind in (DPBM, DBM))
    return operator.truediv(*errors)


@claim(
    "sec1/mse",
    "DPBM has a lower mean squared error than DNBM.",
    "corrected",
    note="The paper cites Song (2007) for this, and states no conditions. We take Var(Ȳ) as the target.",
)
def lower_mse() -> Evidence:
    def is_lower(scope: str, runs: list[tuple[Process, int, int]]) -> Evidence:
        ratios = [(f"{process!r}, g = {g}, n = {n}", _mse_ratio(process, g, n)) for process, g, n in runs]
        shown = "; ".join(f"{case}: {float(ratio):.2f}" for case, ratio in ratios)
        rows = (
            (f"{case}, where the ratio of the exact MSEs is {float(ratio):.2f}", ratio < 1)
            for case, ratio in ratios
        )
        return facts(f"{scope}. The ratios of the exact MSEs are {shown}", rows)

    return correction(
        is_lower("one run", [(AR1(0.85), 4, 64)]),
        "It needs batches that are long beside the correlation, where variance outweighs bias.",
        is_lower("long batches", [(IID(), 4, 64), (AR1(0.85), 4, 256), (AR1(0.85), 4, 1024)]),
    )
