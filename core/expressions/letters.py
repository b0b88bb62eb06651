"""The letters that mean the same in every formula."""

from typing import Any, TypeAlias

import sympy

from ..parameters import symbol

# A SymPy expression. Its operators defeat static checking, hence Any.
Expr: TypeAlias = Any

Y: Expr = sympy.IndexedBase("Y", real=True)  # Y[1] … Y[n] are the observations
Ybar: Expr = symbol("Ybar")  # their mean
n: Expr = symbol("n")  # their number
t: Expr = symbol("t")  # the argument of a window or a weight


def index(name: str) -> Expr:
    """The index of a sum. SymPy must assume nothing of its sign, or it would drop an Abs."""
    return sympy.Symbol(name, integer=True)


def letters_in(expression: Expr) -> set[Expr]:
    """The free symbols, without the observations and their mean."""
    return {x for x in expression.free_symbols if type(x) is not sympy.Indexed} - {Y.label, Ybar}


def has_data(expression: Expr) -> bool:
    return expression.has(sympy.Indexed, Ybar)
