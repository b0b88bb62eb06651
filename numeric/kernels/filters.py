"""Sliding weighted sums, out[i] = Σₐ h(a)·x[i + a], in O(1) work an output whatever the length of h.

For a polynomial h, let h₀ = h and hₖ₊₁(a) = hₖ(a − 1) − hₖ(a). The sums uₖ with weights hₖ then slide together:
uₖ(i + 1) = uₖ(i) + uₖ₊₁(i) + hₖ(length − 1)·x[i + length] − hₖ(−1)·x[i].
A rounding error in them grows like h outside its own range, so they are rebuilt from the data in time.
A sinusoid is for `waves.py`. Times a polynomial, it slides as polynomials do, over the data times a sinusoid.
A table is rebuilt for every output, in O(length) work.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.pairs import Pair
from ..compiling.vectors import fill
from ..shapes import INDEX, Piece, Shape, carriers, polynomial
from .stretches import Stretches, both, integer_rows, next_stretches, rebuilt
from .waves import Waves, add_waves, is_wave, make_waves

_ERROR_GROWTH = 1e3


class Filter(NamedTuple):
    """A row of `pieces` is (start, length, levels, outputs between rebuilds, first edge, first tap, carriers).

    The last two say where in `carriers` the factors of its data and of its outputs begin, or are −1.
    """

    pieces: Array
    entering: Array
    leaving: Array
    taps: Array
    scratch: Array
    carriers: Array
    modulated: Array
    waves: Waves


def make_filter(shape: Shape, outputs: int, arithmetic: Arithmetic) -> Filter:
    """A filter for up to `outputs` outputs a call."""
    rows, entering, leaving, taps = [], [], [], [arithmetic.zeros(0)]
    pieces, span = [piece for piece in shape.pieces if not is_wave(piece)], outputs + shape.length
    frequencies = list(dict.fromkeys(piece.frequency for piece in pieces if piece.frequency))
    for piece in pieces:
        length, own = piece.stop - piece.start, piece.composed(1, piece.start)
        parts = [(own.polynomial, -1, -1)]
        if piece.frequency:
            cos = 2 * span * frequencies.index(piece.frequency)
            sin, c, s = cos + span, own.polynomial, own.sine
            parts = [(c, cos, cos), (c, sin, sin), (s, sin, cos), (-s, cos, sin)]
        for amplitude, *carried in parts:
            if levels := _differences(amplitude, length):
                period = _safe_period(length, len(levels) - 1, outputs)
                places = len(entering), sum(map(len, taps))
                rows.append((piece.start, length, len(levels), period, *places, *carried))
                padded = levels + [polynomial()] * (-len(levels) % 4)
                entering += [arithmetic.number(h(length - 1)) for h in padded]
                leaving += [arithmetic.number(h(-1)) for h in padded]
                taps += [Piece(0, length, h).values(arithmetic) for h in levels]
    if shape.table is not None:
        rows, entering = [(0, shape.length, 1, 1, 0, 0, -1, -1)], [arithmetic.number(0)] * 2
        leaving, taps = entering, [*taps, shape.table]
    tables = [
        table for frequency in frequencies for table in carriers(frequency, np.arange(span), arithmetic)
    ]
    return Filter(
        integer_rows(rows, 8, arithmetic),
        arithmetic.array(entering),
        arithmetic.array(leaving),
        np.concatenate(taps),
        arithmetic.zeros(outputs if len(rows) > 1 else 0),
        np.concatenate([arithmetic.zeros(0), *tables]),
        arithmetic.zeros(span if tables else 0),
        make_waves(list(filter(is_wave, shape.pieces)), arithmetic),
    )


def _differences(h: object, length: int) -> list:
    """h₀, h₁, … as far as they are not 0, for the h of least degree that has the same `length` values."""
    level = polynomial() + h
    if level.degree() >= length:
        level %= math.prod(INDEX - a for a in range(length))
    levels = []
    while level != 0:
        levels.append(level)
        level = level(INDEX - 1) - level
    return levels


def _safe_period(length: int, degree: int, outputs: int) -> int:
    """How far past its range a polynomial stays within _ERROR_GROWTH of its size there, by Chebyshev's bound."""
    if degree == 0:
        return outputs
    return max(1, min(outputs, int(length * (math.cosh(math.log(_ERROR_GROWTH) / degree) - 1) / 2)))


@helper
def slide(f: Filter, x: Array, level: Number, out: Array) -> None:
    """Fill `out` with the weighted sums of x − level from each start."""
    if len(f.pieces) == 0:
        fill(out, 0 * level)
    for row in range(len(f.pieces)):
        target = out if row == 0 else f.scratch[: len(out)]
        source, about, is_carried = x[f.pieces[row, 0] :], level, f.pieces[row, 6] >= 0
        if is_carried:
            modulated = f.modulated[: len(out) + f.pieces[row, 1] - 1]
            _modulate(source, level, f.carriers[f.pieces[row, 6] :], modulated)
            source, about = modulated, 0 * level
        _slide_piece(f, row, source, about, target)
        if is_carried:
            _modulate(target, about, f.carriers[f.pieces[row, 7] :], target)
        if row:
            for i in range(len(out)):
                out[i] += target[i]
    add_waves(f.waves, x, level, out)


@helper
def _modulate(x: Array, level: Number, carrier: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = (x[i] - level) * carrier[i]


@helper
def _slide_piece(f: Filter, row: int, x: Array, level: Number, out: Array) -> None:
    length, levels, period = f.pieces[row, 1], f.pieces[row, 2], f.pieces[row, 3]
    edge, taps = f.pieces[row, 4], f.taps[f.pieces[row, 5] :][: levels * length]
    if length == 1:
        tap = taps[0]
        for i in range(len(out)):
            out[i] = tap * (x[i] - level)
        return
    done = 0
    while done < len(out):
        count, gap = next_stretches(len(out) - done, period)
        s = Stretches(x, level, out, done, done + gap, count, length)
        for k in range((levels - 1) // 4 * 4, -1, -4):
            enter, leave = f.entering[edge + k :], f.leaving[edge + k :]
            if levels - k <= 2:
                _two_levels(s, enter, leave, taps[k * length :])
            else:
                _four_levels(s, enter, leave, taps[k * length :], k + 4 < levels)
        done += count + gap


@helper
def _two_levels(s: Stretches, enter: Array, leave: Array, taps: Array) -> None:
    u0, u1 = rebuilt(s, taps, taps[s.length :])
    e0, l0 = both(enter[0]), both(leave[0])
    e1, l1 = both(enter[1]), both(leave[1])
    old_left, new_left, left = s.x[s.left :], s.x[s.left + s.length :], s.out[s.left :]
    old_right, new_right, right = s.x[s.right :], s.x[s.right + s.length :], s.out[s.right :]
    level = both(s.level)
    for i in range(s.outputs - 1):
        left[i], right[i] = u0.left, u0.right
        y, z = Pair(new_left[i], new_right[i]) - level, Pair(old_left[i], old_right[i]) - level
        u0 = u0 + (u1 + e0 * y - l0 * z)
        u1 = u1 + (e1 * y - l1 * z)
    left[s.outputs - 1], right[s.outputs - 1] = u0.left, u0.right


@helper
def _four_levels(s: Stretches, enter: Array, leave: Array, taps: Array, more: bool) -> None:
    """Four levels stay in registers. If there are `more`, the outputs hold the fifth until they are replaced."""
    u0, u1 = rebuilt(s, taps, taps[s.length :])
    e0, l0 = both(enter[0]), both(leave[0])
    e1, l1 = both(enter[1]), both(leave[1])
    u2, u3 = rebuilt(s, taps[2 * s.length :], taps[3 * s.length :])
    e2, l2 = both(enter[2]), both(leave[2])
    e3, l3 = both(enter[3]), both(leave[3])
    old_left, new_left, left = s.x[s.left :], s.x[s.left + s.length :], s.out[s.left :]
    old_right, new_right, right = s.x[s.right :], s.x[s.right + s.length :], s.out[s.right :]
    level, u4 = both(s.level), both(0 * s.level)
    for i in range(s.outputs - 1):
        if more:
            u4 = Pair(left[i], right[i])
        left[i], right[i] = u0.left, u0.right
        y, z = Pair(new_left[i], new_right[i]) - level, Pair(old_left[i], old_right[i]) - level
        u0 = u0 + (u1 + e0 * y - l0 * z)
        u1 = u1 + (u2 + e1 * y - l1 * z)
        u2 = u2 + (u3 + e2 * y - l2 * z)
        u3 = u3 + (u4 + e3 * y - l3 * z)
    left[s.outputs - 1], right[s.outputs - 1] = u0.left, u0.right
