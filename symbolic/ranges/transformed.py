"""A function of a closed form, as the source of another."""

from collections.abc import Callable, Iterator, Mapping

from ..derivation.closed_forms import Piece
from ..derivation.problem import Problem
from ..expr import Expr
from .pieces import put
from .recipes import Recipe, Source, Use


class Transformed(Source):
    """Such as a derivative in a parameter. The function leaves the sizes alone, so the range stays."""

    def __init__(self, inner: Recipe, function: Callable[[Expr], Expr], formula: Expr) -> None:
        self._inner, self._function, self.formula = inner, function, formula
        self.sizes, self.symbols = frozenset(inner.sizes), frozenset(inner.symbols | formula.free_symbols)

    @property
    def valid_for(self) -> Expr:
        return self._inner.valid_for

    @property
    def defined_for(self) -> Expr:
        return self._inner.defined_for

    @property
    def is_covered(self) -> bool:
        return self._inner.is_covered

    def pieces(self) -> Iterator[Piece]:
        return (Piece(self._function(value), condition) for value, condition in self._inner.pieces())

    def readings(self, read: Callable[[Problem], Expr]) -> set[Expr]:
        return self._inner.readings(read)

    def at(self, sizes: Mapping[Expr, Expr]) -> Recipe:
        inner, _ = self._inner.moved(lambda part: put(part, sizes)).settled(self._inner)
        formula = self._function(inner.formula)
        return (
            Recipe.of(Use.of(Transformed(inner, self._function, formula)))
            if inner.uses
            else Recipe(formula, {})
        )
