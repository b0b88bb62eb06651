"""Formulas that hold for some sizes: substituting into them, comparing them, and joining them as cases."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

import sympy

from ...core import TooLarge
from ...core.budget import within
from ..algebra.factoring import tidy
from ..derivation.closed_forms import Piece
from ..expr import Expr

NO_VALUE = (sympy.nan, sympy.zoo)
_SECONDS_FOR_PIECES = 15


def put(expression: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """A simultaneous substitution. A case that divides by 0 may not apply, so conditions come first."""
    if all(old == new for old, new in values.items()):
        return expression
    if expression.has(sympy.Order):  # which has rules of its own for its variable
        return expression.subs(values)
    if expression.is_Piecewise:
        cases = [(value, put(condition, values)) for value, condition in expression.args]
        kept = [(put(value, values), condition) for value, condition in cases if condition is not sympy.false]
        return sympy.Piecewise(*kept) if kept else sympy.nan
    try:
        return sympy.S(expression.xreplace(values))
    except (TypeError, ZeroDivisionError):  # SymPy will not order nan, or take a remainder modulo 0
        return sympy.nan if isinstance(expression, sympy.Expr) else sympy.false


def piecewise(pieces: list[Piece]) -> Expr:
    """A Piecewise that is nan where no piece holds. Pieces of one value share a case."""
    cases: dict[Expr, list[Expr]] = {}
    for value, condition in pieces:
        cases.setdefault(value, []).append(condition)
    return sympy.Piecewise(*((v, sympy.Or(*held)) for v, held in cases.items())) if cases else sympy.nan


def derived_in_time(pieces: Iterator[Piece]) -> list[Piece]:
    """The first piece, and as many more as there is time for."""
    found = list(islice(pieces, 1))
    with suppress(TooLarge):
        within(_SECONDS_FOR_PIECES, lambda: found.extend(pieces))
    return found


def are_equal(one: Expr, other: Expr) -> bool:
    """True only if two formulas are the same, up to their spelling."""
    with suppress(TooLarge, ZeroDivisionError):
        return one == other or within(2, lambda: tidy(one - other)) == 0
    return False
