"""A proof by cases. Each step keeps the value of both sides at every point where they have one."""

import contextlib
import functools
import math
from collections.abc import Iterator
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ...core.expressions.sums import REPEATED
from . import sums
from .algebra import vanishes
from .branches import branches, with_floor
from .elimination import Diverges
from .expansion import closed_form
from .guards import Beyond, Region, definitions, guard
from .problem import Problem
from .sequences import coefficient_cases

MAX_CASES = 1_500
MAX_RESIDUES = 30
MAX_HINTS = 12
MAX_WIDTH = 4

# SymPy refuses some steps, such as ordering a value that turns out complex. Then there is no proof.
REFUSALS = (
    TypeError,
    ValueError,
    ArithmeticError,
    NotImplementedError,
    RecursionError,
    sympy.PolynomialError,
    Beyond,
)
_ORDERS = (sympy.Ge, sympy.Gt, sympy.Le, sympy.Lt)

Facts = tuple[Any, ...]
# A case is a replacement to make in both sides, and what is then known.
Case = tuple[dict[Any, Any], Facts]


class Proof:
    """An attempt on a problem. If it fails, `hints` are points at which the open cases may be false."""

    def __init__(self, problem: Problem) -> None:
        self.hints: list[dict[Any, Any]] = []
        self.may_diverge = False
        self._regions: dict[Facts, Region] = {}
        self._relation = problem.relation
        self._cases_left = MAX_CASES
        stated = sums.sealed(sympy.Tuple(problem.left, problem.right, problem.where))
        # As floors, remainders escape SymPy's own rewriting of them.
        stated = stated.replace(lambda node: isinstance(node, sympy.Mod), with_floor)
        stated = stated.replace(lambda node: node in (sympy.nan, sympy.zoo), lambda _: sympy.Dummy())
        left, right, where = sums.with_own_indices(stated)
        self._rounding = problem.rounding
        self._given = (
            *sympy.ordered(sympy.And.make_args(where)),
            *(self._rounding.bounds() if self._rounding else ()),
        )
        self.holds = self._prove(sympy.Tuple(left, right), self._given)

    def _prove(self, sides: Any, facts: Facts, is_new: bool = False) -> bool:
        self._cases_left -= 1
        if self._cases_left < 0 or len(self.hints) >= MAX_HINTS:
            return False
        sides = sums.closed(sides)
        if any(node in (sympy.nan, sympy.zoo) for side in sides for node in _outermost_first(side)):
            return True  # the case is a pole, so nothing is claimed of it
        difference = sides[0] - sides[1]
        if self._relation(0, 0) and (
            vanishes(difference) or (self._rounding and self._rounding.cancels(difference))
        ):
            return True
        if is_new and self.solver.solve(facts) is None:
            return True  # the case cannot arise
        for split in self._splits():
            if (cases := split(difference, facts)) is not None:
                # Every case is tried, since a later one may give the hint that refutes.
                is_checked = split == self._closed_form
                results = [
                    self._prove(sides.xreplace(change), known, known != facts and not is_checked)
                    for change, known in cases
                ]
                return all(results)
        return self._last_step(difference, facts)

    def _splits(self) -> tuple[Any, ...]:
        removals = self._equation, self._branches, self._residues, self._floor
        return *removals, self._closed_form, self._sum, self._roots, self._narrow

    def _last_step(self, difference: Any, facts: Facts) -> bool:
        if self._relation(0, 0) and difference.has(sympy.Sum) and self._by_coefficients(difference, facts):
            return True
        wholes = (
            node for node in _outermost_first(difference) if isinstance(node, sympy.Sum | sympy.Product)
        )
        if spelled := {node: total for node in wholes if (total := sums.written_out(node)) is not None}:
            return self._prove(sympy.Tuple(difference.xreplace(spelled), 0), facts)
        claim: Any = self._relation(difference, 0, evaluate=False)
        hint = self.solver.solve((*facts, claim.negated), defined=difference)
        self.hints += [] if hint is None else [hint]
        return hint is None

    @functools.cached_property
    def solver(self) -> Any:
        from .solver import Solver  # most identities need none, and it is slow to load

        return Solver()

    def _region(self, facts: Facts) -> Region:
        return self._regions.setdefault(facts, Region(facts))

    def _by_coefficients(self, difference: Any, facts: Facts) -> bool:
        relation, self._relation = self._relation, sympy.Eq
        try:
            cases = coefficient_cases(difference, self._region(facts))
            return all(self._prove(sympy.Tuple(value, 0), known) for known, value in cases)
        except Beyond:
            return False
        finally:
            self._relation = relation

    def _equation(self, difference: Any, facts: Facts, usable: Facts | None = None) -> list[Case] | None:
        """Use a known equation to remove a symbol."""
        for symbol, value in definitions(facts if usable is None else usable).items():
            if symbol in difference.free_symbols:
                with contextlib.suppress(TypeError):  # the solver cannot see that |z| < 1 fails at z = 1
                    if value.is_number and any(f.xreplace({symbol: value}) is sympy.false for f in facts):
                        return []
                return [({symbol: value}, facts)]
        return None

    def _roots(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Take an equation such as φ² = 1 factor by factor."""
        for fact in facts:
            if fact.func is not sympy.Eq or fact.free_symbols.isdisjoint(difference.free_symbols):
                continue
            top = (fact.lhs - fact.rhs).as_numer_denom()[0]
            if top.free_symbols and top.is_polynomial() and not top.has(sympy.Function, sympy.Indexed):
                factors = sympy.factor_list(top)[1]
                cases = [sympy.Eq(factor, 0, evaluate=False) for factor, _ in factors]
                is_news = sum(count for _, count in factors) > 1 or not (fact.lhs - fact.rhs).is_polynomial()
                if is_news and not any(case in facts for case in cases):
                    return [({}, (*facts, case)) for case in cases]
        return None

    def _narrow(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Try each value of a whole number that the facts leave few of. The solver cannot, in an exponent."""
        if difference.is_polynomial():
            return None
        found, region = definitions(facts), self._region(facts)
        bounds = [fact.gts - fact.lts for fact in facts if fact.func in _ORDERS]
        for gap in (*bounds, *(s for s in sympy.ordered(difference.free_symbols) if s.is_nonnegative)):
            reduced = gap.xreplace(found)
            if not gap.is_integer or reduced.free_symbols.isdisjoint(difference.free_symbols):
                continue
            removes_symbol = len(definitions((*facts, sympy.Eq(gap, 0, evaluate=False)))) > len(found)
            last = max(reduced.atoms(sympy.floor), key=sympy.default_sort_key, default=sympy.nan)
            solved = last - reduced * (slope := reduced.coeff(last))
            removes_floor = slope in (1, -1) and difference.has(last) and not solved.has(last)
            if (removes_symbol or removes_floor) and not region.allows([guard(gap - MAX_WIDTH, ">=")]):
                return [
                    (
                        {} if removes_symbol else {last: solved + slope * v},
                        (*facts, sympy.Eq(gap, v, evaluate=False)),
                    )
                    for v in range(MAX_WIDTH)
                    if region.allows([guard(gap - v, "==")])
                ]
        return None

    def _branches(self, difference: Any, facts: Facts) -> list[Case] | None:
        for node in _outermost_first(difference):
            pieces = branches(node)
            if node.is_Pow and node.base == 0 and node.exp.is_real:  # below 0 it is a pole
                pieces = [(sympy.S.One, sympy.Eq(node.exp, 0)), (sympy.S.Zero, sympy.true)]
            if pieces is not None:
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

    def _closed_form(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Close a sum or an integral of polynomials, powers and waves, cell by cell."""
        for node in _outermost_first(difference):
            if isinstance(node, sympy.Sum | sympy.Integral):
                try:
                    return [({node: value}, known) for known, value in closed_form(node, self._region(facts))]
                except Beyond as reason:
                    self.may_diverge |= isinstance(reason, Diverges)
        return None

    def _sum(self, difference: Any, facts: Facts) -> list[Case] | None:
        """Write a sum out, or close it by induction if its partial sums have a value at every step."""
        for node in _outermost_first(difference):
            if not isinstance(node, sympy.Sum | sympy.Product) or node.has(sympy.Indexed, AppliedUndef):
                continue
            for close in (sums.written_out, sums.telescoped):
                if (total := close(node)) is not None:
                    return [({node: total}, facts)]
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


def _outermost_first(expression: Any) -> Iterator[Any]:
    """The parts that must have a value if the whole has one, and that hold no index of a sum."""
    yield expression
    is_strict = expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function
    if isinstance(expression, sympy.Indexed):
        parts = expression.indices
    elif expression.func in REPEATED:
        parts = expression.limits[-1][1:]
    else:
        parts = expression.args if is_strict and branches(expression) is None else ()
    for part in parts:
        yield from _outermost_first(part)
