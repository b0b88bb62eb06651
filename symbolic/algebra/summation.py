"""Piecewise summands, and their sums over whole-number indices in closed form."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from math import lcm

from ...core import NotExact
from . import zones
from .sizes import Size
from .summands import Algebra, Summand, add
from .zones import EVERYWHERE, ORIGIN, Bound, Zone


@dataclass
class Pieces:
    """A function of the indices: the sum of the summands whose zones hold the point. Zones may overlap."""

    algebra: Algebra
    parts: dict[Zone, Summand] = field(default_factory=dict)

    def include(self, zone: Zone | None, summand: Summand) -> "Pieces":
        if zone is not None:
            total = self.parts.setdefault(zone, {})
            for powers, poly in summand.items():
                add(total, powers, poly)
            if not total:
                del self.parts[zone]
        return self

    def within(self, bounds: Iterable[Bound], summand: Summand) -> "Pieces":
        return self.include(zones.meet(EVERYWHERE, bounds), summand)

    def __mul__(self, other: "Pieces") -> "Pieces":
        product = Pieces(self.algebra)
        self.algebra.spend(40 * len(self.parts) * len(other.parts))
        for zone, summand in self.parts.items():
            for more, factor in other.parts.items():
                if (shared := zones.meet(zone, more - zone)) is not None:
                    product.include(shared, self.algebra.times(summand, factor))
        return product

    def over(self, *indices: int) -> "Pieces":
        """The sum over all values of these indices, in this order."""
        if not indices:
            return self
        algebra, index, total = self.algebra, indices[0], Pieces(self.algebra)
        for zone, summand in self.parts.items():
            algebra.spend(150)
            split = algebra.split(summand, index)
            if (only := zones.pinned(zone, index)) is not None:
                total.include(zones.without(zone, index), algebra.put(split, index, *only))
                continue
            # F(high) + f(high) − F(low) takes powers only at points of the zone, where no lag is negative.
            below = algebra.split(algebra.indefinite(split, index), index)
            upper = {p: [F + f for F, f in zip_longest(c, split[p], fillvalue=0)] for p, c in below.items()}
            lower = {powers: [-c for c in coefficients] for powers, coefficients in below.items()}
            for sign, value in ((1, upper), (-1, lower)):
                for cell, end in zones.by_end(zone, index, sign):
                    total.include(cell, algebra.put(value, index, *end))
        return total.over(*indices[1:])

    def total(self, strides: dict[int, Size]) -> Summand:
        """The sum over all remaining indices, each of which takes the multiples of its stride."""
        left = self.over(*(index for index, stride in strides.items() if stride == 1))
        strides = {index: stride for index, stride in strides.items() if stride != 1}
        if not strides or not left.parts:
            return left.parts.get(EVERYWHERE, {})
        sizes = self.algebra.sizes
        if (unit := sizes.gcd(list(strides.values()))) != 1:
            coarser = {index: sizes.floor(stride, unit) for index, stride in strides.items()}
            return left._in_units(unit, strides).total(coarser)
        total = Pieces(self.algebra)
        for part, aligned in left._aligned(strides):
            total.include(EVERYWHERE, part.total(aligned))
        return total.parts.get(EVERYWHERE, {})

    def _in_units(self, unit: Size, indices: Iterable[int]) -> "Pieces":
        algebra, scaled = self.algebra, Pieces(self.algebra)
        for zone, summand in self.parts.items():
            algebra.spend(100)
            if cell := zones.meet(EVERYWHERE, [(pair, algebra.sizes.floor(gap, unit)) for pair, gap in zone]):
                for index in indices:
                    summand = algebra.put(algebra.split(summand, index), index, index, 0, unit)
                scaled.include(cell, summand)
        return scaled

    def _aligned(self, strides: dict[int, Size]) -> Iterator[tuple["Pieces", dict[int, Size]]]:
        """Strides with no common factor: cut the longest into classes whose stride the others divide."""
        if not all(type(stride) is int for stride in strides.values()):
            raise NotExact("there is no closed form unless the symbolic batch shifts are in a fixed ratio")
        algebra, period = self.algebra, lcm(*strides.values())
        index = max((at for at in strides if strides[at] != period), key=strides.__getitem__)
        ends = [dict(zone)[index, ORIGIN] for zone in self.parts]
        lows = [dict(zone)[ORIGIN, index] for zone in self.parts]
        is_known = all(type(end) is int for end in ends + lows) and max(lows) <= 0
        reach = min(period, max(ends) + 1) if is_known else period
        algebra.spend(200 * len(self.parts) * (reach // strides[index]))
        splits = {zone: algebra.split(summand, index) for zone, summand in self.parts.items()}
        for offset in range(0, reach, strides[index]):
            moved = Pieces(algebra)
            for zone, split in splits.items():
                cell = frozenset(
                    ((u, v), gap + offset * ((v == index) - (u == index))) for (u, v), gap in zone
                )
                moved.include(cell, algebra.put(split, index, index, offset))
            yield moved, {**strides, index: period}
