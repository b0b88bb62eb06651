"""§3 and §4: the binary tree of shifts, and the work that it takes."""

import functools
import math
import operator
from collections.abc import Iterable
from typing import Any

import sympy

from .... import symbolic
from ....numeric.published.chih2019 import steps
from ....symbolic import i, j
from ...claim import claim
from ...counting import cost
from ...evidence import Evidence, cases, facts, identity, limited, together

k = sympy.Symbol("k", integer=True, nonnegative=True)
x: Any = sympy.IndexedBase("x", integer=True)

_NODES = [(j, k) for k in range(1, 8) for j in range(1, 2**k + 1)]


def recursive_shift(j: int, k: int) -> int:
    """Eq 7."""
    if k == 0:
        return 0
    return recursive_shift(1 + (j - 1) // 2, k - 1) if j % 2 else recursive_shift(j - 1, k) + 2 ** (k - 1)


def codeword(j: int, k: int) -> list[int]:
    """Definition 2: for each step of the path to j, whether Eq 7 added a term there."""
    return [*codeword((j + 1) // 2, k - 1), 1 - j % 2] if k else []


def place_in_index(i: Any, k: Any) -> Any:
    """The value of digit i in Eq 8."""
    return 2 ** (k - i)


def place_in_shift(i: Any) -> Any:
    """The value of digit i in Eq 9."""
    return 2 ** (i - 1)


def closed_shift(j: int, k: int) -> int:
    """Eq 9."""
    return sum(digit * place_in_shift(i) for i, digit in enumerate(codeword(j, k), 1))


@claim("fig2", "The codewords at k = 3 are 000, 001, …, 111, from the top of the tree down.", "checked")
def fig2() -> Evidence:
    printed = enumerate(["000", "001", "010", "011", "100", "101", "110", "111"], 1)
    rows = (
        (f"j = {j}", [word] * 2, [_text(codeword(j, 3)), _text(symbolic.codeword(j, 3))])
        for j, word in printed
    )
    return cases("the paths of Eq 7, and symbolic.codeword", rows)


def _text(digits: Iterable[int]) -> str:
    return "".join(map(str, digits))


@claim("eq8", "The codeword of j, read in base 2, is j − 1.", "checked")
def eq8() -> Evidence:
    rows = (
        (f"j = {j}, k = {k}", sum(d * place_in_index(i, k) for i, d in enumerate(codeword(j, k), 1)), j - 1)
        for j, k in _NODES
    )
    return cases("every node for k = 1…7", rows)


@claim("property1", "Eq 8 holds at every node of the tree, for every k.")
def property1() -> Evidence:
    def value(length: Any) -> Any:
        return sympy.Sum(x[i] * place_in_index(i, length), (i, 1, length))

    parent, last_digit = sympy.ceiling(j / 2), 1 - sympy.Mod(j, 2)
    return together(
        identity(value(0), 0, what="By induction on k. At the root, where j − 1 = 0"),
        identity(
            value(k + 1), 2 * value(k) + x[k + 1], what="One more digit doubles the value and adds itself"
        ),
        identity(j - 1, 2 * (parent - 1) + last_digit, what="So does j − 1, from its parent ⌈j/2⌉"),
    )


@claim(
    "property2",
    "The closed form of Eq 9 equals the recursion of Eq 7, for every j and k.",
    note="The paper's proof and example count j from 0, where Eq 7, Eq 8 and Theorem 1 count from 1.",
)
def property2() -> Evidence:
    residuals = symbolic.shift_induction(place=place_in_shift)
    stages = (
        "By induction, with symbolic k and digits. At k = 0",
        "The step for odd j",
        "The step for even j",
    )
    return together(*(identity(left, 0, what=stage) for left, stage in zip(residuals, stages, strict=True)))


def _collapses(g: int, most: int) -> list[tuple[int, int]]:
    """n and k, at each n from 2g on."""
    return [(vector.n, vector.k) for vector in steps([0.0] * most, g, 1) if vector.n >= 2 * g]


@claim(
    "proposition1",
    "The recursion takes one step for each collapse, and there are O(log₂(n/(g − 1))) of them.",
    "checked",
    note="The count is k = ⌈log₂(n/g)⌉ − 1. Our copy has log₂ n/(g − 1), perhaps with its brackets lost.",
)
def proposition1() -> Evidence:
    runs = [(f"g = {g}, n = {n}", g, n, k) for g in range(2, 6) for n, k in _collapses(g, 300)]
    exact = ((at, (math.ceil(n / g) - 1).bit_length() - 1, k) for at, g, n, k in runs)
    return limited(
        together(
            facts(
                "2ᵏ ≤ n/(g − 1), for g = 2…5 and n = 2g…300",
                ((at, 2**k * (g - 1) <= n) for at, g, n, k in runs),
            ),
            cases("k = ⌈log₂(n/g)⌉ − 1", exact),
        ),
        "as an equation for k",
        cases("one run", [("g = 2, n = 8", (8 // (2 - 1)).bit_length() - 1, _collapses(2, 8)[-1][1])]),
    )


@claim(
    "proposition2",
    "Eq 9 takes 2k − 1 operations, which is a constant once n and g are fixed.",
    "checked",
    note="That is O(1) only with n held fixed, as the recursion then is too. Both grow as log n.",
)
def proposition2() -> Evidence:
    def product(digits: Iterable[Any]) -> Any:
        return functools.reduce(
            operator.add, (digit * place_in_shift(i) for i, digit in enumerate(digits, 1))
        )

    def operations(j: int, k: int) -> int:
        return cost(product, codeword(j, k)).flops

    short, long = (operations(1, _collapses(2, n)[-1][1]) for n in (8, 1024))
    return limited(
        cases(
            "the operations counted, at every node for k = 1…7",
            ((f"j = {j}, k = {k}", 2 * k - 1, operations(j, k)) for j, k in _NODES),
        ),
        "as a count that does not grow with n",
        cases("two runs", [("g = 2, n = 1024, the count for n = 8 is too small:", short, long)]),
    )
