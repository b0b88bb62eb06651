"""Sums that hold a Piecewise.

SymPy's Sum moves a Piecewise to the front of its summand, even out of an inner sum whose index it tests, and so
changes the value. The `Sum` here does not, and `mended` puts back what a caller's Sum has moved.
"""

from collections.abc import Sequence

import sympy

from ..errors import BadParameter
from .letters import Expr

REPEATED: Expr = (sympy.Sum, sympy.Product, sympy.Integral)  # SymPy treats them alike


class Sum(sympy.Sum):
    """A sum that leaves its summand as it is, also when a substitution or a pickle builds it anew."""

    __slots__ = ()

    def __new__(cls, summand: Expr, *limits: Expr) -> Expr:
        summand = sympy.S(summand)
        if not summand.has(sympy.Piecewise):
            return sympy.Sum(summand, *limits)
        first = summand.args if isinstance(summand, sympy.Sum) else (summand,)
        made: Expr = sympy.Expr.__new__(cls, *first, *(sympy.Tuple(*limit) for limit in limits))
        made.is_commutative = True
        return made


def mended(cases: Expr, enclosing: set[Expr]) -> Expr:
    """A Piecewise as it is, or if it tests the index of a sum within it, moved back into that sum."""
    values, conditions = zip(*(case.args for case in cases.args), strict=True)
    escaped = _indices(values) & (
        set().union(*(condition.free_symbols for condition in conditions)) - enclosing
    )
    return _merged(values, conditions, escaped) if escaped else cases


def _merged(values: Sequence[Expr], conditions: Sequence[Expr], escaped: set[Expr]) -> Expr:
    """The values differ only within sums over the escaped indices, so they are walked side by side."""
    first = values[0]
    if len(set(values)) == 1:
        return first
    # The cases of a sum elsewhere change nothing here, so its index may take any value.
    elsewhere = dict.fromkeys(escaped - _indices(values), sympy.S.One)
    conditions, escaped = (
        [sympy.S(condition.xreplace(elsewhere)) for condition in conditions],
        escaped - set(elsewhere),
    )
    if not escaped:
        return sympy.Piecewise(*zip(values, conditions, strict=True))
    if all(isinstance(value, REPEATED) and value.limits == first.limits for value in values):
        summands = [value.function for value in values]
        kind = Sum if isinstance(first, sympy.Sum) else first.func
        return kind(_merged(summands, conditions, escaped - set(first.variables)), *first.limits)
    if all(value.is_Pow and value.exp == first.exp for value in values):
        return _merged([value.base for value in values], conditions, escaped) ** first.exp
    if (first.is_Add or first.is_Mul) and all(value.func is first.func for value in values):
        shared = set(first.args).intersection(*(value.args for value in values))
        own = [{_outline(x): x for x in value.args if x not in shared} for value in values]
        if all(
            len(x) + len(shared) == len(v.args) and x.keys() == own[0].keys()
            for x, v in zip(own, values, strict=True)
        ):
            return first.func(
                *shared, *(_merged([x[key] for x in own], conditions, escaped) for key in own[0])
            )
    names = ", ".join(sorted(map(str, escaped)))
    raise BadParameter(
        f"SymPy has moved a Piecewise that tests {names} out of the sum over {names}, which changes its value: "
        "write the cases with Min, Max or Heaviside, or give a Formula as text to core.parse"
    )


def _indices(values: Sequence[Expr]) -> set[Expr]:
    return {index for value in values for part in value.atoms(*REPEATED) for index in part.variables}


def _outline(part: Expr) -> Expr:
    """The part with its summands left out."""
    return part.xreplace({x: sympy.Function("sum")(*sympy.flatten(x.limits)) for x in part.atoms(*REPEATED)})
