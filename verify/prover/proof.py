"""A proof by cases. Each step keeps the value of both sides at every point where they have one."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import sympy

from . import sums
from .algebra import vanishes
from .branches import branches, with_floor
from .problem import Problem

MAX_CASES = 1_500
MAX_RESIDUES = 30
MAX_HINTS = 12

Facts = tuple[Any, ...]
# A case is a replacement to make in both sides, and what is then known.
Case = tuple[dict[Any, Any], Facts]


class Proof:
    """An attempt on a problem. If it fails, `hints` are points at which the open cases may be false."""

    def __init__(self, problem: Problem) -> None:
        self.hints: list[dict[Any, Any]] = []
        self._relation = problem.relation
        self._cases_left = MAX_CASES
        stated = _sealed(sympy.Tuple(problem.left, problem.right, problem.where))
        # As floors, remainders escape SymPy's own rewriting of them.
        stated = stated.replace(lambda node: isinstance(node, sympy.Mod), with_floor)
        stated = stated.replace(lambda node: node in (sympy.nan, sympy.zoo), lambda _: sympy.Dummy())
        left, right, where = sums.with_own_indices(stated)
        self.holds = self._prove(sympy.Tuple(left, right), tuple(sympy.And.make_args(where)))

    def _prove(self, sides: Any, facts: Facts, is_new: bool = False) -> bool:
        self._cases_left -= 1
        if self._cases_left < 0 or len(self.hints) >= MAX_HINTS:
            return False
        sides = sums.closed(sides)
        if any(side in (sympy.nan, sympy.zoo) for side in sides):
            return True  # the case is a pole, so nothing is claimed of it
        difference = sides[0] - sides[1]
        if self._relation(0, 0) and vanishes(difference):
            return True
        if is_new and self.solver.solve(facts) is None:
            return True  # the case cannot arise
        for split in (self._equation, self._branches, self._residues, self._floor, self._sum):
            if (cases := split(difference, facts)) is not None:
                # Every case is tried, since a later one may give the hint that refutes.
                results = [
                    self._prove(sides.xreplace(change), known, known != facts) for change, known in cases
                ]
                return all(results)
        denial = self._relation(difference, 0, evaluate=False).negated
        hint = self.solver.solve((*facts, denial), defined=difference)
        self.hints += [] if hint is None else [hint]
        return hint is None

    @functools.cached_property
    def solver(self) -> Any:
        from .solver import Solver  # most identities need none, and it is slow to load

        return Solver()

    def _equation(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Use a known equation to remove a symbol."""
        for symbol, value in definitions(facts).items():
            if symbol in difference.free_symbols:
                return [({symbol: value}, facts)]
        return None

    def _branches(self, difference: Any, facts: Facts) -> list[Case] | None:
        for node in _outermost_first(difference):
            if (pieces := branches(node)) is not None:
                cases = []
                for value, condition in pieces:
                    cases.append(({node: value}, (*facts, *sympy.And.make_args(condition))))
                    facts = (*facts, *sympy.And.make_args(sympy.Not(condition)))
                if pieces[-1][1] is not sympy.true:  # a missing case is no pole, and must not arise
                    cases.append(({node: sympy.Dummy()}, facts))
                return cases
        return None

    def _residues(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Take a number by its remainder, which removes ⌊n/3⌋ or (−1)ⁿ."""
        for node in _outermost_first(difference):
            if (rewritten := with_floor(node)) is not None:
                return [({node: rewritten}, facts)]
            is_sign = node.is_Pow and node.base == -1
            if not (is_sign or isinstance(node, sympy.floor)):
                continue
            argument = sympy.expand(node.args[-1])
            plain = (-1) ** argument if is_sign else sympy.floor(argument)
            if argument != node.args[-1] or (plain != node and not plain.has(sympy.floor, sympy.ceiling)):
                return [({node: plain}, facts)]
            terms: Any = [
                term.as_coeff_Mul() for term in sympy.Add.make_args(argument / (2 if is_sign else 1))
            ]
            for symbol in sorted(argument.free_symbols, key=sympy.default_sort_key):
                modulus = math.lcm(*(scale.q for scale, rest in terms if rest.has(symbol)))
                if symbol.is_integer and 1 < modulus <= MAX_RESIDUES and argument.is_polynomial():
                    quotient = sympy.Dummy(integer=True)
                    values = [modulus * quotient + remainder for remainder in range(modulus)]
                    return [({symbol: v}, (*facts, sympy.Eq(symbol, v, evaluate=False))) for v in values]
                if symbol.is_real and not (symbol.is_integer or symbol.is_Dummy or is_sign):
                    rest = sympy.Dummy(nonnegative=True)
                    value = modulus * sympy.Dummy(integer=True) + rest
                    return [
                        ({symbol: value}, (*facts, sympy.Eq(symbol, value, evaluate=False), rest < modulus))
                    ]
        return None

    def _floor(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Replace a floor that the facts fix, such as ⌊p/m⌋ for 0 ≤ p < m."""
        for node in _outermost_first(difference):
            for value in map(sympy.Integer, (0, -1, 1) if isinstance(node, sympy.floor) else ()):
                if self.solver.solve((*facts, sympy.Ne(node, value, evaluate=False)), defined=node) is None:
                    return [({node: value}, facts)]
        return None

    def _sum(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Close a sum by induction, if its partial sums have a value at every step."""
        for node in _outermost_first(difference):
            if not isinstance(node, sympy.Sum) or (partial := sums.partial_sums(node)) is None:
                continue
            index, low, high = node.limits[0]
            steps = (index >= sympy.Min(low - 1, high), index <= sympy.Max(low - 1, high))
            for power in sorted(partial.atoms(sympy.Pow), key=sympy.default_sort_key):
                pole = sympy.Eq(power.base, 0)
                regular = sympy.And(power.exp >= 0) if power.exp.is_real else sympy.false
                if self.solver.solve((*facts, *steps, pole, ~regular)) is None:
                    continue
                if power.base.has(index) or pole in facts or ~pole in facts:
                    break
                return [({}, (*facts, pole)), ({}, (*facts, ~pole))]
            else:
                return [({node: partial.xreplace({index: high})}, facts)]
        return None


def definitions(facts: Facts) -> dict[Any, Any]:
    """Symbols that the equations among the facts give in terms of the other symbols."""
    found: dict[Any, Any] = {}
    for fact in facts:
        if fact.func is not sympy.Eq or fact.has(sympy.Sum, sympy.Product, sympy.Piecewise):
            continue
        gap = (fact.lhs - fact.rhs).xreplace(found)
        # A symbol is preferred to a quotient that was brought in for it, which would undo that step.
        for symbol in sorted(gap.atoms(sympy.Symbol), key=lambda s: (s != fact.lhs, s.sort_key())):
            slope = gap.coeff(symbol)
            if slope.is_Rational and slope != 0 and not (value := symbol - gap / slope).has(symbol):
                found = {old: known.xreplace({symbol: value}) for old, known in found.items()} | {
                    symbol: value
                }
                break
    return found


def _outermost_first(expression: Any) -> Iterator[Any]:
    """The parts that must have a value if the whole has one, and that hold no index of a sum."""
    yield expression
    is_strict = expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function
    if isinstance(expression, sympy.Indexed):
        parts = expression.indices
    elif isinstance(expression, sympy.Sum | sympy.Product):
        parts = expression.limits[-1][1:]
    else:
        parts = expression.args if is_strict and branches(expression) is None else ()
    for part in parts:
        yield from _outermost_first(part)


def _sealed(expression: Any) -> Any:
    """Hide integrals, limits and the like in unknown functions, where no substitution can reach inside."""
    hidden: dict[Any, Any] = {}
    for node in sympy.preorder_traversal(expression):
        binds = isinstance(node, sympy.Derivative | sympy.Limit) or getattr(node, "bound_symbols", None)
        if (binds or isinstance(node, sympy.Integral)) and not isinstance(node, sympy.Sum | sympy.Product):
            unknown: Any = sympy.Function(f"sealed {len(hidden)}")
            hidden.setdefault(node, unknown(0, *sorted(node.free_symbols, key=sympy.default_sort_key)))
    return expression.xreplace(hidden)
