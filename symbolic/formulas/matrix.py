"""The matrix of any formula at given sizes, straight from its sums.

A read of neighbouring observations with one coefficient is a difference of two partial sums. So a product of two
reads marks a few corners, and running sums of the marks give the matrix.
"""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product as pairs_of
from typing import Any, NamedTuple

import numpy as np
import sympy

from ...core import BadParameter, Combination, NotEnoughData, QuadraticForm, TooLarge
from ...core.expressions.letters import Y
from ...core.expressions.letters import n as length
from ..algebra.balls import ball
from ..algebra.costs import TooCostly
from ..algebra.ring import fmpq
from ..algebra.wide import Wide
from ..expr import Expr
from .grids import MAX_POINTS, Convert, Grid, Table
from .products import Product, Read, products, shown

_MAX_LISTED_ENTRIES = 9_000_000  # of the matrix that has a row for each value of a linear form
_MAX_IRRATIONAL_WORK = 2_000_000


class _Marks(NamedTuple):
    """Values of a table at places of a flattened array, each of which may stand for all those before it."""

    places: np.ndarray
    codes: np.ndarray
    sign: int


@dataclass
class _Sheet:
    """An array, as marks. Their key says along which axes they are on partial sums."""

    shape: tuple[int, int]
    values: list[Any] = field(default_factory=list)
    marks: dict[tuple[bool, bool], list[_Marks]] = field(default_factory=dict)

    def mark(self, rows: "_Span", columns: "_Span", table: Table) -> None:
        codes = (table.codes + len(self.values)).astype(np.int32)
        self.values += list(table.values)
        for (row, one), (column, other) in pairs_of(rows.ends(), columns.ends()):
            places = (row * (self.shape[1] + 1) + column).astype(np.int32)
            key = (rows.after is not None, columns.after is not None)
            self.marks.setdefault(key, []).append(_Marks(places, codes, one * other))
        if self.count > 3 * MAX_POINTS:
            raise TooLarge(
                f"the formula's sums have more terms than the limit of {MAX_POINTS:,} for a matrix"
            )

    @property
    def count(self) -> int:
        return sum(len(marks.places) for found in self.marks.values() for marks in found)

    def spread(self, values: np.ndarray, zero: Any) -> np.ndarray:
        """The array, with these numbers for the table's."""
        total = np.full(self.shape, zero)
        for summed, found in self.marks.items():
            part = np.full((self.shape[0] + 1, self.shape[1] + 1), zero)
            for places, codes, sign in found:
                np.add.at(part.reshape(-1), places, (values * sign)[codes])
            if summed[0]:
                for row in reversed(range(self.shape[0])):
                    part[row] += part[row + 1]
            total += part[1:, :0:-1].cumsum(1)[:, ::-1] if summed[1] else part[1:, 1:]
        return total

    def wide(self, exact: bool) -> Wide:
        table, entries = Wide.of(self.values, exact), self.shape[0] * self.shape[1]
        found = table.mapped(lambda limb: self.spread(limb.astype(np.int64), 0), entries, self.count)
        return found.shortened()


class _Span(NamedTuple):
    """At each point the observations after + 1 … through, or just the one."""

    after: np.ndarray | None
    through: np.ndarray

    def ends(self) -> list[tuple[np.ndarray, int]]:
        starts = [] if self.after is None or not self.after.any() else [(self.after, -1)]
        return [(self.through, 1), *starts]

    def take(self, points: np.ndarray) -> "_Span":
        return _Span(None if self.after is None else self.after[points], self.through[points])


def _is_stretch(read: Read) -> bool:
    """Whether its innermost sum only runs along the data."""
    if not read.limits or sympy.Tuple(read.coefficient, read.condition).has(index := read.limits[-1][0]):
        return False
    return any(not (read.position - sign * index).expand().has(index) for sign in (1, -1))


def _along(outer: Grid, read: Read, n: int) -> tuple[Grid, _Span]:
    """The points at which a read has observations, and which those are."""
    if not _is_stretch(read):
        grid = outer.within(read.limits, read.condition)
        first = last = grid.whole(read.position)
    else:
        index, low, high = read.limits[-1]
        grid = outer.within(read.limits[:-1], read.condition)
        if not (filled := grid.whole(low) <= grid.whole(high)).all():
            grid = grid.take(np.flatnonzero(filled))
        ends = [grid.whole(read.position.xreplace({index: end})) for end in (low, high)]
        first, last = np.minimum(*ends), np.maximum(*ends)
    for outside, reached in ((first < 1, first), (last > n, last)):
        if outside.any():
            point = int(np.argmax(outside))
            message = (
                f"{shown(Y[read.position])} reaches Y[{reached[point]}]{grid.where(point)}, outside 1…{n}"
            )
            raise (BadParameter if reached[point] < 1 else NotEnoughData)(message)
    return grid, _Span(None if first is last else first - 1, last)


def _sheets(estimator: Any, n: int, convert: Convert) -> Iterator[tuple[_Sheet, ...]]:
    """Sheets whose sum is the matrix, before it is made symmetric. Two together stand for first′·second."""
    square, start = _Sheet((n, n)), Grid({}, np.zeros(1, np.int64), {length: sympy.Integer(n)})
    found = []
    for part, factor in estimator.terms if isinstance(estimator, Combination) else [(estimator, 1)]:
        if isinstance(part, QuadraticForm):
            _mark_matrix(square, part.matrix, sympy.S(factor), convert)
        else:
            found += [x._replace(coefficient=x.coefficient * factor) for x in products(part.formula)]
    for product in found:
        grid = start.within(product.limits, product.condition)
        weights = grid.table(product.coefficient, convert)
        has_sums = any(len(read.limits) > _is_stretch(read) for read in product.left + product.right)
        if has_sums and 0 < len(grid) * n <= _MAX_LISTED_ENTRIES:
            yield _listed(grid, product.left, n, convert, weights), _listed(grid, product.right, n, convert)
        else:
            _mark_product(square, grid, product, weights, convert)
    yield (square,)


def _listed(
    grid: Grid, reads: tuple[Read, ...], n: int, convert: Convert, weights: Table | None = None
) -> _Sheet:
    """A row for the linear form at each point."""
    sheet = _Sheet((len(grid), n))
    for read in reads:
        inner, span = _along(grid, read, n)
        table = inner.table(read.coefficient, convert)
        if weights is not None:
            table = table.joined(weights._replace(codes=weights.codes[inner.parent]), operator.mul)
        sheet.mark(_Span(None, inner.parent + 1), span, table)
    return sheet


def _mark_product(square: _Sheet, grid: Grid, product: Product, weights: Table, convert: Convert) -> None:
    n = square.shape[0]
    for left in product.left:
        points, rows = _along(grid, left, n)
        table = points.table(left.coefficient, convert)
        table = table.joined(weights._replace(codes=weights.codes[points.parent]), operator.mul)
        for right in product.right:
            both, columns = _along(points, right, n)
            own = table._replace(codes=table.codes[both.parent])
            joint = both.table(right.coefficient, convert).joined(own, operator.mul)
            square.mark(rows.take(both.parent), columns, joint)


def _mark_matrix(square: _Sheet, matrix: Any, factor: Expr, convert: Convert) -> None:
    known: dict[Any, int] = {}
    codes = np.array([known.setdefault(entry, len(known)) for row in matrix for entry in row])
    rows, columns = (_Span(None, at + 1) for at in np.divmod(np.arange(len(codes)), len(matrix)))
    square.mark(rows, columns, Table.of(codes, [convert(factor * entry) for entry in known]))


def _rational(value: Expr) -> Any:
    if not value.is_Rational:
        raise TooCostly("the matrix is not rational")
    return fmpq(value)


def wide_matrix(estimator: Any, n: int, exact: bool) -> Wide:
    """The symmetric matrix in rationals, or else TooCostly; or within an error that the precision sets."""
    parts = (
        sheets[0].wide(exact) if len(sheets) == 1 else sheets[0].wide(exact).T @ sheets[1].wide(exact)
        for sheets in _sheets(estimator, n, _rational if exact else ball)
        if len(sheets) == 2 or sheets[0].marks
    )
    total = reduce(operator.add, parts, next(parts, None) or _Sheet((n, n)).wide(exact))
    doubled = total.mapped(lambda limb: limb + limb.T, n * n, 2)
    return replace(doubled, unit=doubled.unit / 2, error=doubled.error / 2).shortened()


def general_matrix(estimator: Any, n: int, convert: Callable[[Expr], Any]) -> np.ndarray:
    """The symmetric matrix in any number type. It is for small n, as each step is one of Python's."""
    zero, work = convert(sympy.S.Zero), 0
    total = np.full((n, n), zero)
    for sheets in _sheets(estimator, n, sympy.S):
        work += sum(sheet.count for sheet in sheets) + n * n * (sheets[0].shape[0] if sheets[1:] else 8)
        if work > _MAX_IRRATIONAL_WORK:
            raise TooLarge(f"the exact matrix is too large at n = {n}: float_form gives it in doubles")
        tables = (np.fromiter(map(convert, sheet.values), dtype=object) for sheet in sheets)
        first, *second = (sheet.spread(table, zero) for sheet, table in zip(sheets, tables, strict=True))
        total += first.T @ second[0] if second else first
    return (total + total.T) * convert(sympy.S.Half)
