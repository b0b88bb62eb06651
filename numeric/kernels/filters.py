"""Sliding weighted sums, out[i] = Σₐ h(a)·x[i + a], in O(1) work an output whatever the length of h.

For a polynomial h, let h₀ = h and hₖ₊₁(a) = hₖ(a − 1) − hₖ(a). The sums uₖ with weights hₖ then slide together:
uₖ(i + 1) = uₖ(i) + uₖ₊₁(i) + hₖ(length − 1)·x[i + length] − hₖ(−1)·x[i].
A rounding error in them grows like h outside its own range, so they are rebuilt from the data in time.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import Arithmetic, Array, Number
from ..shapes import INDEX, Piece, Shape, polynomial
from .compiler import helper
from .vectors import dot, fill

_ERROR_GROWTH = 1e4


class Filter(NamedTuple):
    """A row of `pieces` is (start, length, levels, outputs between rebuilds, first edge, first tap)."""

    pieces: Array
    entering: Array
    leaving: Array
    taps: Array
    cosines: Array
    sines: Array
    of_cosine: Number
    of_sine: Number
    turn: Number
    zeros: Array
    scratch: Array


def make_filter(shape: Shape, outputs: int, arithmetic: Arithmetic) -> Filter:
    """A filter for up to `outputs` outputs a call."""
    rows, entering, leaving, taps = [], [], [], [arithmetic.zeros(0)]
    for piece in shape.pieces:
        length = piece.stop - piece.start
        levels = _differences(piece.polynomial(INDEX + piece.start), length)
        if levels:
            period = _safe_period(length, len(levels) - 1, outputs)
            rows.append((piece.start, length, len(levels), period, len(entering), sum(map(len, taps))))
            padded = levels + [polynomial()] * (-len(levels) % 4)
            entering += [arithmetic.number(h(length - 1)) for h in padded]
            leaving += [arithmetic.number(h(-1)) for h in padded]
            taps += [Piece(0, length, h).values(arithmetic) for h in levels]
    zero = arithmetic.number(0)
    wave = (arithmetic.zeros(0), arithmetic.zeros(0), zero, zero, zero)
    if shape.wave:
        wave = (*shape.wave_parts(arithmetic), arithmetic.number((-1) ** shape.wave.half_turns))
    tables = arithmetic.array(entering), arithmetic.array(leaving), np.concatenate(taps)
    pieces = np.array(rows, dtype=np.int64 if arithmetic.is_double else object).reshape(-1, 6)
    return Filter(pieces, *tables, *wave, arithmetic.zeros(outputs), arithmetic.zeros(outputs))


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
def slide(f: Filter, x: Array, out: Array) -> None:
    """Fill `out` with the weighted sums of x from each start."""
    if len(f.pieces) == 0:
        fill(out, f.zeros[0])
    for row in range(len(f.pieces)):
        target = out if row == 0 else f.scratch[: len(out)]
        _slide_piece(f, row, x[f.pieces[row, 0] :], target)
        if row:
            for i in range(len(out)):
                out[i] += target[i]
    if len(f.cosines):
        _add_wave(f, x, out)


@helper
def _slide_piece(f: Filter, row: int, x: Array, out: Array) -> None:
    length, levels, period = f.pieces[row, 1], f.pieces[row, 2], f.pieces[row, 3]
    edge, taps = f.pieces[row, 4], f.taps[f.pieces[row, 5] :][: levels * length]
    if length == 1:
        tap = taps[0]
        for i in range(len(out)):
            out[i] = tap * x[i]
        return
    for start in range(0, len(out), period):
        part = out[start : start + period]
        window, old, new = x[start : start + length], x[start:], x[start + length :]
        if levels <= 2:
            _two_levels(f.entering[edge:], f.leaving[edge:], taps, window, old, new, part)
            continue
        above = f.zeros
        for k in range((levels - 1) // 4 * 4, -1, -4):
            _four_levels(
                f.entering[edge + k :],
                f.leaving[edge + k :],
                taps[k * length :],
                window,
                old,
                new,
                above,
                part,
            )
            above = part


@helper
def _rebuilt(taps: Array, level: int, window: Array) -> Number:
    return dot(taps[level * len(window) : (level + 1) * len(window)], window)


@helper
def _two_levels(
    enter: Array, leave: Array, taps: Array, window: Array, old: Array, new: Array, out: Array
) -> None:
    u0, u1 = _rebuilt(taps, 0, window), _rebuilt(taps, 1, window)
    e0, e1, l0, l1 = enter[0], enter[1], leave[0], leave[1]
    for i in range(len(out) - 1):
        out[i] = u0
        y, z = new[i], old[i]
        u0 += u1 + e0 * y - l0 * z
        u1 += e1 * y - l1 * z
    out[len(out) - 1] = u0


@helper
def _four_levels(
    enter: Array, leave: Array, taps: Array, window: Array, old: Array, new: Array, above: Array, out: Array
) -> None:
    """Four levels stay in registers. `above` holds the fifth, and may be `out` itself."""
    u0, u1 = _rebuilt(taps, 0, window), _rebuilt(taps, 1, window)
    u2, u3 = _rebuilt(taps, 2, window), _rebuilt(taps, 3, window)
    e0, e1, e2, e3 = enter[0], enter[1], enter[2], enter[3]
    l0, l1, l2, l3 = leave[0], leave[1], leave[2], leave[3]
    for i in range(len(out) - 1):
        y, z, u4 = new[i], old[i], above[i]
        out[i] = u0
        u0 += u1 + e0 * y - l0 * z
        u1 += u2 + e1 * y - l1 * z
        u2 += u3 + e2 * y - l2 * z
        u3 += u4 + e3 * y - l3 * z
    out[len(out) - 1] = u0


@helper
def _add_wave(f: Filter, x: Array, out: Array) -> None:
    """Slide Σ x·cos ωt and Σ x·sin ωt, and rotate them to each start. A whole length later, ωt is ± the same."""
    length = len(f.cosines)
    cosines, sines, of_cosine, of_sine, turn = f.cosines, f.sines, f.of_cosine, f.of_sine, f.turn
    for start in range(0, len(out), length):
        part, old, new = out[start : start + length], x[start:], x[start + length :]
        real, imaginary = dot(cosines, old), dot(sines, old)
        last = len(part) - 1
        for i in range(last):
            c, s = cosines[i], sines[i]
            part[i] += real * (of_cosine * c - of_sine * s) + imaginary * (of_cosine * s + of_sine * c)
            change = turn * new[i] - old[i]
            real += c * change
            imaginary += s * change
        c, s = cosines[last], sines[last]
        part[last] += real * (of_cosine * c - of_sine * s) + imaginary * (of_cosine * s + of_sine * c)
