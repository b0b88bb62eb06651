"""Limits and series of closed forms, as a size grows. They keep what is left of the range."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy

from ...core import BadParameter, NotExact
from ...core.budget import limited
from ..algebra.laurent import by_branch, eventually
from ..arguments import whole
from ..derivation.closed_forms import Piece
from ..derivation.problem import Problem
from ..expr import Expr
from ..letters import m
from .pieces import piecewise, put
from .ranged import closed_form, plain, recipe_of
from .recipes import Recipe, Source, Use

MAX_ORDER = 50


@limited
def limit(expression: Expr, *symbols: Expr) -> Expr:
    """The limit as each symbol in turn tends to ∞, by default m. See `series` for what is assumed.

    A moment whose formula stops holding on the way is derived anew for the sizes that are reached.

    >>> from tavc.core import OBM
    >>> from tavc.symbolic import b, m, p, variance
    >>> limit(b * variance(OBM(m), n=b * m), m, b)
    4/3
    >>> limit(variance(OBM(m), n=m + p), p)
    0
    """
    for symbol in symbols or (m,):
        expression = _expanded(expression, symbol, None)
    return expression


@limited
def series(expression: Expr, symbol: Expr = m, order: int = 3) -> Expr:
    """The expansion in powers of 1/symbol, up to O(1/symbol**order).

    Powers such as φᵐ vanish faster than any term, and are dropped: a symbolic base is taken to lie between
    −1 and 1, and an exponent such as (b − 2)·m to grow.

    >>> from tavc.core import Area, F2
    >>> from tavc.symbolic import b, m, mean
    >>> series(mean(Area(m, F2), n=b * m), m, order=4)
    7/(2*m**2) + 1 + O(m**(-4), (m, oo))
    """
    return _expanded(expression, symbol, whole("order", order, least=0, most=MAX_ORDER))


def _expanded(expression: Any, symbol: Any, order: int | None) -> Expr:
    if not isinstance(expression, sympy.Expr) or not isinstance(symbol, sympy.Symbol):
        raise BadParameter("a limit or a series takes a SymPy expression and a symbol, such as symbolic.m")
    if expression.free_symbols.isdisjoint({symbol}) and symbol.name in map(str, expression.free_symbols):
        raise BadParameter(f"the expression has another symbol named {symbol}: pass that one")
    recipe = recipe_of(expression)
    if not recipe.uses:
        return by_branch(expression, symbol, order)
    expansion = Expansion(recipe, plain(expression), symbol, order)
    return closed_form(expansion.formula, expansion.recipe)


class Expansion(Source):
    """The series of a closed form, or with no order its limit. `expand` finds that of one plain formula."""

    def __init__(
        self,
        inner: Recipe,
        formula: Expr,
        symbol: Expr,
        order: int | None,
        expand: Callable[..., Expr] = by_branch,
    ) -> None:
        self._inner, self._symbol, self._order, self._expand = inner, symbol, order, expand
        self.sizes = frozenset(inner.sizes - {symbol})
        self.symbols = frozenset(inner.symbols - ({symbol} if order is None else set()))
        self.symbols |= getattr(expand, "symbols", set())
        self._reached: Expr | None = None  # the range of the pieces that took the formula's place
        if not self._lasts(inner.surely_valid_for) and not self._lasts(inner.valid_for):
            formula, self._reached = self._in_the_end()
        self.formula = expand(formula, symbol, order)

    @property
    def recipe(self) -> Recipe:
        return Recipe.of(Use.of(self)) if self.sizes else Recipe(self.formula, {})

    def _lasts(self, condition: Expr) -> bool:
        return eventually(condition, self._symbol) is not sympy.false

    def _in_the_end(self) -> Piece:
        """The formula for the sizes that are reached, when those leave the usual range."""
        if not self._lasts(self._inner.defined_for):
            raise NotExact(
                f"{self._symbol} cannot grow alone, since the estimator needs {self._inner.defined_for}: "
                "write n as b*m"
            )
        found = []
        for piece in self._inner.pieces(self._lasts):
            if not eventually(piece.condition, self._symbol).has(self._symbol):
                return piece
            found.append(piece)  # it holds now and then, as for one remainder
        if not (found and self._inner.is_covered):
            raise NotExact(f"no closed form was found for large {self._symbol}: give numbers for other sizes")
        return Piece(piecewise(found), sympy.Or(*(piece.condition for piece in found)))

    def _left_of(self, condition: Expr, join: Any = sympy.And) -> Expr:
        """What a condition asks of the other sizes. Cases that alternate all have to hold, by default."""

        def without(part: Expr) -> Expr:
            if not part.has(self._symbol):
                return part
            if not isinstance(part, sympy.And | sympy.Or):
                return sympy.true
            return (join if isinstance(part, sympy.Or) else sympy.And)(*map(without, part.args))

        return without(eventually(condition, self._symbol))

    @cached_property
    def valid_for(self) -> Expr:  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._left_of(self._inner.valid_for if self._reached is None else self._reached)

    @property
    def surely_valid_for(self) -> Expr:
        return self._left_of(self._inner.surely_valid_for) if self._reached is None else self.valid_for

    @property
    def defined_for(self) -> Expr:
        return self._left_of(self._inner.defined_for, sympy.Or)

    _is_covered = False

    @property
    def is_covered(self) -> bool:
        return self._is_covered or self.valid_for == self.defined_for

    def pieces(self) -> Iterator[Piece]:
        yield Piece(self.formula, self.valid_for)
        if self.valid_for == self.defined_for:
            return
        missed = 0
        for value, condition in self._inner.pieces(self._lasts):
            holds = eventually(condition, self._symbol)
            if holds == self.valid_for:
                continue
            missed += 1
            if not holds.has(self._symbol):  # one of several alternating cases does not settle a limit
                with suppress(NotExact):
                    yield Piece(self._expand(value, self._symbol, self._order), holds)
                    missed -= 1
        self._is_covered = not missed and self._inner.is_covered

    def readings(self, read: Callable[[Problem], Expr]) -> set[Expr]:
        return self._inner.readings(read)

    def at(self, sizes: Mapping[Expr, Expr]) -> Recipe:
        # The new sizes may speak of the symbol that has grown, which is then another one.
        other = sympy.Dummy(**self._symbol.assumptions0)
        sizes = {size: put(value, {self._symbol: other}) for size, value in sizes.items()}
        inner, _ = self._inner.moved(lambda part: put(part, sizes)).settled(self._inner)
        found = Expansion(inner, inner.formula, self._symbol, self._order, self._expand).recipe
        return found.moved(lambda part: put(part, {other: self._symbol}))
