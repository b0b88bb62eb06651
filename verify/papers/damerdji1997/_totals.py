"""Sums over any number of unknown terms, which let a recursion be proved for all lengths at once."""

from collections.abc import Sequence
from typing import Any

import sympy


def total(term: Any, values: Sequence[Any], count: Any, last: Sequence[Any] | None = None) -> Any:
    """The sum of `term`, a polynomial in `values`, over `count` unknown cases and then the `last` one.

    By linearity each monomial sums to an unknown of its own, and a constant to `count` times itself.
    """

    def monomial_sum(powers: tuple[int, ...]) -> Any:
        return sympy.Symbol(f"sum_{'_'.join(map(str, powers))}", real=True) if any(powers) else count

    earlier = sum(c * monomial_sum(powers) for powers, c in sympy.Poly(term, *values).terms())
    return earlier if last is None else earlier + term.xreplace(dict(zip(values, last, strict=True)))
