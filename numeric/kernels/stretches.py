"""A filter slides along two stretches of its outputs at once, in the two halves of a vector register."""

from typing import NamedTuple

import numpy as np

from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper, minus, reduction
from ..compiling.pairs import Pair


def integer_rows(rows: list[tuple[int, ...]], width: int, arithmetic: Arithmetic) -> Array:
    return np.array(rows, dtype=np.int64 if arithmetic.is_double else object).reshape(-1, width)


class Stretches(NamedTuple):
    """Two stretches of `outputs` each, from `left` and from `right`, of weights that are `length` long."""

    x: Array
    level: Number
    out: Array
    left: int
    right: int
    outputs: int
    length: int


@helper
def next_stretches(remaining: int, period: int) -> tuple[int, int]:
    """Their length, and the gap between them. A last odd output is worked out twice, in one place."""
    gap = min(period, remaining // 2)
    return max(gap, 1), gap


@helper
def rebuilt(s: Stretches, first: Array, second: Array) -> tuple[Pair, Pair]:
    """The sums with two rows of weights, straight from the data. A row past the last is empty, and gives 0."""
    first, second = first[: s.length], second[: s.length]
    a, b, c, d = _four_dots(first, second if len(second) else first, s.x[s.left :], s.x[s.right :], s.level)
    return Pair(a, b), Pair(c, d) if len(second) else both(0 * s.level)


@reduction
def _four_dots(first: Array, second: Array, left: Array, right: Array, level: Number) -> tuple[Number, ...]:
    a = b = c = d = 0
    for i in range(len(first)):
        y, z = minus(left[i], level), minus(right[i], level)
        a += first[i] * y
        b += first[i] * z
        c += second[i] * y
        d += second[i] * z
    return a, b, c, d


@helper
def both(value: Number) -> Pair:
    return Pair(value, value)
