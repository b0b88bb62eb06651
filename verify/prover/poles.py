"""Whether both sides have a value all over the domain, so that a proof needs no proviso."""

from collections.abc import Iterator
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .problem import Problem

_TOTAL = (
    *(sympy.Add, sympy.Mul, sympy.floor, sympy.ceiling, sympy.Abs, sympy.sign, sympy.Max, sympy.Min),
    *(sympy.exp, sympy.sin, sympy.cos, sympy.KroneckerDelta, sympy.Indexed, AppliedUndef),
)


def is_total(problem: Problem) -> bool:
    """True only if that is proved."""
    danger = sympy.Or(*dangers(problem.left), *dangers(problem.right))
    if danger in (sympy.true, sympy.false):
        return not danger
    from .solver import Solver

    return Solver().solve([problem.where, danger]) is None


def dangers(node: Any) -> Iterator[Any]:
    """Conditions, of which one is true wherever the expression has no value."""
    parts = node.args
    if node.is_Pow or node.func is sympy.Mod:
        divisor = node.base if node.is_Pow else node.args[1]
        if not (divisor.is_zero is False or (node.is_Pow and node.exp.is_nonnegative)):
            yield sympy.Eq(divisor, 0, evaluate=False)
    elif node.is_Piecewise:
        yield sympy.S(node.args[-1].cond is not sympy.true)
        tests = node.atoms(sympy.core.relational.Relational)
        parts = [*(value for value, _ in node.args), *(side for test in tests for side in test.args)]
        yield sympy.S(not all(side.is_real for test in tests for side in test.args))
    elif isinstance(node, sympy.Sum):
        # What the domain says of a symbol is not true of an index with its name.
        ends = [end for _, *pair in node.limits for end in pair]
        inner = sympy.Or(*(danger for part in (node.function, *ends) for danger in dangers(part)))
        yield sympy.S(inner is not sympy.false or not all(end.is_integer for end in ends))
        parts = ()
    elif isinstance(node, sympy.Indexed):
        parts = node.indices
    elif not isinstance(node, _TOTAL):
        yield sympy.S(not (node.is_Symbol or (node.is_Atom and node.is_finite)))
        parts = ()
    for part in parts:
        yield from dangers(part)
