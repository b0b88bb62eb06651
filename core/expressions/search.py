"""Values of a formula's indices that meet a condition, found by Z3 without visiting them all."""

import functools
import importlib
import math
import operator
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy

from .letters import Expr

z3: Any = importlib.import_module("z3")  # its own types are unions too wide to check

_EFFORT = 2_000_000  # Z3's own count of its steps, which is the same on every machine
_CONNECTIVES = {sympy.And: z3.And, sympy.Or: z3.Or, sympy.Not: z3.Not}
_RELATIONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_RELATIONS |= {">": operator.gt, ">=": operator.ge}


class Place(NamedTuple):
    """A part of a formula, the limits of the sums around it, and the conditions of the cases that it is in."""

    part: Expr
    limits: tuple[Expr, ...] = ()
    conditions: tuple[Expr, ...] = ()

    def inner(self) -> Iterator["Place"]:
        """This place, and all within it."""
        yield self
        part = self.part
        if isinstance(part, sympy.Sum):
            yield from Place(part.function, self.limits + part.limits[::-1], self.conditions).inner()
        elif isinstance(part, sympy.Piecewise):
            passed = self.conditions
            for value, condition in (case.args for case in part.args):
                yield from Place(value, self.limits, (*passed, condition)).inner()
                passed += (~condition,)  # pyright: ignore[reportOperatorIssue]
        elif not isinstance(part, sympy.Indexed):
            for argument in part.args:
                yield from self._replace(part=argument).inner()


class _Undecided(Exception):
    pass


class Search:
    """Looks for values of the indices at a place, once n and the parameters have values."""

    def __init__(self, values: dict[Expr, Any]) -> None:
        self.values = {letter: sympy.S(value) for letter, value in values.items()}
        self.context = z3.Context()

    def at(self, part: Expr) -> Expr:
        try:
            return part.xreplace(self.values)
        except (TypeError, ValueError, ZeroDivisionError):  # SymPy refuses to compare 1/0
            return sympy.nan

    def _point(self, place: Place, *wanted: Expr) -> dict[Expr, Expr] | None:
        self.solver = z3.Solver(ctx=self.context)
        self.solver.set(rlimit=_EFFORT, ctrl_c=False)
        for x, low, high in place.limits:
            self.solver.add(self._term(low) <= self._term(x), self._term(x) <= self._term(high))
        self.solver.add(*map(self._term, place.conditions + wanted))
        outcome = self.solver.check()
        if outcome == z3.unknown:
            raise _Undecided
        if outcome == z3.unsat:
            return None
        model = self.solver.model()
        found: Any = {x: model.eval(z3.Int(x.name, self.context), True) for x, _, _ in place.limits}
        return {x: sympy.Integer(value.as_long()) for x, value in found.items()}

    def _term(self, part: Expr) -> Any:
        part = self.at(part)
        if part in (sympy.true, sympy.false):
            return z3.BoolVal(bool(part), self.context)
        if part.is_Rational:
            return z3.RatVal(part.p, part.q, self.context)
        if part.is_Symbol:
            return z3.ToReal(z3.Int(part.name, self.context))
        if part.func is sympy.floor and part.args[0].is_Pow and part.args[0].exp == sympy.S.Half:
            root, square = z3.ToReal(z3.FreshInt(ctx=self.context)), self._term(part.args[0].base)
            self.solver.add(root >= 0, root * root <= square, square < (root + 1) * (root + 1))
            return root
        if part.is_Pow and part.exp.is_Integer and 0 < part.exp <= 8:
            return math.prod([self._term(part.base)] * int(part.exp))
        if isinstance(part, sympy.Piecewise) and part.args[-1].args[1] == sympy.true:
            *cases, (value, _) = ([self._term(x) for x in case.args] for case in part.args)
            return functools.reduce(lambda rest, case: z3.If(case[1], case[0], rest), cases[::-1], value)
        return self._operation(part, [self._term(argument) for argument in part.args])

    def _operation(self, part: Expr, terms: list[Any]) -> Any:
        def floor(x: Any) -> Any:
            return z3.ToReal(z3.ToInt(x))

        if part.is_Relational:
            return _RELATIONS[part.rel_op](*terms)
        if part.func in _CONNECTIVES:
            return _CONNECTIVES[part.func](*terms)
        operations = {
            sympy.Add: lambda *x: sum(x),
            sympy.Mul: lambda *x: math.prod(x),
            sympy.floor: floor,
            sympy.ceiling: lambda x: -floor(-x),
            sympy.Abs: lambda x: z3.If(x < 0, -x, x),
            sympy.Mod: lambda x, y: x - y * floor(x / y),
            sympy.Min: lambda *x: functools.reduce(lambda a, b: z3.If(a < b, a, b), x),
            sympy.Max: lambda *x: functools.reduce(lambda a, b: z3.If(a > b, a, b), x),
        }
        if part.func not in operations:
            raise _Undecided
        return operations[part.func](*terms)

    def sure_point(self, place: Place, *wanted: Expr) -> dict[Expr, Expr] | None:
        try:
            return self._point(place, *wanted)
        except _Undecided:
            return None

    def may_have_point(self, place: Place, *wanted: Expr) -> bool:
        try:
            return self._point(place, *wanted) is not None
        except _Undecided:
            return True
