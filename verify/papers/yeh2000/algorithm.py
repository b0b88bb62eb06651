"""§3 and Table 1: the steps, and the state that they reach."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import Any

import sympy

from ....numeric.published.yeh2000 import Cells, steps
from ....symbolic import k, m, p
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, facts, identity, limited, together
from ...induction.trial import Trial, by_running
from .._batching import DATA, batch_sums, observations
from . import _invariant
from ._invariant import c, induction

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
    for size in range(1, 6):
        for n, cells in enumerate(steps(observations(100), size), 1):
            yield f"k = {size}, n = {n}", n, cells


def batch_size(n: int, k: int) -> Fraction:
    """Eq 5."""
    power = -k
    while Fraction(2) ** power < Fraction(n, k):  # ⌈log₂(n/k)⌉
        power += 1
    return Fraction(2) ** (power - 1)


@claim("steps1-5", "Steps 1–5 keep the sums of adjacent batches in 2k cells, without knowing n.")
def algorithm() -> Evidence:
    y = observations(100)

    def sums(n: int, m: int) -> list[Any]:
        return [*batch_sums(y[: n - 1], m), sum(y[(n - 1) // m * m : n])]

    return confirmed(
        induction(),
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
    note="It needs n > k. Up to there it gives 1/2 or less, and the steps have m = 1.",
)
def eq5() -> Evidence:
    rows = [(n > cells.k, (at, batch_size(n, cells.k), cells.m)) for at, n, cells in states()]

    def between(trial: Trial) -> None:
        trial.assume(_invariant.bounds(c, m, p), _invariant.n > k)
        trial.require((k * m < _invariant.n) & (_invariant.n <= 2 * k * m), "m < n/k ≤ 2m")

    return limited(
        confirmed(
            together(
                induction(), by_running("So for n > k, m < n/k ≤ 2m, and ⌈log₂(n/k)⌉ = log₂m + 1", between)
            ),
            cases(f"the steps' own m, for {RUNS} with n > k", (row for inside, row in rows if inside)),
        ),
        "for n ≤ k",
        cases("n ≤ k", (row for inside, row in rows if not inside)),
    )


@claim("eq6", "The current cell is c = ⌈n/m⌉.")
def eq6() -> Evidence:
    rows = ((at, ceil(Fraction(n, cells.m)), cells.c) for at, n, cells in states())
    return confirmed(
        together(induction(), identity(sympy.ceiling(_invariant.n / m), c, p <= m, "Then ⌈n/m⌉ against c")),
        cases(f"the steps' own c, for {RUNS}", rows),
    )


@claim("eq7", "The current cell holds p = n − (c − 1)m observations.")
def eq7() -> Evidence:
    rows = ((at, n - (cells.c - 1) * cells.m, cells.p) for at, n, cells in states())
    return confirmed(induction(), cases(f"the steps' own p, for {RUNS}", rows))


@claim("sec3.2", "For n > k there are k to 2k batches. At n = 12 and k = 3 there are six, of size 2.")
def number_of_batches() -> Evidence:
    *_, last = steps(observations(12), 3)
    bounded = ((at, cells.k <= cells.b <= cells.c <= 2 * cells.k) for at, n, cells in states() if n > cells.k)

    def counts(trial: Trial) -> None:
        trial.assume(_invariant.bounds(c, m, p), _invariant.n > k)
        trial.require((c - 1 >= k) & (c <= 2 * k), "there are k to 2k batches")

    return confirmed(
        together(induction(), by_running("So for n > k, k < c ≤ 2k", counts)),
        facts(RUNS, bounded),
        cases("the example", [("n = 12", (6, 2), (last.b, last.m))]),
    )


def tripled(n: int, k: int) -> tuple[int, int]:
    """The number and the size of the full batches, if full cells are merged in threes. 3 must divide 2k."""
    cells, size = [], 1  # how many observations each cell holds
    for _ in range(n):
        if cells == [size] * (2 * k):
            cells, size = [sum(cells[i : i + 3]) for i in range(0, 2 * k, 3)], 3 * size
        if not cells or cells[-1] == size:
            cells.append(0)
        cells[-1] += 1
    return cells.count(size), size


@claim(
    "sec3.2/tripling",
    "Tripling the batch size wastes degrees of freedom: at n = 12 and k = 3 it makes only four batches, of size "
    "3, where doubling makes six, of size 2.",
    "checked",
    note="Doubling is ahead in its fewest batches, and not at every n. At n = 13 it has three full batches, "
    "and tripling has four.",
)
def tripling() -> Evidence:
    doubled = [(cells.b, cells.m) for cells in steps(observations(100), 3)]
    counts = {n: (doubled[n - 1][0], tripled(n, 3)[0]) for n in range(7, 101)}
    fewest = [min(column) for column in zip(*counts.values(), strict=True)]
    return limited(
        together(
            cases("the example", [("n = 12", [(6, 2), (4, 3)], [doubled[11], tripled(12, 3)])]),
            cases("the fewest full batches for n = 7…100 are 3 and 2", [("k = 3", [3, 2], fewest)]),
        ),
        "as a claim for every n",
        facts("k = 3", ((f"n = {n}", two >= three) for n, (two, three) in counts.items())),
    )


@claim("table1", "At n = 1153, each k from 2 to 80 has the c − 1, m and p of its row.", "checked")
def table1() -> Evidence:
    def state(k: int) -> tuple[int, int, int]:
        *_, cells = steps([0.0] * TABLE_1_N, k)
        return cells.c - 1, cells.m, cells.p

    rows = ((f"k = {k}", row, state(k)) for (low, high), row in TABLE_1.items() for k in range(low, high + 1))
    return cases("Steps 1–5, run for each k", rows)
