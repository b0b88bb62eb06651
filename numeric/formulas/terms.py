"""The two kinds of term that slide along a run. Each takes O(n log n) work in doubles, whatever its width."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arithmetic import Array, Number
from .filtering import LOOP_COST, filtered, lagged_sums
from .frames import Work
from .linear import Span, added

_WINDOWS_A_SEGMENT = 2
_LEAST_SEGMENT = 64


class Windows(NamedTuple):
    """Σ y′Wy over a `number` of windows y, which begin at x[start] and are `stride` apart.

    W[a, b] = Σ u[a]·v[b] + steps[max(a, b)], over the `pairs` (u, v). The second part is what a weighted sum of
    squared partial sums comes to.
    """

    start: int
    stride: int
    number: int
    pairs: tuple[tuple[Array, Array], ...]
    steps: Array = None
    scale: Number = 1

    @property
    def width(self) -> int:
        return len(self.pairs[0][0] if self.pairs else self.steps)

    def value(self, x: Array, work: Work) -> Number:
        x = x[self.start : self.start + (self.number - 1) * self.stride + self.width]
        if self.steps is None:
            return self.scale * self._of_pairs(x, work)
        # The parts of W cancel. So running sums start afresh in each segment, and if they may, about its mean.
        starts = max(1, max(_WINDOWS_A_SEGMENT * self.width, _LEAST_SEGMENT) // self.stride)
        whole = (self.number - 1) // starts
        segments = [x[None, whole * starts * self.stride :]]
        if whole:
            length = (starts - 1) * self.stride + self.width
            segments.append(sliding_window_view(x, length)[:: starts * self.stride][:whole])
        if self._ignores_level(work):
            segments = [y - y.sum(axis=1, keepdims=True) / y.shape[1] for y in segments]
        return self.scale * sum(self._of_pairs(y, work) + self._of_steps(y, work) for y in segments)

    def _of_pairs(self, y: Array, work: Work) -> Number:
        total = work.arithmetic.number(0)
        for u, v in self.pairs:
            left = filtered(y, u, self.stride, work)
            total += (left * (left if v is u else filtered(y, v, self.stride, work))).sum()
        return total

    def _of_steps(self, y: Array, work: Work) -> Number:
        before = y.cumsum(axis=1) - y
        plain, growths = (filtered(z, self.steps, self.stride, work) for z in (y, y * (2 * before + y)))
        return (growths - 2 * plain * before[:, :: self.stride][:, : plain.shape[1]]).sum()

    def _ignores_level(self, work: Work) -> bool:
        parts = [work.arithmetic.array(np.arange(self.width)) * self.steps + tail_sums(self.steps)]
        parts += [(u * v.sum() + v * u.sum()) / 2 for u, v in self.pairs]
        return bool(np.abs(sum(parts)).max() <= work.rounding * sum(np.abs(part).max() for part in parts))


def one_pair(left: Span, right: Span, stride: int, count: int, scale: Number, work: Work) -> Windows:
    if left is right:
        return Windows(left.start, stride, count, ((left.taps, left.taps),), scale=scale)
    both = added([left, right], work)
    u, v = (span.within(both.start, both.stop, work) for span in (left, right))
    return Windows(both.start, stride, count, ((u, v),), scale=scale)


class Lags(NamedTuple):
    """Σᵣ weights[r]·Σᵢ U(firsts[r] + stride·i)·V(seconds[r] + stride·i), for i < counts[r].

    U(t) is the sum of the observations from x[t] on, with the taps `left`, and V has those of `right`.
    """

    left: Array
    right: Array
    stride: int
    firsts: Array
    seconds: Array
    counts: Array
    weights: Array

    def value(self, x: Array, work: Work) -> Number:
        u, v = (filtered(x, taps, 1, work) for taps in (self.left, self.right))
        s, total = self.stride, work.arithmetic.number(0)
        phases = self.firsts % s * s + self.seconds % s
        order = np.argsort(phases, kind="stable")
        cuts = np.flatnonzero(np.diff(phases[order])) + 1
        work.charge(LOOP_COST * len(cuts))
        for group in np.split(order, cuts):
            a, b = self.firsts[group], self.seconds[group]
            sums = lagged_sums(u[a[0] % s :: s], v[b[0] % s :: s], a // s, b // s, self.counts[group], work)
            total += (sums * self.weights[group]).sum()
        return total

    def singly(self, work: Work) -> Iterator[Windows]:
        for a, b, count, weight in zip(self.firsts, self.seconds, self.counts, self.weights, strict=True):
            left, right = Span(int(a), self.left), Span(int(b), self.right)
            yield one_pair(left, right, self.stride, int(count), weight, work)


def tail_sums(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
