"""Going through the terms of nested sums, many at a time and within a limit of work."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core import BadParameter, TooLarge
from ..arithmetic import Arithmetic, Array
from ..expressions.nodes import spelled
from ..expressions.tables import Points
from .products import Over, Read, Side, Steps, Times, Total, is_last_use, sums_in, used_by

MAX_TERMS = 2 * 10**8
EXACT_COST = 100  # What a term in Fractions or mpf counts for.
CHUNK = 2**18

LENGTH = "#length"  # The column of a frame that holds the number of terms of a sum that was put off.
_LOST_BITS = 10


class Work:
    """One task on a run of n observations, and what it has cost so far."""

    def __init__(self, n: int, arithmetic: Arithmetic, task: str = "the formula") -> None:
        self.n, self.arithmetic, self.task, self.spent = n, arithmetic, task, 0.0
        # A sum that is this small beside its terms is 0 but for rounding.
        self.rounding = arithmetic.precision and arithmetic.number(2) ** (_LOST_BITS - arithmetic.precision)

    def charge(self, terms: float, share: float = 1) -> None:
        """`share` is the part of a whole sum that these terms are, by which a refusal comes early."""
        cost = 1 if self.arithmetic.is_double else EXACT_COST
        self.spent += terms * cost
        if (needed := max(self.spent, terms * cost / share)) > MAX_TERMS:
            advice = "use a shorter run" if cost == 1 else "use floats or a shorter run"
            raise TooLarge(
                f"{self.task} on {self.n:,} observations would take {needed / cost:.1e} terms or more, past the "
                f"limit of {MAX_TERMS // cost:.0e}: {advice}, or sums whose weights slide with their index"
            )

    def start(self) -> "Frame":
        """The one point that is outside every sum."""
        return Frame(Points({}, 1, self.charge), np.zeros(1, int), self.ones(1))

    def ones(self, count: int) -> Array:
        return np.full(count, self.arithmetic.number(1))


class Frame(NamedTuple):
    """Terms: their indices, the row that each belongs to, in rising order, and the product of their factors."""

    points: Points
    rows: Array
    weights: Array
    share: float = 1

    def chosen(self, places: Array) -> "Frame":
        return Frame(self.points.chosen(places), self.rows[places], self.weights[places], self.share)

    def where(self, kept: Array) -> "Frame":
        return self if kept.all() else self.chosen(np.flatnonzero(kept))

    def with_columns(self, columns: dict[str, Array]) -> "Frame":
        points = self.points
        return self._replace(points=Points(points.columns | columns, points.count, points.charge))

    def afresh(self, work: Work) -> "Frame":
        """Each term as a row of its own, without its factors."""
        return self._replace(rows=np.arange(self.points.count), weights=work.ones(self.points.count))

    def single(self, place: int, work: Work) -> "Frame":
        return self.chosen(np.array([place])).afresh(work)._replace(share=1)


def walk(
    steps: Steps, frame: Frame, work: Work, put_off: Over | None = None, counted: Sequence[Over] = ()
) -> Iterator[Frame]:
    """The terms that are not 0. The sum that is `put_off` stays at its first term, and the `counted` are factors."""
    if not frame.points.count:
        return
    if not steps:
        yield frame
        return
    step, rest = steps[0], (work, put_off, counted)
    if not isinstance(step, Over):
        is_times = isinstance(step, Times)
        scale = frame.points.numbers(step.factor, work.arithmetic) if is_times else _totals(step, frame, work)
        yield from walk(steps[1:], frame._replace(weights=frame.weights * scale).where(scale != 0), *rest)
        return
    low, high = (frame.points.integers(end, f"the limit {end}") for end in (step.low, step.high))
    lengths = np.maximum(high - low + 1, 0)
    if step in counted:
        frame = frame._replace(weights=frame.weights * work.arithmetic.array(lengths))
        yield from walk(steps[1:], frame.where(lengths > 0), *rest)
    elif step is put_off:
        yield from walk(
            steps[1:], frame.with_columns({step.name: low, LENGTH: lengths}).where(lengths > 0), *rest
        )
    else:
        for inner in _expanded(step.name, low, lengths, frame, work):
            yield from walk(steps[1:], inner, *rest)


def _expanded(name: str, low: Array, lengths: Array, frame: Frame, work: Work) -> Iterator[Frame]:
    work.charge(lengths.sum(dtype=float), frame.share)
    stops = lengths.cumsum()
    starts, total = stops - lengths, int(stops[-1])
    for begin in range(0, total, CHUNK):
        end = min(begin + CHUNK, total)
        first, last = np.searchsorted(stops, [begin, end - 1], "right")
        own = np.minimum(stops[first : last + 1], end) - np.maximum(starts[first : last + 1], begin)
        parents = np.repeat(np.arange(first, last + 1), own)
        inner = frame.chosen(parents).with_columns({name: np.arange(begin, end) + (low - starts)[parents]})
        yield inner._replace(share=frame.share * (end - begin) / total)


class Boxes(NamedTuple):
    """Each adds weight·Σ x[start:stop] to its row. Ybar's have no start and stop."""

    rows: Array
    weights: Array
    starts: Array = None
    stops: Array = None


def box_sum(read: Read) -> Over | None:
    """The sum, if any, that adds up neighbouring observations with equal weights."""
    free = (over for over in reversed(sums_in(read.steps)) if is_last_use(over, read.steps))
    boxes = [over for over in free if read.position and read.position.slope(over.name) in (1, -1)]
    return max(boxes, key=lambda over: over.low != over.high, default=None)


def boxes(read: Read, frame: Frame, work: Work) -> Iterator[Boxes]:
    """All that a read takes from the run, which is checked here to lie inside it."""
    position, box = read.position, box_sum(read)
    used = used_by(read.steps) | (position.indices if position else frozenset())
    counted = [over for over in sums_in(read.steps) if over.name not in used]
    for terms in walk(read.steps, frame, work, box, counted):
        if not position:
            yield Boxes(terms.rows, terms.weights)
            continue
        first = last = terms.points.integers(position, f"the index of {read.source}")
        if box:
            last = first + int(position.terms[box.name]) * (terms.points.columns[LENGTH] - 1)
        for end in [first, last][: 1 + bool(box)]:
            if end.min() < 1 or end.max() > work.n:
                place = int(np.argmax((end < 1) | (end > work.n)))
                point = terms.points.point(place, position)
                if box:
                    point[box.name] += abs(int(end[place] - first[place]))
                raise BadParameter(
                    f"the formula reads outside the run: {read.source} is Y[{end[place]}]{spelled(point)}, "
                    f"outside 1…{work.n}"
                )
        yield Boxes(terms.rows, terms.weights, np.minimum(first, last) - 1, np.maximum(first, last))


def add_by_rows(sums: Array, rows: Array, values: Array) -> None:
    firsts = np.flatnonzero(np.diff(rows, prepend=-1))
    sums[rows[firsts]] += values if len(firsts) == len(rows) else np.add.reduceat(values, firsts)


def total_of(side: Side) -> Total:
    return Total(tuple(Read(read.steps, None) for read in side))


def _totals(total: Total, frame: Frame, work: Work) -> Array:
    own = frame.afresh(work) if total.uses else frame.single(0, work)
    sums, sizes = (work.arithmetic.zeros(own.points.count) for _ in range(2))
    for read in total.reads:
        for found in boxes(read, own, work):
            add_by_rows(sums, found.rows, found.weights)
            add_by_rows(sizes, found.rows, np.abs(found.weights))
    sums[np.abs(sums) <= sizes * work.rounding] = work.arithmetic.number(0)
    return np.broadcast_to(sums, frame.points.count)
