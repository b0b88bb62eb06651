"""Where the subvectors of dynamic overlapping batch means start (Chih 2019)."""

from collections.abc import Callable
from typing import Any

import sympy

from ..core import BadParameter
from ..core.budget import limited
from .arguments import whole
from .expr import Expr

MAX_COLLAPSES = 1000


def _place(position: Any) -> Any:
    """What digit number `position` of a codeword adds to the shift (Eq 9)."""
    return 2 ** (position - 1)


def _child(parent_shift: Any, is_even: Any, k: Any) -> Any:
    """Eq 7: subvector j inherits the shift of ⌈j/2⌉, and an even j lies half a batch further on."""
    return parent_shift + is_even * 2 ** (k - 1)


def codeword(j: int, k: int) -> tuple[int, ...]:
    """The path to subvector j in the binary tree of k collapses: the k binary digits of j − 1.

    >>> codeword(j=2, k=3)
    (0, 0, 1)
    """
    j, k = whole("j", j), whole("k", k, least=0, most=MAX_COLLAPSES)
    if j > 2**k:
        raise BadParameter(f"j must be at most 2**k = {2**k}, not {j}")
    return tuple((j - 1) >> place & 1 for place in reversed(range(k)))


def shift_index(j: int, k: int, subvectors: int, *, method: str = "closed") -> Expr:
    """How many observations come before subvector j after k collapses. j counts from 1.

    `method` is "closed" for the closed form of Eq 9, or "recursion" for Eq 7.

    >>> [shift_index(j, k=3, subvectors=8) for j in range(1, 9)]
    [0, 4, 2, 6, 1, 5, 3, 7]
    """
    j, k, subvectors = (
        whole("j", j),
        whole("k", k, least=0, most=MAX_COLLAPSES),
        whole("subvectors", subvectors),
    )
    if subvectors.bit_count() != 1:
        raise BadParameter(f"subvectors must be a power of two (1, 2, 4, …), not {subvectors}")
    if j > min(2**k, subvectors):
        raise BadParameter(f"j must be at most min(2**k, subvectors) = {min(2**k, subvectors)}, not {j}")
    if method == "closed":
        return sympy.Integer(sum(digit * _place(at) for at, digit in enumerate(codeword(j, k), 1)))
    if method != "recursion":
        raise BadParameter(f'method must be "closed" or "recursion", not {method!r}')
    shift, ancestors = 0, [j]
    for _ in range(k):
        ancestors.append((ancestors[-1] + 1) // 2)
    for step, node in enumerate(reversed(ancestors[:-1]), 1):
        shift = _child(shift, node % 2 == 0, step)
    return sympy.Integer(shift)


@limited
def shift_induction(place: Callable[[Expr], Expr] = _place) -> tuple[Expr, Expr, Expr]:
    """The closed form minus the recursion: at k = 0, and in the step to k + 1 for odd and for even j.

    The step is done for a symbolic k and symbolic digits, so three zeros prove the closed form.
    `place(i)` is the value of digit i.

    >>> shift_induction()
    (0, 0, 0)
    """
    k, position = sympy.Symbol("k", integer=True, nonnegative=True), sympy.Symbol("i", integer=True)
    digits: Any = sympy.IndexedBase("x")

    def closed(length: Expr) -> Expr:
        return sympy.Sum(digits[position] * place(position), (position, 1, length))

    # j − 1 = 2(⌈j/2⌉ − 1) + (1 if j is even), so a child's codeword is its parent's and that one digit more.
    longer = closed(k) + closed(k + 1).function.subs(position, k + 1)
    odd, even = (
        sympy.simplify(longer.xreplace({digits[k + 1]: last}) - _child(closed(k), last, k + 1))
        for last in (0, 1)
    )
    return closed(0).doit(), odd, even
