"""Piecewise functions of two observations' indices, as SymPy's Piecewise in i and j."""

from collections.abc import Iterable
from typing import NamedTuple

import sympy

from .. import letters
from ..algebra import zones
from ..algebra.factoring import tidy
from ..algebra.inequalities import inequality
from ..algebra.sizes import Size
from ..algebra.summands import Algebra, Geometric, Summand
from ..algebra.summation import Pieces
from ..algebra.zones import EVERYWHERE, ORIGIN, Bound, End, Zone, between
from ..expr import ZERO, Expr
from .placement import Placed, X, Y

_NAMES = {ORIGIN: ZERO, X: letters.i, Y: letters.j}


class Patch(NamedTuple):
    """A value that counts within some bounds on i and j, if a further condition holds."""

    bounds: list[Bound]
    value: Expr
    condition: Expr = sympy.true


def patches(pieces: Pieces, placed: Placed, scale: Expr) -> list[Patch]:
    """scale times the sum of the pieces over the batches."""
    return [_over_batches(placed, zone, summand, scale) for zone, summand in pieces.parts.items()]


def _over_batches(placed: Placed, zone: Zone, summand: Summand, scale: Expr) -> Patch:
    algebra, start, size = placed.algebra, placed.start, placed.algebra.sizes.expression
    stride, rest = size(placed.stride), list(zones.without(zone, start))
    lows, highs = (zones.essential_ends(zone, start, sign) for sign in (-1, 1))
    # Adjacent batches: an observation that lies in the batch tells which batch it is.
    local = sorted({index for index, _ in lows + highs} - {ORIGIN})
    inside = placed.batches + [
        b for index in local for b in between(index, (start, 1), (start, placed.stride))
    ]
    if local and zones.meet(EVERYWHERE, inside + rest) == zone:
        numbers = [sympy.ceiling(_NAMES[index] / stride) for index in local]
        value = _expression(algebra, summand, stride * (numbers[0] - 1))
        kept = [bound for bound in rest if ORIGIN in bound[0]]
        kept += [
            bound
            for bound in rest
            if bound not in kept and zones.meet(EVERYWHERE, inside + [b for b in rest if b != bound]) != zone
        ]
        return Patch(kept, scale * value, sympy.Eq(numbers[0], numbers[-1]))

    def number(end: End, rounding: Expr) -> Expr:
        """The number of the first batch from an end on (ceiling), or of the last one up to it (floor)."""
        if end[0] != ORIGIN:
            return rounding((_NAMES[end[0]] + size(end[1])) / stride)
        sign = 1 if rounding is sympy.floor else -1
        return sign * size(algebra.sizes.floor(end[1] * sign, placed.stride))

    low = sympy.Max(*(number(end, sympy.ceiling) for end in lows), evaluate=False)
    high = sympy.Min(*(number(end, sympy.floor) for end in highs), evaluate=False)
    numbered = algebra.put(algebra.split(summand, start), start, start, 0, placed.stride)
    below = algebra.indefinite(algebra.split(numbered, start), start)
    # The zone's own bounds keep low ≤ high + 1, where the difference is right, even if no batch fits.
    return Patch(rest, scale * (_expression(algebra, below, high + 1) - _expression(algebra, below, low)))


def _expression(algebra: Algebra, summand: Summand, start: Expr) -> Expr:
    """A summand in i and j, with `start` for the index of the batch."""
    ring, total = algebra.ring, ZERO
    meaning = [_meaning(algebra, atom, start) for atom in ring.atoms]
    for powers, poly in summand.items():
        turn = sum(
            algebra.turn(((base, e),)) * (1 if at == ORIGIN else _NAMES.get(at, start))
            for (base, at), e in powers
        )
        value = ring.expression(poly, meaning)
        if value.has(sympy.I) or turn:
            value = value.expand()
            real, angle = value.xreplace({sympy.I: ZERO}), 2 * sympy.pi * turn
            value = real * sympy.cos(angle) - value.coeff(sympy.I) * sympy.sin(angle)
        total += value
    return total


def _meaning(algebra: Algebra, atom: Expr, start: Expr) -> Expr:
    if isinstance(atom, Geometric):  # 1/(1 − exp(2πi·turn))
        return (1 + sympy.I * sympy.cot(sympy.pi * algebra.turn(atom.ratio))) / 2
    return _NAMES.get(atom[1], start) if isinstance(atom, tuple) else atom


def tabulate(algebra: Algebra, found: Iterable[Patch], indices: list[int], n: Size) -> Expr:
    """The sum of the patches for indices from 1 to n, with one branch for each value that it takes."""
    square = (
        zones.meet(EVERYWHERE, [b for index in indices for b in between(index, (ORIGIN, 1), (ORIGIN, n))])
        or EVERYWHERE
    )
    cells: list[tuple[Zone, list[Patch]]] = [(square, [])]
    for patch in found:
        cells = [part for cell in cells for part in _cut(*cell, patch)]
        algebra.spend(2000 * len(cells))
    branches: dict[Expr, list[Expr]] = {}
    for cell, held in cells:
        options = [
            (_condition(algebra, cell, square), [patch for patch in held if patch.condition is sympy.true])
        ]
        for extra in dict.fromkeys(patch.condition for patch in held if patch.condition is not sympy.true):
            more = [patch for patch in held if patch.condition == extra]
            options = [
                x for holds, some in options for x in ((holds & extra, some + more), (holds & ~extra, some))
            ]
        for holds, some in options:
            branches.setdefault(tidy(sympy.Add(*(patch.value for patch in some))), []).append(holds)
    *first, (last, _) = sorted(branches.items(), key=lambda branch: (branch[0] == 0, len(branch[1])))
    return sympy.Piecewise(*((value, sympy.Or(*conditions)) for value, conditions in first), (last, True))


def _cut(cell: Zone, held: list[Patch], patch: Patch) -> list[tuple[Zone, list[Patch]]]:
    inside, outside = zones.cut(cell, patch.bounds)
    return [(part, held) for part in outside] + ([] if inside is None else [(inside, [*held, patch])])


def _condition(algebra: Algebra, cell: Zone, square: Zone) -> Expr:
    kept = zones.essential(sorted(cell, key=lambda bound: (ORIGIN not in bound[0], bound[0])), square, cell)
    gaps = (algebra.sizes.expression(gap) - _NAMES[u] + _NAMES[v] for (u, v), gap in kept)
    return sympy.And(*map(inequality, gaps))
