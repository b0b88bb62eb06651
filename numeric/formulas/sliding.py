"""From a product that slides to `Windows` and `Lags`. A row is a term of all its sums but the sliding one."""

import itertools
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arithmetic import Array
from ..expressions.nodes import Node
from ..expressions.tables import Points
from ..expressions.tree import replaced
from .frames import LENGTH, Work, box_sum, boxes, walk
from .linear import Span, dense_rows, scattered, weights_of
from .products import Over, Product, Read, Side, Times, after, sums_in, used_by, without
from .reordering import sliding_sums
from .terms import Lags, Windows, one_pair, tail_sums

Term: TypeAlias = Windows | Lags | Product

_MOST_PAIRS = 32
_MOST_DENSE = 10**7
_ROW_COST = 5  # Rows are all kept at once.


def terms_of(product: Product, work: Work) -> list[Term]:
    """For a product without Ybar. What does not slide stays a Product."""
    for over, stride in sliding_sums(product, work.n):
        left, right = (tuple(r for r in side if over.name in r.uses) for side in product[1:])
        found = _Slider(Product(product.steps, left, right), over, stride, work).terms()
        if found is not None:
            stills = (tuple(r for r in side if over.name not in r.uses) for side in product[1:])
            rest = zip(stills, (product.right, left), strict=True)
            return [*found, *(_outside(product, over, still, other) for still, other in rest if still)]
    return [product]


def _outside(product: Product, over: Over, still: Side, other: Side) -> Product:
    """Reads that stay where they are, such as a mean, are a factor of the sum of the other side."""
    if any(read.uses for read in still):
        return Product(without(product.steps, over), still, after((over,), other))
    return Product((), still, after(product.steps, other))


class _Rigid(NamedTuple):
    """Reads that have the same taps in every row, but for a factor and a place."""

    factors: Array
    starts: Array
    taps: Array


class _Edge(NamedTuple):
    """A factor times the sum of a window's observations before a place, in each row."""

    factors: Array
    places: Array


class _Slider:
    def __init__(self, product: Product, over: Over, stride: int, work: Work) -> None:
        self.product, self.over, self.stride, self.work = product, over, stride, work
        self.others = frozenset(step.name for step in sums_in(product.steps) if step is not over)
        frames = []
        for frame in walk(product.steps, work.start(), work, over):
            work.charge(_ROW_COST * frame.points.count)
            frames.append(frame)
        self.count = sum(frame.points.count for frame in frames)
        if frames:
            columns = {
                x: np.concatenate([f.points.columns[x] for f in frames]) for x in frames[0].points.columns
            }
            self.lengths, self.weights = columns.pop(LENGTH), np.concatenate([f.weights for f in frames])
            self.first = work.start()._replace(points=Points(columns, self.count, work.charge)).afresh(work)
            self.last = self.first.with_columns({over.name: columns[over.name] + self.lengths - 1})

    def terms(self) -> list[Term] | None:
        if self.count <= 1:
            return self._pairs()
        sides = self.product[1:]
        is_rigid = all(self._is_rigid(read) for side in sides for read in side)
        if is_rigid and all(len(self._groups(side)) == 1 for side in sides):
            return self._lags()
        is_local = not any(np.ptp(x) for x in (self.lengths, self.first.points.columns[self.over.name]))
        if is_local and (found := self._partial_sums()) is not None:
            return found
        if self.count <= _MOST_PAIRS:
            return self._pairs()
        if self.lengths.sum() <= 4 * self.work.n:  # As it is written, it is quick and cancels less.
            return None
        return self._lags() if is_rigid else self._dense() if is_local else None

    def _taps(self, side: Side, row: int) -> Span:
        weights_of(side, self.last.single(row, self.work), self.work)  # for its range
        return weights_of(side, self.first.single(row, self.work), self.work)

    def _pairs(self) -> list[Term]:
        found: list[Term] = []
        for row in range(self.count):
            left = self._taps(self.product.left, row)
            right = left if self.product.right == self.product.left else self._taps(self.product.right, row)
            if len(left.taps) and len(right.taps):
                found.append(
                    one_pair(left, right, self.stride, int(self.lengths[row]), self.weights[row], self.work)
                )
        return found

    def _is_factor(self, step: object) -> bool:
        return isinstance(step, Times) and bool(step.uses) and step.uses <= self.others

    def _is_rigid(self, read: Read) -> bool:
        assert read.position
        inner = used_by(step for step in read.steps if not self._is_factor(step))
        return inner.isdisjoint(self.others) and read.position.part_with(self.others).indices <= self.others

    def _groups(self, side: Side) -> dict[tuple[tuple, Node], Side]:
        groups: dict[tuple[tuple, Node], Side] = {}
        for read in side:
            assert read.position
            key = tuple(filter(self._is_factor, read.steps)), read.position.part_with(self.others)
            bare = read._replace(steps=tuple(itertools.filterfalse(self._is_factor, read.steps)))
            groups[key] = (*groups.get(key, ()), bare)
        return groups

    def _rigid(self, side: Side) -> list[_Rigid]:
        found, work = [], self.work
        for (steps, moves), reads in self._groups(side).items():
            factors = work.arithmetic.zeros(self.count)
            for frame in walk(steps, self.first, work):
                factors[frame.rows] = frame.weights
            # A factor of 0 may be what keeps a read inside the run, so those rows are passed over.
            if not len(live := np.flatnonzero(factors)):
                continue
            points, moved = self.first.points.chosen(live), moves + Node.of(self.over.name) * self.stride
            at_first = replaced(moved, {name: Node(value) for name, value in points.point(0).items()})
            shifts = points.integers(moved - at_first, f"a step in the index of {reads[0].source}")
            self._taps(reads, live[np.argmax(shifts + self.stride * self.lengths[live])])
            span = self._taps(reads, int(live[shifts.argmin()]))
            starts = np.full(self.count, span.start)
            starts[live] += shifts - shifts.min()
            if len(span.taps):
                found.append(_Rigid(factors, starts, span.taps))
        return found

    def _lags(self) -> list[Term]:
        found: list[Term] = []
        for u, v in itertools.product(self._rigid(self.product.left), self._rigid(self.product.right)):
            weights = self.weights * u.factors * v.factors
            if len(live := np.flatnonzero(weights)):
                rows = (x[live] for x in (u.starts, v.starts, self.lengths, weights))
                found.append(Lags(u.taps, v.taps, self.stride, *rows))
        return found

    def _parts(self, side: Side) -> tuple[list[_Rigid], list[_Edge]] | None:
        """The reads that are the same in all rows, and the ends of the others, if those are plain sums."""
        work, fixed, edges = self.work, [], []
        for read in side:
            assert read.position
            if read.position.indices.isdisjoint(self.others) and self._is_rigid(read):
                fixed.append(read)
            elif sums_in(read.steps) not in ([], [box_sum(read)]):
                return None
            else:
                list(boxes(read, self.last, work))  # for its range
                for found in boxes(read, self.first, work):
                    for sign, ends in (1, found.stops), (-1, found.starts):
                        factors, places = work.arithmetic.zeros(self.count), np.full(self.count, ends[0])
                        factors[found.rows], places[found.rows] = sign * found.weights, ends
                        edges.append(_Edge(factors, places))
        return self._rigid(tuple(fixed)), edges

    def _partial_sums(self) -> list[Term] | None:
        """Products of sums that stay in place, and of partial sums that end at the same place, as in CvM."""
        work, first, second = self.work, self._parts(self.product.left), self._parts(self.product.right)
        if not (first and second):
            return None
        ends = [int(x) for edge in first[1] + second[1] for x in (edge.places.min(), edge.places.max())]
        ends += [int(rigid.starts[0]) + x for rigid in first[0] + second[0] for x in (0, len(rigid.taps))]
        if not ends:
            return []
        start, stop = min(ends), max(ends)
        left, left_edges = _with_still_edges(*first, start, stop, work)
        right, right_edges = _with_still_edges(*second, start, stop, work)

        def before(edge: _Edge, factors: Array) -> Array:
            return tail_sums(scattered(edge.places - start, edge.factors * factors, stop - start + 1, work))[
                1:
            ]

        nothing, steps = work.arithmetic.zeros(stop - start), []
        for a, b in itertools.product(left_edges, right_edges):
            if ((a.places != b.places) & (a.factors != 0) & (b.factors != 0)).any():
                return None
            steps.append(before(a, self.weights * b.factors))
        pairs = []
        for own, fixed, edges in (left, right, right_edges), (right, [], left_edges):
            for u in own:
                factors = self.weights * u.factors
                parts = [v.taps * (factors @ v.factors) for v in fixed] + [before(e, factors) for e in edges]
                pairs.append((u.taps, sum(parts, nothing)))
        return [Windows(start, self.stride, int(self.lengths[0]), tuple(pairs), sum(steps, nothing))]

    def _dense(self) -> list[Term] | None:
        """Any other quadratic form in a window, by its matrix."""
        work, sides = self.work, self.product[1:]
        if not work.arithmetic.is_double or self.stride > 1:
            return None
        reads = [read for side in sides for read in side]
        for read in reads:
            all(boxes(read, self.last, work))  # for its range
        ends = [(b.starts.min(), b.stops.max()) for read in reads for b in boxes(read, self.first, work)]
        if not ends:
            return []
        start, stop = int(np.min(ends)), int(np.max(ends))
        if max(self.count, stop - start) * (stop - start) > _MOST_DENSE:
            return None
        u, v = (dense_rows(side, self.first, start, stop, work) for side in sides)
        matrix = (u.T * self.weights) @ v
        a, b = np.triu_indices(stop - start)
        entries = (matrix + np.triu(matrix.T, 1))[a, b]
        return [
            Lags(
                work.ones(1), work.ones(1), 1, start + a, start + b, np.full(len(a), self.lengths[0]), entries
            )
        ]


def _with_still_edges(
    rigid: list[_Rigid], edges: list[_Edge], start: int, stop: int, work: Work
) -> tuple[list[_Rigid], list[_Edge]]:
    """Taps on the whole window, also for the edges that are in one place, and the edges that move."""
    spans = [(r.factors, Span(int(r.starts[0]), r.taps)) for r in rigid]
    still = (edge for edge in edges if not np.ptp(edge.places) and edge.places[0] > start)
    spans += [(edge.factors, Span(start, work.ones(int(edge.places[0]) - start))) for edge in still]
    fixed = [_Rigid(factors, None, span.within(start, stop, work)) for factors, span in spans]
    return fixed, [edge for edge in edges if np.ptp(edge.places)]
