"""A linear form in the data: its weights, and its values."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arithmetic import Array
from ..expressions.nodes import Node
from ..expressions.tables import running_sums
from .filtering import filtered
from .frames import Boxes, Frame, Work, add_by_rows, box_sum, boxes
from .products import Over, Read, Side, sums_in
from .reordering import stride_of


class Span(NamedTuple):
    """Weights for the observations from x[start] on."""

    start: int
    taps: Array

    @property
    def stop(self) -> int:
        return self.start + len(self.taps)

    def within(self, start: int, stop: int, work: Work) -> Array:
        taps = work.arithmetic.zeros(stop - start)
        if len(self.taps):
            taps[self.start - start : self.stop - start] = self.taps
        return taps


def added(spans: Iterable[Span], work: Work) -> Span:
    total = Span(0, work.arithmetic.zeros(0))
    for span in spans:
        if not len(total.taps):
            total = Span(span.start, span.taps.copy())
        elif len(span.taps):
            if span.start < total.start or span.stop > total.stop:
                start = min(span.start, total.start)
                total = Span(start, total.within(start, max(span.stop, total.stop), work))
            total.taps[span.start - total.start : span.stop - total.start] += span.taps
    return total


def scattered(places: Array, weights: Array, length: int, work: Work) -> Array:
    if work.arithmetic.is_double:
        return np.bincount(places, weights, length)
    sums = work.arithmetic.zeros(length)
    np.add.at(sums, places, weights)
    return sums


def weights_of(side: Side, frame: Frame, work: Work) -> Span:
    """What each observation weighs, at the frame's one point."""
    return added((span for read in side for span in _spans(read, frame, work)), work)


def _spans(read: Read, frame: Frame, work: Work) -> Iterator[Span]:
    for over in sums_in(read.steps):
        count, stride = over.high - over.low + 1, stride_of(read, over)
        if stride > 0 and not over.uses and count.is_whole and count.constant > 1:
            # Every term of this sum is a copy of the first. The last is read only for its range.
            first, _ = (weights_of((_pinned(read, over, end),), frame, work) for end in (over.low, over.high))
            if len(first.taps):
                yield Span(first.start, _repeated(first.taps, stride, int(count.constant), work))
            return
    for found in boxes(read, frame, work):
        yield _span(found, work)


def _pinned(read: Read, over: Over, value: Node) -> Read:
    return read._replace(steps=tuple(Over(over.name, value, value) if s is over else s for s in read.steps))


def _repeated(taps: Array, stride: int, count: int, work: Work) -> Array:
    length = len(taps) + stride * (count - 1)
    rows = -(-len(taps) // stride)
    sums = np.add(*running_sums(Span(0, taps).within(0, rows * stride, work).reshape(rows, stride).T)).T
    places = np.arange(1, rows + count)
    return (sums[np.minimum(places, rows)] - sums[np.maximum(places - count, 0)]).ravel()[:length]


def _span(found: Boxes, work: Work) -> Span:
    if found.starts is None:
        return Span(0, np.full(work.n, found.weights.sum() / work.n))
    start = int(found.starts.min())
    length = int(found.stops.max()) - start
    rises = scattered(found.starts - start, found.weights, length + 1, work)
    if (found.stops - found.starts == 1).all():
        return Span(start, rises[:-1])
    falls = scattered(found.stops - start, found.weights, length + 1, work)
    return Span(start, np.add(*running_sums(rises - falls))[1:-1])


def dense_rows(side: Side, frame: Frame, start: int, stop: int, work: Work) -> Array:
    """The weights of x[start:stop] in doubles, a row for each point of the frame."""
    count, width = frame.points.count, stop - start + 1
    single, jumps = np.zeros((2, count * width))
    for read in side:
        for found in boxes(read, frame.afresh(work), work):
            np.add.at(
                jumps if box_sum(read) else single, found.rows * width + found.starts - start, found.weights
            )
            if box_sum(read):
                np.add.at(jumps, found.rows * width + found.stops - start, -found.weights)
    rows = single.reshape(count, width)
    if any(map(box_sum, side)):
        rows += jumps.reshape(count, width).cumsum(axis=1)
    return rows[:, :-1]


class Data:
    """An array of the run's length, on which linear forms without Ybar are evaluated."""

    def __init__(self, x: Array, work: Work) -> None:
        self.x, self.work = x, work

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        return running_sums(self.x)

    def values(self, side: Side, frame: Frame) -> Array:
        """One for each point of the frame."""
        work, frame = self.work, frame.afresh(self.work)
        values = work.arithmetic.zeros(frame.points.count)
        if fixed := tuple(read for read in side if not read.uses):
            span = weights_of(fixed, frame.single(0, work), work)
            values += span.taps @ self.x[span.start : span.stop]
        for read in side:
            if read.uses and (slid := self._slid(read, frame)) is not None:
                values += slid
            elif read.uses:
                for found in boxes(read, frame, work):
                    add_by_rows(
                        values, found.rows, found.weights * self._in_boxes(found, bool(box_sum(read)))
                    )
        return values

    def _in_boxes(self, found: Boxes, are_long: bool) -> Array:
        if not are_long:
            return self.x[found.starts]
        sums, lost = self._sums
        return (sums[found.stops] - sums[found.starts]) + (lost[found.stops] - lost[found.starts])

    def _slid(self, read: Read, frame: Frame) -> Array | None:
        """A weighted sum that the enclosing indices only move, and so is one filter."""
        moves = read.position and read.position.part_with(read.uses)
        is_plain = sums_in(read.steps) in ([], [box_sum(read)])
        if not moves or is_plain or not moves.is_whole or any(step.uses & read.uses for step in read.steps):
            return None
        shifts, work = frame.points.integers(moves), self.work
        first, last = (
            weights_of((read,), frame.single(int(place), work), work)
            for place in (shifts.argmin(), shifts.argmax())
        )
        if len(first.taps) * len(shifts) < 4 * (last.stop - first.start) or not len(first.taps):
            return None
        return filtered(self.x[first.start : last.stop], first.taps, 1, work)[shifts - shifts.min()]
