"""Sets of whole-number points given by bounds on differences of indices: x[u] − x[v] ≤ bound.

Index 0 is the constant 0. Every region that an estimator sums over has this shape, and summing over an index
keeps it. A zone is kept closed: each bound is the tightest that the others imply.
"""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from .sizes import Size, at_most

Bound: TypeAlias = tuple[tuple[int, int], Size]
Zone: TypeAlias = frozenset[Bound]
End: TypeAlias = tuple[int, Size]  # x[index] + offset

ORIGIN = 0
EVERYWHERE: Zone = frozenset()


def between(index: int, low: End, high: End) -> list[Bound]:
    return [((low[0], index), -low[1]), ((index, high[0]), high[1])]


def meet(zone: Zone, more: Iterable[Bound]) -> Zone | None:
    """The part of the zone within more bounds, or None if it is empty."""
    bounds = dict(zone)
    for (u, v), gap in more:
        old = bounds.get((u, v))
        if old is not None and at_most(old, gap):
            continue
        back = bounds.get((v, u))
        if back is not None and back + gap < 0:
            return None
        into = [(u, gap), *((p, bound + gap) for (p, q), bound in bounds.items() if q == u)]
        out = [(v, 0), *((q, bound) for (p, q), bound in bounds.items() if p == v)]
        for p, first in into:
            for q, second in out:
                if p != q:
                    old, new = bounds.get((p, q)), first + second
                    if old is None or not at_most(old, new):
                        bounds[p, q] = new
    return frozenset(bounds.items())


def cut(zone: Zone, bounds: Iterable[Bound]) -> tuple[Zone | None, list[Zone]]:
    """The part of a zone within the bounds, and disjoint zones that make up the rest."""
    bounds, outside = sorted(bounds, key=lambda bound: (ORIGIN not in bound[0], bound[0])), []
    inside = meet(zone, bounds)
    if inside is None or inside == zone:
        return inside, [zone] * (inside is None)
    for bound in essential(bounds, zone, inside):
        (u, v), gap = bound
        if (beyond := meet(zone, [((v, u), -gap - 1)])) is not None:
            outside.append(beyond)
            zone = meet(zone, [bound]) or zone
    return inside, outside


def essential(bounds: list[Bound], zone: Zone, part: Zone) -> list[Bound]:
    """Few of the bounds that still cut this part from the zone. The earlier ones are preferred."""
    kept = [bound for bound in bounds if bound in part and bound not in zone]
    if meet(zone, kept) != part:
        return bounds
    for bound in kept[::-1]:
        if len(kept) > 1 and meet(zone, [other for other in kept if other != bound]) == part:
            kept.remove(bound)
    return kept


def without(zone: Zone, index: int) -> Zone:
    return frozenset(bound for bound in zone if index not in bound[0])


def pinned(zone: Zone, index: int) -> End | None:
    """The one value of the index, if the other indices fix it."""
    bounds = dict(zone)
    ends = [(v, gap) for (u, v), gap in zone if u == index and (v, u) in bounds and bounds[v, u] + gap == 0]
    return min(ends, key=lambda end: end[0], default=None)


def essential_ends(zone: Zone, index: int, sign: int) -> list[End]:
    """The upper (sign 1) or lower (sign −1) ends of an index that no other end implies."""
    bounds = {pair[::sign]: gap for pair, gap in zone}
    ends = sorted(v for u, v in bounds if u == index)
    for v in ends[::-1]:
        if any((w, v) in bounds and bounds[index, w] + bounds[w, v] == bounds[index, v] for w in ends):
            ends.remove(v)
    return [(v, bounds[index, v] if sign == 1 else -bounds[index, v]) for v in ends]


def by_end(zone: Zone, index: int, sign: int) -> Iterator[tuple[Zone, End]]:
    """The zone of the other indices, cut into cells by which upper or lower end of this index binds."""
    ends, rest = essential_ends(zone, index, sign), without(zone, index)
    for v, offset in ends:
        # A tie goes to the end that comes first.
        binding: list[Bound] = [
            ((v, w) if sign == 1 else (w, v), (other - offset if sign == 1 else offset - other) - int(w < v))
            for w, other in ends
            if w != v
        ]
        if (cell := meet(rest, binding)) is not None:
            yield cell, (v, offset)
