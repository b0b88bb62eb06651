"""§3 and §4: the binary tree of shifts, and the work that it takes."""

import math
from collections.abc import Iterable
from typing import Any

import sympy

from .... import symbolic
from ....numeric.published.chih2019 import steps
from ...claim import claim, shared
from ...counting import cost
from ...evidence import Evidence, cases, confirmed, correction, facts, identity, inequality, limited, together
from ...induction.sums import summed
from ...induction.trial import Trial, by_running
from . import _invariant, codewords

_NODES = [(j, k) for k in range(1, 6) for j in range(1, 2**k + 1)]
_EVERY_NODE = "every node for k = 1…5"
k = sympy.Symbol("k", integer=True, positive=True)


@claim("fig2", "The codewords at k = 3 are 000, 001, …, 111, from the top of the tree down.", "checked")
def fig2() -> Evidence:
    printed = enumerate(["000", "001", "010", "011", "100", "101", "110", "111"], 1)
    rows = (
        (f"j = {j}", [word] * 2, [_text(codewords.codeword(j, 3)), _text(symbolic.codeword(j, 3))])
        for j, word in printed
    )
    return cases("the paths of Eq 7, and symbolic.codeword", rows)


def _text(digits: Iterable[int]) -> str:
    return "".join(map(str, digits))


@shared
def _reads_as_its_index() -> Evidence:
    def row(j: int, k: int) -> tuple[str, Any, Any]:
        words = codewords.codeword(j, k), symbolic.codeword(j, k)
        values = [sum(d * codewords.place_in_index(i, k) for i, d in enumerate(word, 1)) for word in words]
        return f"j = {j}, k = {k}", values, [j - 1] * 2

    ours = cases(
        f"the paths of Eq 7, and symbolic.codeword, at {_EVERY_NODE}", (row(*node) for node in _NODES)
    )
    return confirmed(codewords.index_is_read_forward(), ours)


@claim("eq8", "The codeword of j, read in base 2, is j − 1.")
def eq8() -> Evidence:
    return _reads_as_its_index()


@claim("property1", "Eq 8 holds at every node of the tree, for every k.")
def property1() -> Evidence:
    return _reads_as_its_index()


@shared
def _shifts_agree() -> Evidence:
    def row(j: int, k: int) -> tuple[str, Any, Any]:
        ours = [symbolic.shift_index(j, k, 2**k, method=method) for method in ("closed", "recursion")]
        return (
            f"j = {j}, k = {k}",
            [codewords.closed_shift(j, k), *ours],
            [codewords.recursive_shift(j, k)] * 3,
        )

    return cases(f"Eq 9, Eq 7 and symbolic.shift_index, at {_EVERY_NODE}", (row(*node) for node in _NODES))


@claim(
    "property2",
    "The closed form of Eq 9 equals the recursion of Eq 7, for every j and k.",
    note="The paper's proof and example count j from 0, where Eq 7, Eq 8 and Theorem 1 count from 1.",
)
def property2() -> Evidence:
    residuals = identity(
        list(symbolic.shift_induction()), [0, 0, 0], what="symbolic.shift_induction, against 0"
    )
    return confirmed(codewords.shift_is_read_backward(), _shifts_agree(), residuals)


def _collapses(g: int, most: int) -> list[tuple[int, int]]:
    """n and k, at each n from 2g on."""
    return [(n, vector.k) for n, vector in enumerate(steps([0.0] * most, g, 1), 1) if n >= 2 * g]


@claim(
    "proposition1",
    "The recursion takes one step for each collapse, and there are O(log₂(n/(g − 1))) of them.",
    note="The count is k = ⌈log₂(n/g)⌉ − 1. Our copy has log₂ n/(g − 1), perhaps with its brackets lost.",
)
def proposition1() -> Evidence:
    g, m, n = sympy.symbols("g m n", integer=True, positive=True)
    what = "The last collapse came at n = gm, with m = 2ᵏ. So 2ᵏ ≤ n/(g − 1)"
    bound = inequality(m <= n / (g - 1), [g >= 2, n > g * m], what)
    exact = (
        (f"g = {size}, n = {length}", (math.ceil(length / size) - 1).bit_length() - 1, count)
        for size in range(2, 6)
        for length, count in _collapses(size, 300)
    )
    return limited(
        confirmed(
            together(codewords.induction(), _invariant.induction(), bound),
            cases("k = ⌈log₂(n/g)⌉ − 1, for g = 2…5 and n = 2g…300", exact),
            _shifts_agree(),
        ),
        "as an equation for k",
        cases("one run", [("g = 2, n = 8", (8 // (2 - 1)).bit_length() - 1, _collapses(2, 8)[-1][1])]),
    )


def _closed_operations(j: int, k: int) -> int:
    return cost(lambda digits: codewords.times_places(list(digits)), codewords.codeword(j, k)).flops


def _recursive_operations(j: int, k: int) -> int:
    return cost(lambda zero: codewords.recursive_shift(j, k, next(zero)), [0]).flops


@shared
def _closed_count() -> Evidence:
    def product(trial: Trial) -> None:
        trial.lemmas[codewords.place_in_shift] = codewords.place_in_shift
        found = trial.unfold(codewords.times_places, trial.row(k, codewords.x))
        trial.same(found, summed(lambda i: codewords.x(i) * 2 ** (i - 1), 1, k), "the product")
        trial.equal(trial.flops, 2 * k - 1, "the count of operations")

    return by_running("The product with B takes 2k − 1 operations, for every k and any digits", product)


@claim(
    "proposition2",
    "Eq 9 takes 2k − 1 operations, which is a constant once n and g are fixed.",
    note="That is O(1) only with n held fixed, as the recursion then is too. Both grow as log n.",
)
def proposition2() -> Evidence:
    counted = ((f"j = {j}, k = {k}", 2 * k - 1, _closed_operations(j, k)) for j, k in _NODES)
    short, long = (_closed_operations(1, _collapses(2, n)[-1][1]) for n in (8, 1024))
    return limited(
        confirmed(
            _closed_count(),
            cases(f"the operations counted, at {_EVERY_NODE}", counted),
            _shifts_agree(),
            cases("k once n and g are fixed", [("g = 2, n = 8", 1, _collapses(2, 8)[-1][1])]),
        ),
        "as a count that does not grow with n",
        cases("two runs", [("g = 2, n = 1024, the count for n = 8 is too small:", short, long)]),
    )


@claim(
    "conclusion",
    "The closed form of Eq 9 takes less effort than the recursion of Eq 7 to obtain a shift.",
    "corrected",
    note="Proposition 1 lets n grow, and Proposition 2 holds it fixed. We count both as Proposition 2 does: "
    "the powers of two are given, and finding a parent or a digit is free.",
)
def conclusion() -> Evidence:
    counts = {node: (_closed_operations(*node), _recursive_operations(*node)) for node in _NODES}
    closed, recursive = counts[8, 3]
    example = f"j = 8, k = 3, where Eq 9 takes {closed} operations and Eq 7 takes {recursive}"
    return correction(
        facts("the paper's own example", [(example, closed < recursive)]),
        "It never takes less. Eq 9 takes 2k − 1 operations, and Eq 7 at most k.",
        confirmed(
            together(codewords.induction(), _closed_count()),
            facts(
                _EVERY_NODE, ((f"j = {j}, k = {k}", two <= k <= one) for (j, k), (one, two) in counts.items())
            ),
            _shifts_agree(),
        ),
    )
