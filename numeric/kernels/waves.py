"""Sliding sums whose weights are sinusoids. Σ x·cos ωt and Σ x·sin ωt slide, and are rotated to each start."""

from typing import NamedTuple

import numpy as np

from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.pairs import Pair
from ..shapes import Piece, carriers, rotation
from .stretches import Stretches, both, integer_rows, next_stretches, rebuilt


class Waves(NamedTuple):
    """A row of `places` is (start, length, first of its cosines and sines).

    Each wave has four `factors`: of cos ωa and sin ωa in its weights, and then cos and sin of ω·length.
    """

    places: Array
    factors: Array
    cosines: Array
    sines: Array


def is_wave(piece: Piece) -> bool:
    return bool(piece.frequency) and max(piece.polynomial.degree(), piece.sine.degree()) <= 0


def make_waves(pieces: list[Piece], arithmetic: Arithmetic) -> Waves:
    rows, factors, tables = [], [], [(arithmetic.zeros(0), arithmetic.zeros(0))]
    for piece in pieces:
        length, own = piece.stop - piece.start, piece.composed(1, piece.start)
        rows.append((piece.start, length, sum(row[1] for row in rows)))
        factors += [own.polynomial[0], own.sine[0], *rotation(piece.frequency * length, piece.precision)]
        tables.append(carriers(piece.frequency, np.arange(length), arithmetic))
    numbers = arithmetic.array(list(map(arithmetic.number, factors)))
    return Waves(integer_rows(rows, 3, arithmetic), numbers, *map(np.concatenate, zip(*tables, strict=True)))


@helper
def add_waves(waves: Waves, x: Array, level: Number, out: Array) -> None:
    for row in range(len(waves.places)):
        start, length, first = waves.places[row, 0], waves.places[row, 1], waves.places[row, 2]
        done = 0
        while done < len(out):
            count, gap = next_stretches(len(out) - done, length)
            s = Stretches(x[start:], level, out, done, done + gap, count, length)
            _add_wave(s, waves.factors[4 * row :], waves.cosines[first:], waves.sines[first:])
            done += count + gap


@helper
def _add_wave(s: Stretches, factors: Array, cosines: Array, sines: Array) -> None:
    real, imaginary = rebuilt(s, cosines, sines)
    of_cosine, of_sine, turn, twist = both(factors[0]), both(factors[1]), both(factors[2]), both(factors[3])
    is_twisted, level = factors[3] != 0, both(s.level)  # After whole half turns, ωt is ± the same.
    old_left, new_left, left = s.x[s.left :], s.x[s.left + s.length :], s.out[s.left :]
    old_right, new_right, right = s.x[s.right :], s.x[s.right + s.length :], s.out[s.right :]
    for i in range(s.outputs):
        cosine, sine = both(cosines[i]), both(sines[i])
        wave = of_cosine * (cosine * real + sine * imaginary) + of_sine * (cosine * imaginary - sine * real)
        left[i], right[i] = left[i] + wave.left, right[i] + wave.right
        if i + 1 < s.outputs:
            y, z = Pair(new_left[i], new_right[i]) - level, Pair(old_left[i], old_right[i]) - level
            change = turn * y - z
            along, across = cosine * change, sine * change
            if is_twisted:
                along, across = along - sine * (twist * y), across + cosine * (twist * y)
            real, imaginary = real + along, imaginary + across
