"""The DPBM estimator on its four vectors."""

from fractions import Fraction
from functools import partial
from typing import Any

import sympy

from ....core import DPBM, NBM
from ....numeric.published.chih2019 import steps
from ....symbolic import i
from ...claim import claim
from ...evidence import Evidence, cases, identity, together
from .. import _expansion
from .._batching import DATA, batch_sums, observations, same_forms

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


@claim("eq1", _expansion.STATEMENT, "checked")
def eq1() -> Evidence:
    return _expansion.evidence()


@claim(
    "eq4",
    "Eq 4 is DPBM(g)/n: batch means at shifts of m/4. With vector A alone, and full batches, it is NBM(m)/n.",
    "checked",
    note="It needs m ≥ 4, so two collapses. Before that, the shift is 1 and fewer vectors are in use.",
)
def eq4() -> Evidence:
    runs = [(1, 4, n) for n in range(5, 9)] + [(1, 8, 9), (1, 8, 14), (2, 4, 9), (2, 4, 15), (2, 8, 19)]
    return together(
        same_forms("g = 1, 2 and m = 4, 8", ((partial(estimate, m=m), DPBM(g), n) for g, m, n in runs)),
        same_forms(
            "vector A at n = 12", ((partial(estimate, m=m, names="A"), NBM(m), 12) for m in (1, 2, 4))
        ),
    )


def _collapsing_gives(name: str) -> Evidence:
    """The original DPBM collapses as Chih (2019) does, with A, B, C and D for subvectors 1 to 4."""
    y = observations(70)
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
    return cases(f"the cells that collapsing leaves, for g = 1…3, m ≥ 4 and n ≤ 70, on {DATA}", rows)


@claim("eq5", "Cell A(i) is the batch that starts at m(i − 1) + 1.", "checked")
def eq5() -> Evidence:
    return _collapsing_gives("A")


@claim("eq6", "Cell B(i) is the batch that starts at m(i − 1) + 2s + 1.", "checked")
def eq6() -> Evidence:
    return _collapsing_gives("B")


@claim("eq7", "Cell C(i) is the batch that starts at m(i − 1) + s + 1.", "checked")
def eq7() -> Evidence:
    return _collapsing_gives("C")


@claim("eq8", "Cell D(i) is the batch that starts at m(i − 1) + 3s + 1.", "checked")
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
