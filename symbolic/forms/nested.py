"""The terms of a formula, whose sums may nest in any way, as piecewise functions of the indices of a sum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import sympy

from ..algebra.costs import times
from ..algebra.division import cofactors, quotient
from ..algebra.ring import Poly, Ratio, by_powers
from ..algebra.sizes import Size
from ..algebra.summands import PLAIN, Algebra, Summand, add, join
from ..algebra.summation import Pieces
from ..algebra.zones import EVERYWHERE, ORIGIN, Bound, Zone, between, meet
from ..expr import ONE, ZERO, Expr
from ..formulas import coordinates
from ..formulas.coefficients import Turn
from ..formulas.coordinates import MAX_INDICES, PLACES, Cell, Shape

_FIRST_SPARE = 100  # the indices below it are those of plain terms


@dataclass(frozen=True)
class Nested:
    """scale times a shape. `sized` puts the sizes of the request into one of the shape's expressions."""

    shape: Shape
    sized: Callable[[Expr], Expr]
    scale: Expr = ONE

    def times(self, factor: Expr) -> "Nested":
        return replace(self, scale=self.scale * factor)

    @property
    def right(self) -> tuple[Cell, ...] | None:
        return None if self.shape.left == self.shape.right else self.shape.right

    @property
    def angles(self) -> set[Expr]:
        """Those of its waves, without the indices."""
        cells = (self.shape.outer, *self.shape.left, *self.shape.right)
        waves = (wave for cell in cells for wave in cell.coefficient.atoms(Turn))
        return {
            self.sized(wave.args[0].diff(place)) for wave in waves for place in wave.free_symbols & {*PLACES}
        }


class Layout:
    """The indices of a nested term, and where they range. `zone` is None if the outer sums are empty."""

    def __init__(self, algebra: Algebra, term: Nested, slot: int) -> None:
        self.algebra, self.term = algebra, term
        self.indices = [ORIGIN, *(_FIRST_SPARE + slot * MAX_INDICES + k for k in range(MAX_INDICES))]
        self.outer = self.indices[1 : 1 + term.shape.outer.depth]
        self.zone = self.within(EVERYWHERE, term.shape.outer.bounds)
        steps = [1 if self.zone is None else self.size(stride) for stride in term.shape.strides]
        self.strided = {index: step for index, step in zip(self.outer, steps, strict=True) if step != 1}

    def size(self, part: Expr) -> Size:
        return self.algebra.sizes.of(self.term.sized(part))

    def within(self, zone: Zone | None, bounds: Sequence[coordinates.Bound]) -> Zone | None:
        """Conditions on the sizes alone come first: the other bounds may have no value without them."""
        if zone is None or any(self.size(gap) < 0 for (u, v), gap in bounds if u == v):
            return None
        return meet(
            zone, [((self.indices[u], self.indices[v]), self.size(gap)) for (u, v), gap in bounds if u != v]
        )

    def has_points(self, zone: Zone | None) -> bool:
        """Whether a zone holds a point on the strides. With unlike strides it may only seem to."""
        if zone is None or not self.strided:
            return zone is not None
        sizes, kept = self.algebra.sizes, {ORIGIN, *self.strided}
        unit = sizes.gcd(list(self.strided.values()))
        return (
            meet(EVERYWHERE, [(pair, sizes.floor(gap, unit)) for pair, gap in zone if kept >= {*pair}])
            is not None
        )


class PlacedNested(Layout):
    """A nested term with the face of `Placed`. One outer index, with a stride if any has one, is the `start`."""

    def __init__(self, algebra: Algebra, term: Nested, slot: int) -> None:
        super().__init__(algebra, term, slot)
        self.start = next(iter([*self.strided, *self.outer]), 3 + 2 * slot)
        self.stride: Size = self.strided.get(self.start, 1)
        self.strides: dict[int, Size] = {self.start: self.stride} | self.strided
        self.open = tuple(index for index in reversed(self.outer) if index not in self.strides)
        if self.zone is not None and not self.outer:
            self.zone = meet(self.zone, between(self.start, (ORIGIN, 0), (ORIGIN, 0)))
        self.batches: list[Bound] = [b for b in self.zone or () if {*b[0]} == {ORIGIN, self.start}]
        (weight,), bottom = self._cleared([term.shape.outer if self.zone is not None else None])
        self.weight = Pieces(algebra).include(self.zone, weight)
        self.form = cache(self._form)
        if term.shape.left:
            bottom = times(bottom, times(self.form(0, 1)[1], self.form(1, 2)[1]))
        self.scale = algebra.ring.ratio(term.scale) * Ratio(algebra.ring.one, bottom)

    def _form(self, side: int, index: int) -> tuple[Pieces, Poly]:
        """The coefficient of observation x[index] in the left (0) or right (1) form, and its denominator."""
        cells = self.term.shape.right if side else self.term.shape.left
        zones = [self.within(self.zone, cell.bounds) for cell in cells]
        summands, bottom = self._cleared(
            [None if z is None else c for c, z in zip(cells, zones, strict=True)]
        )
        total = Pieces(self.algebra)
        for cell, zone, summand in zip(cells, zones, summands, strict=True):
            if zone is not None:
                at = self.indices[cell.position[0]], self.size(cell.position[1])
                pieces = Pieces(self.algebra).include(meet(zone, between(index, at, at)), summand)
                own = self.indices[1 + len(self.outer) :][: cell.depth]
                for part in pieces.over(*sorted(own, key=lambda x: (x != at[0], -x))).parts.items():
                    total.include(*part)
        return total, bottom

    def _cleared(self, cells: Sequence[Cell | None]) -> tuple[list[Summand], Poly]:
        """The coefficients as summands, over a common denominator."""
        algebra, ring = self.algebra, self.algebra.ring
        written = [ZERO if cell is None else self.term.sized(cell.coefficient) for cell in cells]
        ratios = [ring.ratio(coefficient).reduced() for coefficient in written]
        bottom = reduce(lambda b, ratio: times(b, cofactors(b, ratio.bottom)[1]), ratios, ring.one)
        summands = []
        for ratio, coefficient in zip(ratios, written, strict=True):
            poly = times(ratio.top, quotient(bottom, ratio.bottom))
            for place, index in zip(PLACES[1:], self.indices[1:], strict=True):
                if coefficient.has(place):
                    poly = ring.substitute(poly, place, algebra.index(index))
            summands.append(self._with_waves(poly, sorted(coefficient.atoms(Turn), key=str)))
        return summands, bottom

    def _with_waves(self, poly: Poly, waves: list[Expr]) -> Summand:
        if poly.is_zero() or not waves:
            return {} if poly.is_zero() else {PLAIN: poly}
        total: Summand = {}
        for coefficient in reversed(by_powers(poly, self.algebra.ring.generator(waves[0]))):
            total = self.algebra.times(total, self._wave(waves[0].args[0]))
            for powers, part in self._with_waves(coefficient, waves[1:]).items():
                add(total, powers, part)
        return total

    def _wave(self, turns: Expr) -> Summand:
        """A cosine as the mean of two powers of one base. Waves share a base if they can, and so cancel."""
        algebra = self.algebra
        steps = {
            x: turns.diff(place)
            for place, x in zip(PLACES[1:], self.indices[1:], strict=True)
            if turns.has(place)
        }
        steps[ORIGIN] = turns.xreplace(dict.fromkeys(PLACES[1:], ZERO))
        period = sympy.lcm_list([sympy.denom(sympy.cancel(step)) for step in steps.values()])
        known = (1 / base.value for base in algebra.bases if base.kind == "wave")
        period = next((x for x in known if sympy.denom(sympy.cancel(x / period)) == 1), period)
        content, rest = period.as_content_primitive()
        base = algebra.base("wave", 1 / content / sympy.expand(rest))
        exponents = {at: algebra.sizes.of(sympy.cancel(step * period)) for at, step in steps.items()}
        total: Summand = {}
        for sign in (1, -1):
            add(
                total,
                join(PLAIN, (((base, at), e * sign) for at, e in exponents.items())),
                algebra.ring.one / 2,
            )
        return total
