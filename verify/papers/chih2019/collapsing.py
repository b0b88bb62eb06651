"""§2.2 and Theorem 1: what the cells hold, and the estimator that reads them."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from .... import symbolic
from ....core import DOBM
from ....numeric.published.chih2019 import Vector, dobm, steps
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, correction, together
from .._batching import DATA, batch_means, batch_sums, observations, same_forms
from . import _invariant, codewords

_RUNS = f"g = 1…3, w = 1, 2, 4, 8 and n ≤ 40, on {DATA}"
_FORMS = [(g, w, n) for g, n in ((1, 8), (1, 11), (2, 9), (2, 18)) for w in (1, 2, 4, 8)]
_FORMS_SCOPE = "w = 1, 2, 4, 8 and (g, n) = (1, 8), (1, 11), (2, 9), (2, 18)"


def states() -> Iterator[tuple[str, list[Fraction], Vector]]:
    """A name, the data so far and the state, at each point of the runs."""
    y = observations(40)
    for g in (1, 2, 3):
        for w in (1, 2, 4, 8):
            for vector in steps(y, g, w, corrected=True):
                yield f"g = {g}, w = {w}, n = {vector.n}", y[: vector.n], vector


def _cells_start_at(shift: Callable[[int, int], Any]) -> Evidence:
    """Eq 6, with these shifts."""

    def printed(y: list[Fraction], k: int, w: int) -> list[list[Any]]:
        return [batch_sums(y, 2**k, first=shift(j, k)) for j in range(1, min(2**k, w) + 1)]

    rows = ((at, printed(y, vector.k, vector.w), vector.full_cells()) for at, y, vector in states())
    return cases(f"every full cell after the corrected Eq 4, for {_RUNS}", rows)


@claim("eq4", "A collapse adds adjacent cells in pairs, with i = 1…g − 1 for odd j.", "corrected")
def eq4() -> Evidence:
    *_, given = steps(observations(5), g=2, subvectors=1)
    lost = given.full_cells()[0][1], batch_sums(observations(5), 2)[1]
    rows = (
        (
            at,
            sorted(cell for cells in vector.full_cells() for cell in cells),
            sorted(batch_sums(y, vector.m, shift=max(1, vector.m // vector.w))),
        )
        for at, y, vector in states()
    )
    return correction(
        cases("one cell", [(f"g = 2, w = 1 and n = 5, on {DATA}, cell A₁(2) is lost:", *lost)]),
        "For odd j, i runs from 1 to g.",
        confirmed(
            _invariant.induction(),
            cases(f"the full cells are the sums of all batches at shifts of max(1, m/w), for {_RUNS}", rows),
        ),
    )


@claim("eq5", "The estimator on the cells is DOBM(g, w)/n, which is Eq 2 with s = max(1, m/w).", "checked")
def eq5() -> Evidence:
    forms = ((partial(dobm, g=g, subvectors=w, corrected=True), DOBM(g, w), n) for g, w, n in _FORMS)
    values = (
        (at, vector.estimate(), batch_means(y, vector.m, max(1, vector.m // vector.w)))
        for at, y, vector in states()
        if vector.n > 1
    )
    return together(same_forms(_FORMS_SCOPE, forms), cases(f"Eq 2, for {_RUNS}", values))


@claim(
    "eq6",
    "Cell i of subvector j is the sum of the m observations after the first (i − 1)m + c(j).",
)
def eq6() -> Evidence:
    return confirmed(_invariant.induction(), _cells_start_at(codewords.recursive_shift))


@claim("theorem1", "The cells are those of Eq 6 with c(j) from the closed form of Eq 9.")
def theorem1() -> Evidence:
    proof = together(_invariant.induction(), codewords.shift_is_read_backward())
    return confirmed(proof, _cells_start_at(codewords.closed_shift))


@claim("eq10", "The closed form, which needs no collapsing, is DOBM(g, w)/n.", "checked")
def eq10() -> Evidence:
    def printed(y: list[Any], g: int, w: int) -> Any:
        *_, vector = steps([0] * len(y), g, w)
        n, k, m = len(y), vector.k, vector.m
        cells = [
            A for j in range(1, min(m, w) + 1) for A in batch_sums(y, m, first=codewords.closed_shift(j, k))
        ]
        return n * sum((A / m - sum(y) / n) ** 2 for A in cells) / (len(cells) * (Fraction(n, m) - 1))

    return same_forms(_FORMS_SCOPE, ((partial(printed, g=g, w=w), DOBM(g, w), n) for g, w, n in _FORMS))


def _first_observations(k: int, w: int) -> list[int]:
    """Where each subvector starts after k collapses, read from its first cell on the data 1, 2, 3, …"""
    m = 2**k
    *_, vector = steps(range(1, 2 * m + 1), 1, w, corrected=True)
    return [int(cells[0] - m * (m - 1) // 2) // m for cells in vector.full_cells()]


def _shifts_are(shift: Callable[[int, int], Any], method: str) -> Evidence:
    def rows(derived: Callable[[int, int], list[Any]]) -> Iterator[tuple[str, Any, Any]]:
        for w in (1, 2, 4, 8, 16):
            for k in range(7):
                yield f"w = {w}, k = {k}", [shift(j, k) for j in range(1, min(2**k, w) + 1)], derived(k, w)

    def ours(k: int, w: int) -> list[Any]:
        return [symbolic.shift_index(j, k, w, method=method) for j in range(1, min(2**k, w) + 1)]

    return together(
        cases(
            "the shifts that the corrected Eq 4 produces, for w = 1…16 and k = 0…6",
            rows(lambda k, w: [first - 1 for first in _first_observations(k, w)]),
        ),
        cases("symbolic.shift_index", rows(ours)),
    )


@claim("eq7", "An odd j keeps its parent's shift, and an even j adds 2ᵏ⁻¹ to that of j − 1.")
def eq7() -> Evidence:
    return confirmed(_invariant.induction(), _shifts_are(codewords.recursive_shift, "recursion"))


@claim(
    "eq9",
    "The shift c(j) is the codeword of j − 1, read backward.",
    note="The codeword has k digits also when k > log₂w. For w = 4, k = 6 the shifts are 0, 32, 16 and 48.",
)
def eq9() -> Evidence:
    noted = [("w = 4, k = 6", [1, 33, 17, 49], _first_observations(6, 4))]
    proof = together(
        _invariant.induction(), codewords.shift_is_read_backward(), codewords.index_is_read_forward()
    )
    return confirmed(
        proof, _shifts_are(codewords.closed_shift, "closed"), cases("the example in the note", noted)
    )


@claim(
    "fig1", "At w = 8 and k = 3 the subvectors start at observations 1, 5, 3, 7, 2, 6, 4 and 8.", "checked"
)
def fig1() -> Evidence:
    return cases(
        "the corrected Eq 4", [("w = 8, k = 3", [1, 5, 3, 7, 2, 6, 4, 8], _first_observations(3, 8))]
    )
