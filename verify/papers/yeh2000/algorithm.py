"""§3 and Table 1: the steps, and the state that they reach."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import Any

import sympy

from ....numeric.published.yeh2000 import Cells, steps
from ....symbolic import b, m, p
from ...claim import claim
from ...evidence import Evidence, cases, facts, identity, limited, together
from .._batching import DATA, batch_sums, observations

RUNS = "k = 1…5 and n ≤ 100"

# The first and last k of each row, with c − 1, m and p.
TABLE_1 = {
    (2, 2): (2, 512, 129),
    (3, 4): (4, 256, 129),
    (5, 9): (9, 128, 1),
    (10, 18): (18, 64, 1),
    (19, 36): (36, 32, 1),
    (37, 72): (72, 16, 1),
    (73, 80): (144, 8, 1),
}
TABLE_1_N = 1153


def states() -> Iterator[tuple[str, int, Cells]]:
    """A name, n and the state, at each point of the `RUNS`."""
    for k in range(1, 6):
        for n, cells in enumerate(steps(observations(100), k), 1):
            yield f"k = {k}, n = {n}", n, cells


def batch_size(n: int, k: int) -> Fraction:
    """Eq 5."""
    power = -k
    while Fraction(2) ** power < Fraction(n, k):  # ⌈log₂(n/k)⌉
        power += 1
    return Fraction(2) ** (power - 1)


@claim("steps1-5", "Steps 1–5 keep the sums of adjacent batches in 2k cells, without knowing n.", "checked")
def algorithm() -> Evidence:
    y = observations(100)

    def sums(n: int, m: int) -> list[Any]:
        return [*batch_sums(y[: n - 1], m), sum(y[(n - 1) // m * m : n])]

    return together(
        cases(
            f"every cell, for {RUNS}, on {DATA}",
            (
                (at, [cells.A[i] for i in range(1, cells.c + 1)], sums(n, cells.m))
                for at, n, cells in states()
            ),
        ),
        facts(
            "at most 2k cells are in use", ((at, len(cells.A) <= 2 * cells.k) for at, _, cells in states())
        ),
    )


@claim(
    "eq5",
    "The batch size is m = 2^(⌈log₂(n/k)⌉ − 1).",
    "checked",
    note="It needs n > k. Up to there it gives 1/2 or less, and the steps have m = 1.",
)
def eq5() -> Evidence:
    rows = [(n > cells.k, (at, batch_size(n, cells.k), cells.m)) for at, n, cells in states()]
    return limited(
        cases(f"the steps' own m, for {RUNS} with n > k", (row for inside, row in rows if inside)),
        "for n ≤ k",
        cases("n ≤ k", (row for inside, row in rows if not inside)),
    )


@claim("eq6", "The current cell is c = ⌈n/m⌉.", "checked")
def eq6() -> Evidence:
    return together(
        cases(
            f"the steps' own c, for {RUNS}",
            ((at, ceil(Fraction(n, cells.m)), cells.c) for at, n, cells in states()),
        ),
        identity(sympy.ceiling((b * m + p) / m), b + 1, p <= m, "After b full cells and p more values"),
    )


@claim("eq7", "The current cell holds p = n − (c − 1)m observations.", "checked")
def eq7() -> Evidence:
    rows = ((at, n - (cells.c - 1) * cells.m, cells.p) for at, n, cells in states())
    return cases(f"the steps' own p, for {RUNS}", rows)


@claim(
    "sec3.2", "For n > k there are k to 2k batches. At n = 12 and k = 3 there are six, of size 2.", "checked"
)
def number_of_batches() -> Evidence:
    *_, last = steps(observations(12), 3)
    bounded = ((at, cells.k <= cells.b <= cells.c <= 2 * cells.k) for at, n, cells in states() if n > cells.k)
    return together(facts(RUNS, bounded), cases("the example", [("n = 12", (6, 2), (last.b, last.m))]))


@claim("table1", "At n = 1153, each k from 2 to 80 has the c − 1, m and p of its row.", "checked")
def table1() -> Evidence:
    def state(k: int) -> tuple[int, int, int]:
        *_, cells = steps([0.0] * TABLE_1_N, k)
        return cells.c - 1, cells.m, cells.p

    rows = ((f"k = {k}", row, state(k)) for (low, high), row in TABLE_1.items() for k in range(low, high + 1))
    return cases("Steps 1–5, run for each k", rows)
