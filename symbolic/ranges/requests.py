"""A request with symbolic sizes, as the source of a closed form."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, singledispatch
from typing import Any, Protocol

import sympy

from ...core import BadParameter, Formula, NotExact, TooLarge
from .. import letters
from ..arguments import substituted
from ..derivation.closed_forms import Piece, Solution
from ..derivation.problem import Problem
from ..expr import Expr
from .pieces import derived_in_time, piecewise, put
from .ranged import closed_form
from .recipes import Recipe, Source, Use
from .regions import Cover, domain, least_value


class Asked(Protocol):
    def answer(self) -> "Expr | Request": ...


@singledispatch
def with_values(value: Any, values: Mapping[Expr, Expr]) -> Any:
    """An argument with values for its symbols. A definition is built anew, and so checks them.

    A definition that holds symbols in any other way than in its fields registers its own rule here.
    """
    if isinstance(value, sympy.Basic):
        return put(value, values)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        old = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
        new = with_values(old, values)
        return value if new == old else dataclasses.replace(value, **new)
    if isinstance(value, tuple | list):
        return tuple(with_values(item, values) for item in value)
    if isinstance(value, dict):
        return {key: with_values(item, values) for key, item in value.items()}
    return value


@with_values.register
def _(formula: Formula, values: Mapping[Expr, Expr]) -> Any:
    return substituted(formula, values)


class Request(Source):
    def __init__(self, asked: Asked, solution: Solution) -> None:
        self._asked, self._solution = asked, solution
        self.formula, self.is_spelled_out = solution.value, solution.is_spelled_out
        self.sizes = frozenset(solution.case.samples.keys() - solution.case.meaning.keys())
        # The entries of a form have indices.
        indices = self.formula.free_symbols & {letters.i, letters.j} if solution.problem.directly else set()
        self._indices = indices
        self.symbols = frozenset(solution.problem.symbols() - solution.case.meaning.keys() | indices)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the question and the formula. The rest is derived again, if it is ever needed."""
        return {name: value for name, value in vars(self).items() if name not in ("_solution", "_cover")}

    @cached_property
    def _solution(self) -> Solution:
        return self._asked.answer()._solution

    @cached_property
    def _cover(self) -> Cover:
        return Cover(self._solution)

    @property
    def valid_for(self) -> Expr:
        return self._solution.valid_for

    @property
    def surely_valid_for(self) -> Expr:
        return self._solution.surely_valid_for

    @cached_property
    def defined_for(self) -> Expr:  # pyright: ignore[reportIncompatibleMethodOverride]
        solution = self._solution
        n = solution.problem.n.xreplace(solution.case.meaning)
        sizes = sorted(self.sizes, key=lambda size: -solution.case.samples[size])
        return sympy.And(domain(solution.given, sizes), *(index <= n for index in self._indices))

    def pieces(self) -> Iterator[Piece]:
        return iter(self._cover)

    @property
    def is_covered(self) -> bool:
        return self._cover.is_complete

    def at(self, sizes: Mapping[Expr, Expr]) -> Recipe:
        found = with_values(self._asked, sizes).answer()
        return Recipe.of(Use.of(found)) if isinstance(found, Request) else Recipe(found, {})

    def readings(self, read: Callable[[Problem], Expr]) -> set[Expr]:
        return {put(sympy.S(read(self._solution.problem)), self._solution.case.meaning)}

    def closed_form(self) -> Expr:
        if self.formula.is_Atom and self._is_constant_for_any_length():
            return self.formula
        return closed_form(self.formula, Recipe.of(Use.of(self)))

    def _is_constant_for_any_length(self) -> bool:
        """A shortcut: one symbol for n leaves fewer regions than b*m + p does."""
        problem = self._solution.problem
        if not (problem.n.is_Add and self._solution.case.left_over):
            return False
        with suppress(BadParameter, NotExact, TooLarge):
            length = sympy.Dummy("n", integer=True, positive=True)
            cover = Cover(Solution(dataclasses.replace(problem, n=length)))
            return all(piece.value == self.formula for piece in cover) and cover.is_complete
        return False

    def piecewise(self) -> Expr:
        found = derived_in_time(self.pieces())
        inside = sympy.And(
            *(c for c in sympy.And.make_args(self.defined_for) if c.free_symbols & self._indices)
        )
        cases = piecewise([Piece(value, condition & inside) for value, condition in found])
        if cases.is_Piecewise:
            return cases
        # SymPy drops a condition that follows from the symbols' assumptions, unless it is left unevaluated.
        size = min(self.sizes, key=str)
        return sympy.Piecewise((cases, sympy.Ge(size, least_value(size), evaluate=False)), evaluate=False)
