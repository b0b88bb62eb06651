"""Cases inside nested sums and integrals, in a form that SymPy leaves in place.

Whenever SymPy builds a sum, it moves a Piecewise that holds the sum's index to the front, also out of an inner sum
whose own index it tests. Here that is undone, and such cases become products of steps, which nothing moves.
"""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ...core import BadParameter
from ...core.expressions.sums import REPEATED, mended

_POLE_FREE = (
    *(AppliedUndef, sympy.floor, sympy.ceiling, sympy.Abs, sympy.sign, sympy.Heaviside),
    *(sympy.KroneckerDelta, sympy.exp, sympy.sin, sympy.cos, sympy.Piecewise),
)


def in_place(node: Any, enclosing: frozenset[Any] = frozenset()) -> Any:
    """The expression as its writer meant it, in SymPy's own sums."""
    if not node.has(sympy.Piecewise):
        return node
    if node.is_Piecewise:
        node = mended(node, set(enclosing))
    if not isinstance(node, REPEATED):
        return node.func(*(in_place(part, enclosing) for part in node.args))
    own = set(node.variables)

    def would_move(part: Any) -> bool:
        return part.is_Piecewise and part.has(*enclosing) and any(case.cond.has(*own) for case in part.args)

    term = in_place(node.function, enclosing | own).replace(would_move, _as_steps)
    return (sympy.Sum if isinstance(node, sympy.Sum) else node.func)(term, *node.limits)


def _as_steps(cases: Any) -> Any:
    """Each value is then worked out at every point, so none may have a pole."""
    if cases.args[-1].cond is not sympy.true or any(_may_have_a_pole(case.expr) for case in cases.args):
        raise BadParameter(
            f"SymPy moves {cases} out of an inner sum or integral, which changes its value: "
            "give all the limits to one Sum or Integral, or split the inner one at the cases"
        )
    total, untaken = sympy.S.Zero, sympy.S.One
    for value, condition in cases.args:
        total += untaken * _step(condition) * value
        untaken *= _step(sympy.Not(condition))
    return total


def _may_have_a_pole(value: Any) -> bool:
    powers = value.atoms(sympy.Pow)
    return any(power.base.is_zero is not False and not power.exp.is_nonnegative for power in powers) or any(
        not isinstance(call, _POLE_FREE) for call in value.atoms(sympy.Function)
    )


def _step(condition: Any) -> Any:
    """1 where the condition holds, and 0 elsewhere."""
    if condition in (sympy.true, sympy.false):
        return sympy.S(int(bool(condition)))
    if isinstance(condition, sympy.Eq | sympy.Ne):
        equal = sympy.KroneckerDelta(*condition.args)
        return equal if isinstance(condition, sympy.Eq) else 1 - equal
    if condition.is_Relational:
        at_0: Any = int("=" in condition.rel_op)
        return sympy.Heaviside(condition.gts - condition.lts, at_0)
    condition = condition.to_nnf()
    if isinstance(condition, sympy.And):
        return sympy.Mul(*map(_step, condition.args))
    if isinstance(condition, sympy.Or):
        return 1 - sympy.Mul(*(_step(sympy.Not(part)) for part in condition.args))
    raise BadParameter(
        f"the condition {condition} in a nested sum must be made of equations and inequalities"
    )
