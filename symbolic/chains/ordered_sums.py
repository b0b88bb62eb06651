"""Sums over observations in the order of time, s ≤ t ≤ u ≤ v, of two forms' entries times a kernel.

A chain's moment depends only on the gaps between the observations. So one sum, with a power for each gap in
place of the moment, serves every chain.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

from ..algebra.ring import Ratio, RingFull
from ..algebra.sizes import Size
from ..algebra.summands import PLAIN, Algebra, Summand, add, join
from ..algebra.summation import Pieces
from ..algebra.zones import EVERYWHERE, ORIGIN, meet
from ..derivation.traces import Total
from ..forms.placement import X, Y, place
from .fewer_pieces import fewer_pieces

_TIMES = (51, 52, 53, 54)  # the indices s, t, u and v
_ZERO_TIME = 55
_GENERATORS = 24

# An ordered tuple stands for 1/Π(ties!) of its permutations. That share is the sum of these numbers over the
# sets of gaps that are all 0.
TIES: dict[tuple[int, ...], Fraction] = {
    (): Fraction(1),
    **{(gap,): Fraction(-1, 2) for gap in range(3)},
    (0, 1): Fraction(1, 6),
    (1, 2): Fraction(1, 6),
    (0, 2): Fraction(1, 4),
    (0, 1, 2): Fraction(-1, 24),
}

# Gives a function of the gaps, from the indices of the later and the earlier end of each.
Kernel = Callable[[list[tuple[int, int]]], Pieces]


class _Entries(NamedTuple):
    """scale times the pieces, summed over the strided indices, is a part of Q + Q′ where X ≤ Y."""

    scale: Ratio
    pieces: Pieces
    strides: dict[int, Size]


class OrderedSums:
    def __init__(self, algebra: Algebra, forms: Sequence[Sequence[Any]], n: Size) -> None:
        if algebra.ring.size < _GENERATORS:  # or else it would run out late, with most of the work done
            raise RingFull
        self.algebra, self.forms, self.n = algebra, forms, n
        self._entries, self._weights = cache(self._find_entries), cache(self._find_weights)

    def total(self, moment: tuple[int, ...], kernel: Kernel) -> Total:
        """The mean of one form, or of the product of two, if the kernel is the moment times the ties' share."""
        found = []
        for scale, pieces, strides, times in self._weights(moment):
            gaps = [(late, early) for early, late in pairwise(times)]
            # From the outside inwards, which couples the gaps least.
            order = [at for at in (times[0], times[-1], *times[1:-1]) if at != ORIGIN]
            found.append((scale, (pieces * kernel(gaps)).over(*order).total(strides)))
        return found

    def _find_entries(self, number: int, slot: int) -> list[_Entries]:
        algebra, ring = self.algebra, self.algebra.ring
        ordered = Pieces(algebra).within([((X, Y), 0)], {PLAIN: ring.one})
        merged: dict[Any, _Entries] = {}
        for term in self.forms[number]:
            placed = place(algebra, term, slot)
            every = placed.strides
            strides = {index: stride for index, stride in every.items() if stride != 1}
            sides = (0, 1) if placed.term.right else (0,)
            bottom = placed.scale.bottom
            key = repr(bottom / bottom.leading_coefficient()), tuple(strides.items())
            scale = Ratio(ring.one, bottom / bottom.leading_coefficient())
            factor = placed.scale.top * 2 / (bottom.leading_coefficient() * len(sides))
            part = merged.setdefault(key, _Entries(scale, Pieces(algebra), strides))
            for side in sides:
                pieces = placed.form(side, X)[0] * ordered * placed.form(1 - side, Y)[0] * placed.weight
                for zone, summand in pieces.over(*placed.open, *every.keys() - strides.keys()).parts.items():
                    part.pieces.include(zone, {powers: poly * factor for powers, poly in summand.items()})
        return [
            part
            if part.strides or algebra.sizes.samples
            else part._replace(pieces=fewer_pieces(part.pieces, self.n))
            for part in merged.values()
        ]

    def _find_weights(
        self, moment: tuple[int, ...]
    ) -> list[tuple[Ratio, Pieces, dict[int, Size], list[int]]]:
        """What multiplies the moment at the ordered times."""
        algebra, found = self.algebra, []
        same = len(moment) == 2 and self.forms[moment[0]] == self.forms[moment[1]]
        for parts in product(*(self._entries(number, slot) for slot, number in enumerate(moment))):
            strides = {index: stride for part in parts for index, stride in part.strides.items()}
            times: list[int] = list(_TIMES[: 2 * len(moment)])
            # If nothing is strided, time counts from t. The sum over t then needs no kernel, and comes first.
            zero_time = ORIGIN if strides else _ZERO_TIME
            times[1] = times[1] if strides else ORIGIN
            scale = parts[0].scale * (parts[1].scale * (1 + same) if len(parts) == 2 else 1)
            ordered = Pieces(algebra).within(
                [(pair, 0) for pair in pairwise(times)], {PLAIN: algebra.ring.one}
            )
            weights = Pieces(algebra)
            for pairs in _pairings(times, same):
                pieces = ordered
                for part, pair in zip(parts, pairs, strict=True):
                    pieces = pieces * _moved(part.pieces, {X: pair[0], Y: pair[1], ORIGIN: zero_time})
                for zone, summand in pieces.parts.items():
                    weights.include(zone, summand)
            found.append((scale, weights if strides else weights.over(zero_time), strides, times))
        return found


def _pairings(times: list[int], same: bool) -> Iterator[list[tuple[int, ...]]]:
    """Each way to give every form two of the times. Equal forms give each value twice."""
    for pair in combinations(times, 2):
        if not same or times[0] in pair:
            rest = tuple(at for at in times if at not in pair)
            yield [pair, rest] if rest else [pair]


def _moved(pieces: Pieces, places: dict[int, int]) -> Pieces:
    """Other indices for X and Y, and positions that count from the index that stands for the origin."""
    algebra, zero_time = pieces.algebra, places[ORIGIN]
    values = {("index", at): algebra.index(places[at]) - algebra.index(zero_time) for at in (X, Y)}
    meaning = list(algebra.ring.context.gens())
    for position, atom in enumerate(algebra.ring.atoms):
        meaning[position] = values.get(atom, meaning[position])
    moved = Pieces(algebra)
    for zone, summand in pieces.parts.items():
        new: Summand = {}
        for powers, poly in summand.items():
            steps: dict[tuple[int, int], Any] = defaultdict(int)
            for (base, at), step in powers:
                if at not in (X, Y):
                    steps[base, at] += step
                    continue
                for index, sign in ((places[at], 1), (zero_time, -1)):
                    if index != ORIGIN:
                        steps[base, index] += step * sign
            algebra.spend(10 + len(poly))
            add(new, join(PLAIN, steps.items()), poly.compose(*meaning))
        bounds = [((places.get(u, u), places.get(v, v)), gap) for (u, v), gap in zone]
        moved.include(meet(EVERYWHERE, bounds), new)
    return moved


def powers_of(bases: Sequence[int | None], gaps: list[tuple[int, int]]) -> Any:
    """The product of each base to the power of its gap."""
    steps = (
        ((base, at), sign)
        for base, gap in zip(bases, gaps, strict=True)
        for at, sign in zip(gap, (1, -1), strict=True)
        if base is not None and at != ORIGIN
    )
    return join(PLAIN, steps)
