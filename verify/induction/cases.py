"""What is known on the way through a procedure, and the split into cases where it branches."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

import sympy
import z3

from .sums import P, is_zero, normal

MAX_EFFORT = 2_000_000  # in Z3's own steps, so that a verdict does not depend on the machine's speed


class Unproved(Exception):
    """A step that could not be justified. It says nothing about whether the claim is true."""


class Cases:
    """Facts about whole numbers. `depth` counts the loops of symbolic length that are under way."""

    def __init__(self) -> None:
        self.facts: tuple[Any, ...] = ()
        self.depth = self.goals = 0
        self._choices: list[bool] | None = None  # None where a branch may not split the proof
        self._made = 0

    def assume(self, *conditions: Any) -> None:
        self.facts += tuple(conditions)
        if _impossible(frozenset(self.facts)):
            raise Unproved(f"the assumptions {self.facts} contradict one another")

    def knows(self, condition: Any) -> bool:
        if isinstance(condition, bool) or condition in (sympy.true, sympy.false):
            return bool(condition)
        return _impossible(frozenset((*self.facts, sympy.Not(condition, evaluate=False))))

    def require(self, condition: Any, what: str) -> None:
        self.goals += 1
        if not self.knows(condition):
            raise Unproved(f"that {what}, {condition}, does not follow from {self.facts}")

    def require_nonzero(self, divisor: Any) -> None:
        """Each factor is a whole number that is not 0, or else a positive term plus whole numbers of at least 0."""
        factors: Any = sympy.Mul.make_args(sympy.factor_terms(normal(divisor)))
        for factor in factors:
            if factor.is_nonzero or (factor.is_Pow and factor.exp.is_negative):  # that was a divisor before
                continue
            parts = sympy.sift(sympy.Add.make_args(factor), lambda term: bool(term.is_integer), binary=True)
            whole, rest = (sympy.Add(*terms) for terms in parts)
            self.require(
                sympy.Ne(whole, 0) if rest == 0 else (whole >= 0) & bool(rest.is_positive),
                "a divisor is not 0",
            )

    def equal(self, left: Any, right: Any, what: str) -> None:
        self.goals += 1
        difference = sympy.S(left - right)
        if is_zero(difference) or is_zero(difference := self._reduced(difference)):
            return
        if not (
            self.knows(sympy.Eq(difference, 0))
            if difference.is_integer
            else is_zero(self._merged(difference))
        ):
            raise Unproved(f"{what} is {left}, and was not shown to be {right}")

    def decide(self, condition: Any) -> bool:
        """Whether a branch is taken. If it can go both ways, `explore` comes back for the other."""
        if condition is sympy.false or self.knows(condition):
            return condition is not sympy.false
        if self.knows(sympy.Not(condition, evaluate=False)):
            return False
        if self._choices is None:
            raise Unproved(f"a loop of symbolic length branches on {condition}")
        if self._made == len(self._choices):
            self._choices.append(True)
        taken = self._choices[self._made]
        self._made += 1
        self.facts += (condition if taken else ~condition,)
        return taken

    def explore(self, scenario: Callable[[], object]) -> None:
        """Run the scenario once for each way that its branches can go. It must build what it changes."""
        choices: list[bool] = []
        while True:
            with self.scope(choices):
                scenario()
            while choices and not choices[-1]:
                choices.pop()
            if not choices:
                return
            choices[-1] = False

    @contextlib.contextmanager
    def scope(self, choices: list[bool] | None) -> Iterator[None]:
        before = self.facts, self._choices, self._made
        self._choices, self._made = choices, 0
        try:
            yield
        finally:
            self.facts, self._choices, self._made = before

    def _merged(self, expression: Any) -> Any:
        """Write alike the places in the data that the facts make equal."""
        expression, places, changes = normal(expression), [sympy.S.Zero], {}
        for prefix in sorted(expression.atoms(P), key=sympy.default_sort_key):
            (place,) = prefix.args
            places.append(place)
            changes[prefix] = P(next(other for other in places if self.knows(sympy.Eq(place, other))))
        return expression.xreplace(changes)

    def _reduced(self, expression: Any) -> Any:
        """Remove each symbol that the facts fix, as p ≤ m and p ≥ m do."""
        bounds = (fact for fact in self.facts if fact.is_Relational and fact.rel_op != "!=")
        tight = (fact.lhs - fact.rhs + {"<": 1, ">": -1}.get(fact.rel_op, 0) for fact in bounds)
        gaps = [gap for gap in tight if self.knows(sympy.Eq(gap, 0))]
        while gaps:
            gap = sympy.expand(gaps.pop())
            for symbol in sorted(gap.free_symbols, key=sympy.default_sort_key):
                if (slope := gap.coeff(symbol)) in (1, -1) and not (gap - slope * symbol).has(symbol):
                    change = {symbol: symbol - slope * gap}
                    expression, gaps = expression.xreplace(change), [other.xreplace(change) for other in gaps]
                    break
        return expression


@functools.cache
def _context() -> Any:
    return z3.Context()


@functools.lru_cache(maxsize=10_000)
def _impossible(conditions: frozenset[Any]) -> bool:
    solver = z3.SimpleSolver(ctx=_context())
    solver.set(rlimit=MAX_EFFORT, ctrl_c=False)
    for condition in sorted(conditions, key=str):
        solver.add(*_stated(condition))
    return solver.check() == z3.unsat


@functools.lru_cache(maxsize=10_000)
def _stated(condition: Any) -> list[Any]:
    """A condition on whole numbers for Z3, and the signs of its symbols. 2ᵏ is an unknown of its own."""
    signs = []

    def term(node: Any) -> Any:
        if node.is_Integer:
            return z3.IntVal(int(node), _context())
        if node.is_Add or node.is_Mul:
            return (z3.Sum if node.is_Add else z3.Product)(*map(term, node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return z3.Product(*[term(node.base)] * int(node.exp))
        if not node.is_integer:
            raise Unproved(f"{node} may not be a whole number, in {condition}")
        unknown = z3.Int(sympy.srepr(node), _context())
        if node.is_nonnegative:
            signs.append(unknown >= int(bool(node.is_positive)))
        return unknown

    def truth(node: Any) -> Any:
        if node in (sympy.true, sympy.false):
            return z3.BoolVal(bool(node), _context())
        if not node.is_Relational:
            return {sympy.And: z3.And, sympy.Or: z3.Or, sympy.Not: z3.Not}[node.func](*map(truth, node.args))
        gap = term(sympy.expand(node.lhs - node.rhs))
        tests = {"==": "__eq__", "!=": "__ne__", "<": "__lt__", "<=": "__le__", ">": "__gt__", ">=": "__ge__"}
        return getattr(gap, tests[node.rel_op])(0)

    return [truth(sympy.S(condition)), *signs]
