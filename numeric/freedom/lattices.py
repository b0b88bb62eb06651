"""Sums over all pairs of positions from two evenly spaced sets, in time logarithmic in their sizes."""

from functools import lru_cache
from math import gcd
from typing import NamedTuple

import numpy as np

# Σx⁰, Σx¹, Σx² and Σx³ over a multiset of integers.
Moments = tuple[int, int, int, int]


class Lattice(NamedTuple):
    """The positions start + i·shift, for 0 ≤ i < size. A pair's lag is its second position less its first."""

    start: int
    shift: int = 1
    size: int = 1

    @property
    def last(self) -> int:
        return self.start + (self.size - 1) * self.shift


def pair_counts(first: Lattice, second: Lattice, lags: np.ndarray) -> np.ndarray:
    """How many pairs have each of these lags. The square of the smaller shift must fit 63 bits."""
    if first.shift > second.shift:
        return pair_counts(second, first, -lags)
    if first.shift == second.shift == 1:
        gaps = lags - (second.start - first.start)
        return np.maximum(np.minimum(second.size, gaps + first.size) - np.maximum(gaps, 0), 0)
    common = gcd(first.shift, second.shift)
    a, b = first.shift // common, second.shift // common
    # Count the solutions of j·b − i·a = gap: j lies in a range, and in one class modulo a.
    gap, misfit = np.divmod(lags - (second.start - first.start), common)
    residue = gap % a * pow(b, -1, a) % a
    lowest = np.maximum(0, -(-gap // b))
    highest = np.minimum(second.size - 1, (gap + (first.size - 1) * a) // b)
    counts = (highest - residue) // a - (lowest - 1 - residue) // a
    return np.where(misfit == 0, np.maximum(counts, 0), 0)


@lru_cache(maxsize=256)
def excess(first: Lattice, second: Lattice, threshold: int) -> tuple[int, ...]:
    """Σ(lag − threshold)ᵖ over the pairs whose lag is at least the threshold, for p = 0, 1 and 2."""
    top = second.last - first.start - threshold
    if top < 0:
        return 0, 0, 0
    if first.size == second.size == 1:
        return 1, top, top * top
    # A single position has any shift, and one that matches the other's needs no Euclid.
    one = first.shift if first.size > 1 else second.shift
    other = second.shift if second.size > 1 else one
    across, down = first.size * one, second.size * other
    b, a = sorted((one, other))
    # A rectangle of pairs is a signed sum of four quadrants.
    corners = (_triangle(a, b, top - cut) for cut in (0, across, down, across + down))
    return tuple(whole - left - right + both for whole, left, right, both in zip(*corners, strict=True))


def _triangle(a: int, b: int, top: int) -> tuple[int, int, int]:
    """Σyᵖ for p = 0, 1 and 2, over i, j ≥ 0 with y = top − a·i − b·j ≥ 0."""
    if top < 0:
        return 0, 0, 0
    rows, least = top // a + 1, top % a
    # Row y sums to F(y + b) − F(y mod b), where F is the polynomial with F(y + b) − F(y) = yᵖ.
    upper = _sumset(_point(least + b), _progression(a, rows))
    lower = _residues(least, a, b, rows)
    _, linear, square, cube = (high - low for high, low in zip(upper, lower, strict=True))
    return (
        linear // b,
        (square - b * linear) // (2 * b),
        (2 * cube - 3 * b * square + b * b * linear) // (6 * b),
    )


def _point(x: int) -> Moments:
    return 1, x, x * x, x**3


def _progression(step: int, size: int) -> Moments:
    """The moments of 0, step, …, (size − 1)·step."""
    total = size * (size - 1) // 2
    return size, step * total, step**2 * total * (2 * size - 1) // 3, step**3 * total**2


def _sumset(x: Moments, y: Moments) -> Moments:
    """The moments of all sums of one member from each multiset."""
    return (
        x[0] * y[0],
        x[1] * y[0] + x[0] * y[1],
        x[2] * y[0] + 2 * x[1] * y[1] + x[0] * y[2],
        x[3] * y[0] + 3 * x[2] * y[1] + 3 * x[1] * y[2] + x[0] * y[3],
    )


class _Walk(NamedTuple):
    """Moves along the integers from 0: where they end, and the moments of the places noted on the way."""

    end: int
    noted: Moments = (0, 0, 0, 0)

    def then(self, other: "_Walk") -> "_Walk":
        x, y = self.noted, _sumset(_point(self.end), other.noted)
        return _Walk(self.end + other.end, (x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]))

    def times(self, repeats: int) -> "_Walk":
        return _Walk(self.end * repeats, _sumset(self.noted, _progression(self.end, repeats)))


def _residues(start: int, step: int, modulus: int, size: int) -> Moments:
    """The moments of (start + i·step) mod modulus, for 0 ≤ i < size."""
    start, step = start % modulus, step % modulus
    if step == 0:
        return size, size * start, size * start**2, size * start**3
    later = _staircase(step, modulus, start, size - 1, up=_Walk(-modulus), right=_Walk(step, _point(step)))
    return _Walk(start, _point(start)).then(later).noted


def _staircase(p: int, q: int, r: int, size: int, up: _Walk, right: _Walk) -> _Walk:
    """`size` moves right, with ⌊(p·i + r)/q⌋ moves up in all before the i-th. p and r are below q.

    Exchanging the two kinds of move exchanges p and q, as in Euclid's algorithm.
    """
    rises = (p * size + r) // q
    if rises == 0:
        return right.times(size)
    before, rest = divmod(q - r - 1, p)
    after = size - (q * rises - r - 1) // p
    between = _staircase(q % p, p, rest, rises - 1, up=right, right=right.times(q // p).then(up))
    return right.times(before).then(up).then(between).then(right.times(after))
