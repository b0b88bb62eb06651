"""Where a closed form came from, so that it can be derived anew for other sizes.

A `Source` is one derivation. A `Use` is a source with values for its symbols. A `Recipe` is arithmetic on uses.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

import sympy

from ...core import BadParameter, NotEnoughData, NotExact, TooLarge
from ...core.budget import limited, within
from ...core.parameters import real
from ..algebra.laurent import eventually
from ..derivation.closed_forms import Piece
from ..derivation.problem import Problem
from ..expr import Expr
from .pieces import NO_VALUE, are_equal, derived_in_time, piecewise, put
from .regions import least_value

_MAX_ORDERED_SIZES = 4
# A constant is looked at no longer than this. If it may yet differ somewhere, it keeps its range.
_MAX_CONSTANT_PIECES = 40
_SECONDS_FOR_A_CONSTANT = 5


class Source(ABC):
    """A closed form that can be derived anew. Its `sizes` are the symbols on which its range depends."""

    formula: Expr
    sizes: frozenset[Expr]
    symbols: frozenset[Expr]  # the sizes and the parameters, also those that the formula does not show
    is_spelled_out = False  # whether numbers in the formula would give a long spelling of a short value

    @property
    @abstractmethod
    def valid_for(self) -> Expr:
        """Where the formula is proved."""

    @property
    def surely_valid_for(self) -> Expr:
        """A part of that range that is quick to find."""
        return self.valid_for

    @property
    @abstractmethod
    def defined_for(self) -> Expr:
        """Where the quantity exists."""

    @abstractmethod
    def pieces(self) -> Iterator[Piece]:
        """Formulas for as much of `defined_for` as can be derived, the usual one first."""

    @property
    @abstractmethod
    def is_covered(self) -> bool:
        """Whether the pieces that were derived so far are known to leave nothing out."""

    @abstractmethod
    def at(self, sizes: Mapping[Expr, Expr]) -> "Recipe":
        """The quantity derived anew, with these values for its sizes."""

    @abstractmethod
    def readings(self, read: Callable[[Problem], Expr]) -> set[Expr]:
        """What `read` finds in each problem behind the formula, such as the run's length."""


@dataclass(frozen=True)
class Use:
    """A source, with an expression in the caller's symbols for each of its own."""

    source: Source
    point: Mapping[Expr, Expr]
    by_cases: bool = False  # whether the source's pieces stand in for its formula

    @classmethod
    def of(cls, source: Source) -> "Use":
        return cls(source, {symbol: symbol for symbol in source.symbols})

    @property
    def sizes(self) -> set[Expr]:
        return set().union(*(self.point[size].free_symbols for size in self.source.sizes))

    @property
    def formula(self) -> Expr:
        return (
            piecewise(derived_in_time(self.pieces()))
            if self.by_cases
            else put(self.source.formula, self.point)
        )

    @property
    def valid_for(self) -> Expr:
        if self.by_cases:
            return sympy.Or(*(piece.condition for piece in self.pieces()))
        return self._placed(self.source.valid_for)

    @property
    def surely_valid_for(self) -> Expr:
        return self.valid_for if self.by_cases else self._placed(self.source.surely_valid_for)

    @property
    def defined_for(self) -> Expr:
        return put(self.source.defined_for, self.point)

    @property
    def is_covered(self) -> bool:
        return self.source.is_covered and self._placed(sympy.true) is sympy.true

    def pieces(self) -> Iterator[Piece]:
        for value, condition in self.source.pieces():
            if (holds := self._placed(condition)) is not sympy.false:
                yield Piece(put(value, self.point), holds)

    def _placed(self, condition: Expr) -> Expr:
        """A condition of the source here, with what the source takes for granted of its sizes."""
        granted = []
        for size in self.source.sizes:
            if (value := self.point[size]) != size:
                is_whole = value.is_integer or value.is_Symbol or sympy.Eq(sympy.floor(value), value)
                granted += [value >= least_value(size), is_whole is True or is_whole]
        holds = sympy.And(*granted)
        return holds if holds is sympy.false else holds & put(condition, self.point)

    def moved(self, change: Callable[[Expr], Expr]) -> "Use":
        point = {symbol: sympy.S(change(value)) for symbol, value in self.point.items()}
        # 8.0 is the size 8, as SymPy's evalf turns what it substitutes into floats. With all sizes known, 2.5 is 5/2.
        is_known = all(point[size].is_number for size in self.source.sizes)
        return replace(
            self, point=point | {size: _exact(point[size], is_known) for size in self.source.sizes}
        )

    def anew(self) -> "Recipe":
        """Derived with the sizes in place. The parameters go in afterwards, as they do into a formula."""
        parameters = {s: value for s, value in self.point.items() if s not in self.source.sizes}
        sizes = {s: self.point[s] for s in self.source.sizes}
        hidden = {s: sympy.Dummy(**s.assumptions0) for s in parameters.keys() & self.sizes}
        found = self.source.at({s: put(value, hidden) for s, value in sizes.items()})
        back = parameters | {dummy: s for s, dummy in hidden.items()}
        return found.moved(lambda part: put(part, back))

    def settled(self) -> "Recipe | None":
        """What takes the place of a use whose formula does not serve at its point, or else None."""
        values = [self.point[size] for size in self.source.sizes]
        if any(map(_is_no_size, values)) or (not self.by_cases and self._serves()):
            return None
        numbers = [value for value in values if value.is_number]
        are_sizes = all(value.is_Integer and value > 0 for value in numbers)
        # That condition speaks of whole numbers alone: b = 5/4 with m = 8 is a run of 10.
        if self.defined_for is sympy.false and all(value.is_Integer for value in numbers):
            # SymPy's limit and series put in 0, and need the formula's value there.
            return Recipe(sympy.nan, {}) if are_sizes and not self.formula.has(sympy.zoo) else None
        try:
            return self.anew()
        except (BadParameter, NotEnoughData, NotExact, TooLarge) as error:
            if not are_sizes:
                return None
            if not self.sizes:
                if isinstance(
                    error, BadParameter | NotEnoughData
                ):  # a formula's domain is found case by case
                    return None if self.formula.has(sympy.zoo) else Recipe(sympy.nan, {})
                raise
        return Recipe.of(replace(self, by_cases=True))

    def _serves(self) -> bool:
        """Whether the formula is right here, or with symbols left, for the long runs among these sizes."""
        if not self.sizes:
            if self.source.is_spelled_out and all(self.point[s].is_Integer for s in self.source.sizes):
                return False
            if not (self.surely_valid_for is sympy.true or self.valid_for is sympy.true):
                return False
            return not put(self.source.formula, {s: self.point[s] for s in self.source.sizes}).has(*NO_VALUE)
        values = [self.point[size] for size in self.source.sizes]
        if not all(value.is_polynomial() for value in values):
            return True  # until the rest is known
        orders = list(permutations(sorted(self.sizes, key=str)[:_MAX_ORDERED_SIZES]))
        orders = [order for order in orders if eventually(self.defined_for, *order) is not sympy.false]

        def lasts(holds: Expr) -> bool:
            left = (eventually(holds, *order) for order in orders) if orders else [holds]
            return any(rest is not sympy.false for rest in left)

        return (lasts(self.surely_valid_for) or lasts(self.valid_for)) and self.formula not in NO_VALUE


@dataclass(frozen=True)
class Recipe:
    """An expression in which a Dummy stands for each use."""

    template: Expr
    uses: Mapping[Expr, Use]

    @classmethod
    def of(cls, use: Use) -> "Recipe":
        name = sympy.Dummy("moment")
        return cls(name, {name: use})

    @classmethod
    def combined(cls, operation: Callable[..., Any], *recipes: "Recipe") -> "Recipe":
        template = operation(*(recipe.template for recipe in recipes))
        uses = {name: use for recipe in recipes for name, use in recipe.uses.items()}
        present = template.atoms(sympy.Dummy)
        return cls(template, {name: use for name, use in uses.items() if name in present})

    @property
    def sizes(self) -> set[Expr]:
        return set().union(*(use.sizes for use in self.uses.values()))

    @property
    def symbols(self) -> set[Expr]:
        points = (value.free_symbols for use in self.uses.values() for value in use.point.values())
        return (self.template.free_symbols - self.uses.keys()).union(*points)

    @property
    def formula(self) -> Expr:
        return put(self.template, {name: use.formula for name, use in self.uses.items()})

    @property
    def valid_for(self) -> Expr:
        return sympy.And(*(use.valid_for for use in self.uses.values()))

    @property
    def surely_valid_for(self) -> Expr:
        return sympy.And(*(use.surely_valid_for for use in self.uses.values()))

    @property
    def defined_for(self) -> Expr:
        return sympy.And(*(use.defined_for for use in self.uses.values()))

    @property
    def is_covered(self) -> bool:
        return all(use.is_covered for use in self.uses.values())

    def pieces(self, wanted: Callable[[Expr], bool] = lambda _: True) -> Iterator[Piece]:
        """Each choice of one piece for each use, if the condition that they share is wanted."""

        def choices(names: list[Expr], chosen: dict[Expr, Expr], holds: Expr) -> Iterator[Piece]:
            if not names:
                yield Piece(put(self.template, chosen), holds)
                return
            for value, condition in self.uses[names[0]].pieces():
                if (both := holds & condition) is not sympy.false and wanted(both):
                    yield from choices(names[1:], chosen | {names[0]: value}, both)

        return choices(list(self.uses), {}, sympy.true)

    def readings(self, read: Callable[[Problem], Expr]) -> set[Expr]:
        return {put(found, use.point) for use in self.uses.values() for found in use.source.readings(read)}

    def moved(self, change: Callable[[Expr], Expr]) -> "Recipe":
        """After a substitution. A use that it changes gets a new name, as the old one may live on."""
        names, uses = {}, {}
        for name, use in self.uses.items():
            after = use.moved(change)
            names[name] = name if after.point == use.point else sympy.Dummy("moment")
            uses[names[name]] = after
        return Recipe(put(sympy.S(change(self.template)), names), uses)

    def replaced(self, others: Mapping[Expr, "Recipe"]) -> "Recipe":
        """With other recipes in the place of some uses."""
        if not others:
            return self
        names = list(others)
        rest = Recipe(self.template, {name: use for name, use in self.uses.items() if name not in others})
        return Recipe.combined(
            lambda whole, *parts: put(whole, dict(zip(names, parts, strict=True))), rest, *others.values()
        )

    def settled(self, before: "Recipe") -> tuple["Recipe", bool]:
        """With what has moved out of its range derived anew, and whether that changes the formula."""
        others, differs = {}, False
        for name, use in self.uses.items():
            if name in before.uses:
                continue
            if (other := use.settled()) is not None:
                others[name] = other
                # A formula that was right after all keeps its spelling. A number has just one.
                is_number = not other.uses and other.template.is_Number
                differs = differs or is_number or use.by_cases or not are_equal(other.formula, use.formula)
            elif not use.sizes or any(_is_no_size(use.point[s]) for s in use.source.sizes):
                others[name] = Recipe(use.formula, {})
        return self.replaced(others), differs


@limited
def is_right_everywhere(constant: Expr, recipe: Recipe) -> bool | None:
    """Whether a constant is right wherever the recipe is defined, or None if that is not found out quickly."""

    def look() -> bool | None:
        if recipe.surely_valid_for is sympy.true or recipe.valid_for == recipe.defined_for:
            return True
        for count, piece in enumerate(recipe.pieces()):
            if not are_equal(piece.value, constant):
                return False
            if count == _MAX_CONSTANT_PIECES:
                return None
        return recipe.is_covered or None

    with suppress(TooLarge):
        return not recipe.uses or within(_SECONDS_FOR_A_CONSTANT, look)
    return None


def _exact(value: Expr, fractions_too: bool) -> Expr:
    floats = [x for x in value.atoms(sympy.Float) if fractions_too or (x - int(x)).is_zero]
    return sympy.S(value.xreplace({x: sympy.Rational(real("a size", x)) for x in floats}))


def _is_no_size(value: Expr) -> bool:
    if value.is_number:
        return not (value.is_Rational and value >= 0)
    return bool(value.has(*NO_VALUE, sympy.oo, -sympy.oo) or value.is_negative or value.is_real is False)
