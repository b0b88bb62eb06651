"""Exact order statistics of weighted rows, in bounded memory.

Doubles sort as 64-bit keys do. A pass over the rows weighs each value of the next 16 bits, among the rows that
share the bits so far, until those rows are few enough to sort.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array
from .weighted import WeightedMean

_BITS, _LEVELS = 16, 4
_SIGN = np.uint64(1 << 63)
_KEPT = 8


class _Sorted(NamedTuple):
    """`reached` is the running sum of the weights, or None if each is 1."""

    values: Array
    reached: Array | None


class _Bins(NamedTuple):
    """The bins that have any weight."""

    digits: Array
    counts: Array
    reached: Array


class Order:
    """At most `most` rows are sorted at a time. If that is all of them, the runs are read only once."""

    def __init__(self, sums: WeightedMean, most: float = math.inf) -> None:
        self._sums, self._most = sums, most
        self._total = float(sums.total)
        self._known: dict[tuple[int, int], _Sorted | _Bins] = {}
        if sums.n <= most:
            self._known[0, 0] = self._sorted(0, 0)
            del self._sums

    def at(self, share: float) -> float:
        """The least value such that it and those below it hold this share of the weight."""
        prefix, before, count = 0, 0.0, math.inf
        for level in range(_LEVELS):
            part = self._part(prefix, level, count)
            if isinstance(part, _Sorted):
                return part.values.item(self._place(share, before, part.reached, len(part.values)))
            place = self._place(share, before, part.reached, len(part.digits))
            before += part.reached[place - 1] if place else 0.0
            prefix, count = prefix << _BITS | int(part.digits[place]), int(part.counts[place])
        key = np.uint64(prefix)
        return float((key ^ _SIGN if key & _SIGN else ~key).view(np.float64))

    def _place(self, share: float, before: float, reached: Array | None, count: int) -> int:
        low, high = 0, count - 1
        while low < high:
            middle = (low + high) // 2
            if (before + (middle + 1 if reached is None else reached[middle])) / self._total >= share:
                high = middle
            else:
                low = middle + 1
        return low

    def _part(self, prefix: int, level: int, count: float) -> _Sorted | _Bins:
        part = self._known.pop((prefix, level), None)
        if part is None:
            part = self._sorted(prefix, level) if count <= self._most else self._binned(prefix, level)
        self._known[prefix, level] = part
        if len(self._known) > _KEPT:
            del self._known[next(iter(self._known))]
        return part

    def _among(self, prefix: int, level: int) -> Iterator[tuple[Array, Array]]:
        """The values that begin with these bits and have any weight, with their weights."""
        for piece in self._sums.pieces():
            values, weights = piece.values, None if piece.weights is None else self._sums.scaled(piece)
            wanted = _keys(values) >> np.uint64(64 - level * _BITS) == prefix if level else None
            if weights is not None:
                wanted = weights > 0 if wanted is None else wanted & (weights > 0)
            rows = slice(None) if wanted is None else wanted
            yield values[rows], None if weights is None else weights[rows]

    def _sorted(self, prefix: int, level: int) -> _Sorted:
        parts, weights = zip(*self._among(prefix, level), strict=True)
        values = np.concatenate(parts)
        if weights[0] is None:
            values.sort()
            return _Sorted(values, None)
        order = values.argsort()
        return _Sorted(values[order], np.concatenate(weights)[order].cumsum())

    def _binned(self, prefix: int, level: int) -> _Bins:
        size = 1 << _BITS
        counts, masses = np.zeros(size, np.int64), np.zeros(size)
        for values, weights in self._among(prefix, level):
            digits = (_keys(values) >> np.uint64(64 - (level + 1) * _BITS)).astype(np.uint16)
            np.add.at(counts, digits, 1)
            np.add.at(masses, digits, 1.0 if weights is None else weights)
        (digits,) = counts.nonzero()
        return _Bins(digits, counts[digits], masses[digits].cumsum())


def _keys(values: Array) -> Array:
    bits = (values + 0.0).view(np.int64)  # Adding 0 turns −0 into 0.
    return (bits ^ (bits >> 63 | np.int64(-(1 << 63)))).view(np.uint64)
