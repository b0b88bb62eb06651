"""The verdict on a claim that ends in O(…)."""

import contextlib
from dataclasses import replace
from typing import Any

import sympy

from ...core import BadParameter
from ..prover.orders import Bound, without_defined_symbols
from ..prover.problem import Problem, without_floats
from ..prover.proof import REFUSALS
from ..prover.search import Search
from .outcome import Outcome, spelled

MAX_POINTS = 12


def compare_orders(stated: Problem) -> Outcome:
    """Whether the two sides differ by no more than their O(…), with the other symbols fixed."""
    if any(hasattr(number, "radius") for number in sympy.Tuple(stated.left, stated.right).atoms(sympy.Float)):
        return Outcome("undecided", "A rounded number has no place beside an O(…) term: give it exactly.")
    (left, own), (right, other) = (_parted(side) for side in (stated.left, stated.right))
    orders = [order for order in (own, other) if order is not None]
    growing = orders[0].variables[0]
    if orders[-1].variables != (growing,):
        raise BadParameter("the two O(…) terms must be in the same symbol")
    widest = orders[0] if orders[0].contains(orders[-1]) else orders[-1]
    difference = without_floats("a side", left - right)
    problem = without_defined_symbols(replace(stated, left=difference, right=widest.expr), growing)
    size, limit = f"O({widest.expr})", f"as {growing} grows"
    bound = _bound(problem, growing)
    if bound is not None and not bound.can_grow:
        return Outcome(
            "undecided", f"The domain was not shown to let {growing} grow with the other symbols fixed."
        )
    fixed = replace(
        problem,
        left=sympy.S.Zero,
        right=sympy.S.Zero,
        where=sympy.And(*(fact for fact in sympy.And.make_args(problem.where) if not fact.has(growing))),
        originals={original: ours for original, ours in problem.originals.items() if ours != growing},
    )
    points = Search(fixed).inside(MAX_POINTS)
    if bound is not None and bound.holds and points:
        if widest != orders[0]:
            return Outcome("undecided", f"The second side is known only to {size}: expand it further.")
        text = f"Equal up to {size} {limit}" + (f", for all fixed {fixed.domain()}" if fixed.symbols else "")
        return Outcome("proved", f"{text}.", valid_for=stated.where)
    for point in points:
        sides = {name: getattr(problem, name).xreplace(point) for name in ("left", "right", "where")}
        there = _bound(replace(problem, **sides), growing) if point else bound
        if there is not None and there.excess is not None:
            start = f"At {spelled(point)} the" if point else "The"
            text = f"{start} two differ by a term of order {sides['right'] * growing**there.excess} {limit}"
            return Outcome(
                "refuted", f"{text}, which is not {size}.", problem.for_caller(point | {growing: sympy.oo})
            )
    return Outcome(
        "undecided", f"No proof was found that the difference is {size} {limit}, and no counterexample."
    )


def _parted(side: Any) -> tuple[Any, Any]:
    orders = [part for part in sympy.Add.make_args(side) if part.is_Order]
    rest = sympy.Add(*(part for part in sympy.Add.make_args(side) if not part.is_Order))
    if rest.has(sympy.Order) or len(orders) > 1:
        raise BadParameter(f"a side may have one O(…), as a term of its own, and {side} does not: expand it")
    return rest, orders[0] if orders else None


def _bound(problem: Problem, growing: Any) -> Bound | None:
    with contextlib.suppress(*REFUSALS):
        return Bound(problem, growing)
    return None
