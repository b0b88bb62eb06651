"""Eq 7, 8 and 9 as functions, and the induction over the binary tree that runs them for a symbolic j and k."""

import functools
from collections.abc import Sequence
from typing import Any

import sympy

from ....numeric.published.variances import add_all
from ...claim import shared
from ...evidence import Evidence, identity, together
from ...induction.trial import Trial, by_running
from ...induction.values import Row

k = sympy.Symbol("k", integer=True, nonnegative=True)
parent = sympy.Symbol("a", integer=True, positive=True)  # its children are j = 2a − 1 and j = 2a
x: Any = sympy.Function("x", integer=True)


def recursive_shift(j: int, k: int, zero: Any = 0) -> Any:
    """Eq 7."""
    if k == 0:
        return zero
    if j % 2:
        return recursive_shift(1 + (j - 1) // 2, k - 1, zero)
    return recursive_shift(j - 1, k, zero) + 2 ** (k - 1)


def codeword(j: int, k: int) -> list[int]:
    """Definition 2: for each step of the path to j, whether Eq 7 added a term there."""
    return [*codeword((j + 1) // 2, k - 1), 1 - j % 2] if k else []


def place_in_index(i: Any, k: Any) -> Any:
    """The value of digit i in Eq 8."""
    return 2 ** (k - i)


def place_in_shift(i: Any) -> Any:
    """The value of digit i in Eq 9."""
    return 2 ** (i - 1)


def times_places(digits: Sequence[Any]) -> Any:
    """The product of a codeword with the vector B."""
    return add_all(digits[i] * place_in_shift(i + 1) for i in range(len(digits)))


def closed_shift(j: int, k: int) -> int:
    """Eq 9."""
    return times_places(codeword(j, k)) if k else 0


def child_shift(trial: Trial, digit: int, inherited: Any) -> Any:
    """Eq 7 for a child at level k + 1. It must go back to level k just once, and there to its parent."""
    visits = []

    def recursion(j: Any, level: Any, zero: Any) -> Any:
        if level != k:
            return trial.unfold(recursive_shift, j, level, zero)
        visits.append(j)
        return inherited

    trial.lemmas[recursive_shift] = recursion
    shift = recursion(2 * parent - 1 + digit, k + 1, 0)
    trial.require([sympy.expand(j) for j in visits] == [parent], "the recursion goes to the parent")
    return shift


def _root(trial: Trial) -> None:
    trial.equal(trial.unfold(codeword, 1, 0).length, 0, "the length of the root's codeword")
    trial.equal(trial.unfold(recursive_shift, 1, 0), 0, "the root's shift")


def _children(trial: Trial) -> None:
    def inherited(j: Any, level: Any) -> Row:
        trial.equal(j, parent, "the parent")
        return Row(trial, level, lambda t: x(t + 1))

    trial.lemmas[codeword] = inherited
    for digit in (0, 1):
        longer = Row(trial, k + 1, lambda t, last=digit: x(t + 1) if trial.decide(t < k) else last)
        trial.same(trial.unfold(codeword, 2 * parent - 1 + digit, k + 1), longer, "the codeword")
        before, shift = trial.flops, sympy.Symbol("c")
        trial.same(child_shift(trial, digit, trial.number(shift)), shift + digit * 2**k, "the shift")
        trial.equal(trial.flops - before, digit, "the count of additions")


@shared
def induction() -> Evidence:
    return by_running(
        "By induction on k, for every j. The root has no digit and the shift 0. Child j = 2a − 1 + d takes one "
        "step to its parent a, appends the digit d, and adds d·2ᵏ to the shift, in d additions",
        _root,
        _children,
    )


def _value(place: Any, length: Any) -> Any:
    i = sympy.Symbol("i", integer=True)
    digits: Any = sympy.IndexedBase("x", integer=True)
    return sympy.Sum(digits[i] * place(i), (i, 1, length)), digits[k + 1]


@shared
def index_is_read_forward() -> Evidence:
    (root, _), (short, _), (long, digit) = (
        _value(functools.partial(place_in_index, k=length), length) for length in (0, k, k + 1)
    )
    what = "In Eq 8 the root is 0, and a digit more doubles the value and adds itself, as j − 1 = 2(a − 1) + d does"
    return together(induction(), identity([root, long], [0, 2 * short + digit], what=what))


@shared
def shift_is_read_backward() -> Evidence:
    (root, _), (short, _), (long, digit) = (_value(place_in_shift, length) for length in (0, k, k + 1))
    what = "In Eq 9 too the root is 0, and the digit d adds d·2ᵏ"
    return together(induction(), identity([root, long], [0, short + digit * 2**k], what=what))
