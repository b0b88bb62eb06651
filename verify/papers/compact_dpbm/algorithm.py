"""The computational version: each step against the four vectors that it stands for."""

import itertools
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from ....core import CompactDPBM
from ....numeric.published import chih2019
from ....numeric.published.compact_dpbm import SLIPS, State, dpbm, steps
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, correction, limited, together
from .._batching import DATA, batch_means, batch_sums, observations, same_forms
from . import _invariant
from .estimator import SHIFTS, vector

_RUNS = f"g = 1…4 and n ≤ 40, on {DATA}"
_AS_GIVEN = {
    "products": "with the indices of B̆ as given",
    "open cell": "with the open cell of C set to 0",
    "count": "with its count set to 2ᵏ + 2ᵏ⁺¹",
}


def _states(mended: Collection[str] = SLIPS) -> Iterator[tuple[str, list[Any], State]]:
    """A name, the data so far and the state, at each point of the runs."""
    y = observations(40)
    for g in (2, 1, 3, 4):
        for n, state in enumerate(steps(y, g, mended), 1):
            yield f"g = {g}, n = {n}", y[:n], state


def _estimates(mended: Collection[str]) -> Evidence:
    rows = (
        (at, state.estimate(), batch_means(y, state.m, max(1, state.m // 4)))
        for at, y, state in _states(mended)
        if state.n > 1
    )
    return cases(f"the estimate is that of DPBM, for {_RUNS}", rows)


def _keeps(what: str, collapses: int, pair: Callable[[list[Any], State], tuple[Any, Any]]) -> Evidence:
    """The state agrees with the vectors, from this many collapses on."""
    rows = ((at, *pair(y, state)) for at, y, state in _states() if state.k >= collapses)
    return cases(f"{what}, after the corrected Step 2.2.2, for {_RUNS}", rows)


def _open_cell(name: str, y: list[Any], state: State) -> tuple[list[Any], list[Any]]:
    rest = y[SHIFTS[name] * state.m // 4 + len(vector(name, y, state.m)) * state.m :]
    return [state.open[name].total, state.open[name].held], [sum(rest), len(rest)]


def _sums(cells: list[Any]) -> list[Any]:
    return [len(cells), sum(cells), sum(cell**2 for cell in cells)]


@claim(
    "step2.2.2",
    "A collapse rebuilds the sums of B, C and D from vector A and the old sums of B.",
    "corrected",
    note="The start and the first collapse are on a missing page. We supply them, and the case g = 1.",
)
def collapse() -> Evidence:
    mended = confirmed(_invariant.of_collapse(), _estimates(SLIPS))
    for slip, wording in _AS_GIVEN.items():  # each change is needed, even with the other two made
        mended = limited(mended, wording, _estimates(set(SLIPS) - {slip}))
    return correction(
        _estimates(()),
        "B̆ is the sum of [A(2i) + A(2i + 1)]·[A(2i + 2) + A(2i + 3)] over i = 1…g − 2. The open cell of C is "
        "the old temp2 plus the old open cell of B, and holds 2ᵏ + 2ᵏ⁻¹ observations.",
        mended,
    )


@claim("step3", "After k collapses m = 2ᵏ, the least batch size with which n fits in 2g cells.")
def step3() -> Evidence:
    def least(y: list[Any], state: State) -> tuple[int, int]:
        return state.m, next(2**k for k in itertools.count() if len(y) <= 2 * state.g * 2**k)

    return confirmed(_invariant.of_vector_a(), _keeps("the batch size", 0, least))


@claim("step4", "A new cell of A starts empty, and counts its observations from 1.")
def step4() -> Evidence:
    def current(y: list[Any], state: State) -> tuple[Any, Any]:
        rest = y[(len(y) - 1) // state.m * state.m :]
        return [state.A[-1], state.held], [sum(rest), len(rest)]

    return confirmed(_invariant.of_vector_a(), _keeps("the current cell of A and its count", 0, current))


@claim("step5", "Vector A holds the sums of the adjacent batches.")
def step5() -> Evidence:
    earlier = _keeps(
        "the earlier cells of A", 0, lambda y, state: (state.A[:-1], batch_sums(y[:-1], state.m))
    )
    return confirmed(_invariant.of_vector_a(), earlier)


@claim(
    "step6",
    "Step 6 keeps B's open cell, and the sum, squares and neighbours' products of its cells.",
)
def step6() -> Evidence:
    def sums(y: list[Any], state: State) -> tuple[Any, Any]:
        cells, B = vector("B", y, state.m), state.B
        products = sum(left * right for left, right in itertools.pairwise(cells))
        return [B.count, B.total, B.squares, state.products], [*_sums(cells), products]

    return confirmed(
        together(_invariant.of_step("B"), _invariant.of_collapse()),
        _keeps("b₂, Ḃ, B̈ and B̆", 1, sums),
        _keeps("the open cell", 1, partial(_open_cell, "B")),
    )


def _shared_sums(name: str) -> Evidence:
    def sums(y: list[Any], state: State) -> tuple[Any, Any]:
        E = state.E
        return [E.count, E.total, E.squares], _sums(vector("C", y, state.m) + vector("D", y, state.m))

    return confirmed(
        together(_invariant.of_step(name), _invariant.of_collapse()),
        _keeps("b₃ + b₄, Ė and Ë", 2, sums),
        _keeps("the open cell", 2, partial(_open_cell, name)),
    )


@claim("step7", "Step 7 keeps C's open cell, and adds each full cell to the sums that C and D share.")
def step7() -> Evidence:
    return _shared_sums("C")


@claim("step8", "Step 8 does the same for D.")
def step8() -> Evidence:
    return _shared_sums("D")


@claim(
    "sec4",
    "The computational version is DPBM in a quarter of the storage: 2g cells and a few sums, against 8g.",
    "checked",
    note="A quarter is the limit for large g, since the few sums are extra.",
)
def storage() -> Evidence:
    y = observations(256)
    sizes = (2, 8, 32)
    original = {g: max(map(_stored, chih2019.steps(y, g, 4, corrected=True))) for g in sizes}
    compact = {g: max(map(_stored, steps(y, g, SLIPS))) for g in sizes}
    *_, four_vectors = chih2019.steps(y[:40], 2, 4, corrected=True)
    *_, few_sums = steps(y[:40], 2, SLIPS)
    both = ("g = 2, n = 40", [four_vectors.estimate(), few_sums.estimate()], [batch_means(y[:40], 16, 4)] * 2)
    runs = ((1, 7), (1, 13), (2, 11), (2, 18), (3, 14))
    return together(
        same_forms(
            f"the corrected steps at (g, n) = {', '.join(map(str, runs))}",
            ((partial(dpbm, g=g, corrected=True), CompactDPBM(g), n) for g, n in runs),
        ),
        cases(f"the two versions on {DATA}", [both]),
        cases(
            "the most numbers kept between observations are 8g and 2g + 10, for g = 2, 8, 32",
            ((f"g = {g}", [8 * g, 2 * g + 10], [original[g], compact[g]]) for g in sizes),
        ),
    )


def _stored(state: Any) -> int:
    """How many values of the data's type a state holds, apart from its constant 0."""
    if isinstance(state, dict):
        return sum(_stored(value) for name, value in state.items() if name != "_zero")
    if isinstance(state, list):
        return sum(map(_stored, state))
    return 1 if isinstance(state, Fraction) else _stored(getattr(state, "__dict__", {}))
