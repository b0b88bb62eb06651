"""Whether any whole numbers meet some polynomial inequalities, each `gap ≥ 0`."""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

import sympy

from ..expr import Expr

_MAX_EFFORT = 200_000  # in Z3's own steps, so that the answer does not depend on the machine's speed
_BACKSTOP_MILLISECONDS = 2000


@lru_cache(maxsize=4096)
def primitive(gap: Expr) -> Expr:
    """The same inequality for whole numbers, with whole coefficients that share no factor."""
    constant, rest = sympy.expand(gap).as_coeff_Add()
    if rest == 0:
        return sympy.floor(constant)
    content, rest = rest.primitive()
    return rest + sympy.floor(constant / content)


class Feasibility:
    """The questions of one task. Z3 is loaded for the first that needs it."""

    def __init__(self) -> None:
        self._terms: dict[Expr, Any] = {}

    @cached_property
    def _context(self) -> Any:
        import z3

        return z3.Context()

    def is_empty(self, gaps: Iterable[Expr]) -> bool:
        """True only if no whole numbers make all the gaps at least 0. False may mean that this is unknown."""
        gaps = list(dict.fromkeys(map(primitive, gaps)))
        constants = {rest: constant for constant, rest in (gap.as_coeff_Add() for gap in gaps)}
        if any(gap.is_negative for gap in gaps if gap.is_Integer):
            return True
        if any(
            -rest in constants and constant + constants[-rest] < 0 for rest, constant in constants.items()
        ):
            return True
        return str(self._solver(gaps).check()) == "unsat"

    def point(self, gaps: Iterable[Expr], symbols: Iterable[Expr]) -> dict[Expr, int] | None:
        """Whole numbers that make all the gaps at least 0, if some are found."""
        solver = self._solver(list(map(primitive, gaps)))
        if str(solver.check()) != "sat":
            return None
        return {s: solver.model().eval(self._term(s), model_completion=True).as_long() for s in symbols}

    def _solver(self, gaps: list[Expr]) -> Any:
        import z3

        solver = z3.SimpleSolver(ctx=self._context)
        solver.set(rlimit=_MAX_EFFORT, timeout=_BACKSTOP_MILLISECONDS, ctrl_c=False)
        solver.add(*(self._term(gap) >= 0 for gap in gaps))
        return solver

    def implies(self, gaps: Iterable[Expr], gap: Expr) -> bool:
        return self.is_empty([*gaps, -1 - primitive(gap)])

    def _term(self, polynomial: Expr) -> Any:
        import z3

        if polynomial not in self._terms:
            if polynomial.is_Integer:
                term = z3.IntVal(int(polynomial), self._context)
            elif polynomial.is_Symbol:
                term = z3.FreshInt(ctx=self._context)
            elif polynomial.is_Pow:
                term = math.prod([self._term(polynomial.base)] * int(polynomial.exp))
            else:
                term = (z3.Sum if polynomial.is_Add else z3.Product)(*map(self._term, polynomial.args))
            self._terms[polynomial] = term
        return self._terms[polynomial]
