"""New indices for a case, in which each of its inequalities bounds the difference of two of them.

Those are the sums that `algebra` does. In Σᵢ Σₖ (Σⱼ Y[i + j])², with j ≤ k, the new indices are i, i + k and
i + j. An index such as a batch's number is counted in observations, and so moves in strides.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy

from ..expr import ONE, ZERO, Expr
from .linear_cases import Case, Scope, content, slopes
from .products import NoClosedForm, put

MAX_INDICES = 16
# The new indices. Number 0 is the constant 0, then come those of the outer sums, and then those of one read.
PLACES: list[Expr] = [ZERO, *(sympy.Dummy(f"x{k + 1}", integer=True) for k in range(MAX_INDICES))]

Vector: TypeAlias = tuple[int, ...]  # the factors of the old indices, each counted in observations
Bound: TypeAlias = tuple[tuple[int, int], Expr]  # x[u] − x[v] ≤ a size


class Cell(NamedTuple):
    """A scope in the new indices, of which `depth` are its own."""

    depth: int
    bounds: tuple[Bound, ...]
    coefficient: Expr
    position: tuple[int, Expr]  # an index, and what is added to it
    poles: tuple[Bound, ...]  # its writer divides by 0 where one of these is an equality


class Shape(NamedTuple):
    """A case in the new indices, of which the outer ones take the multiples of their strides."""

    strides: tuple[Expr, ...]
    outer: Cell
    left: tuple[Cell, ...]
    right: tuple[Cell, ...]
    positive: frozenset[Expr]
    whole: frozenset[Expr]
    divisors: frozenset[Expr] = frozenset()


def strides_of(case: Case) -> dict[Expr, Expr]:
    """By how many observations each index moves: as the positions say, or else as the inequalities do."""
    indices = tuple(index for scope in case.scopes for index in scope.indices)
    strides: dict[Expr, Expr] = {}
    for scope in case.scopes:
        for index, factor in slopes(scope.position, indices)[0].items():
            strides.setdefault(index, content([factor]))
    links = [slopes(gap, indices)[0] for scope in case.scopes for gap in scope.gaps]
    while waiting := [index for index in indices if index not in strides]:
        linked = (
            (new, sympy.cancel(strides[old] * content([link[new]]) / content([link[old]])))
            for link in links
            for new in link.keys() & waiting
            for old in link.keys() & strides.keys()
        )
        index, stride = next(linked, (waiting[0], ONE))
        strides[index] = stride
    if any(sympy.denom(stride) != 1 for stride in strides.values()):
        raise irregular()
    return strides


def irregular() -> NoClosedForm:
    return NoClosedForm(
        "its blocks are not regular: the observations of one product move at different speeds or in opposite "
        "directions, as in Y[i]*Y[2*i] or Y[i]*Y[n - i], or a weight holds a rounding such as floor(j/2)"
    )


class _Frame:
    """Linear expressions in some old indices, as vectors."""

    def __init__(self, indices: tuple[Expr, ...], strides: dict[Expr, Expr]) -> None:
        if len(indices) > MAX_INDICES:
            raise NoClosedForm(f"a product has more than {MAX_INDICES} indices")
        self.indices, self.strides = indices, [strides[index] for index in indices]

    def line(self, part: Expr, scaled: bool) -> tuple[Vector, Expr]:
        """The vector and the rest. An inequality is first `scaled` to count observations."""
        factors, rest = slopes(part, self.indices)
        steps = [
            sympy.cancel(factors.get(x, ZERO) / s) for x, s in zip(self.indices, self.strides, strict=True)
        ]
        unit = content([next((step for step in steps if step != 0), ONE)]) if scaled else ONE
        if any(step not in (0, unit, -unit) for step in steps):
            raise irregular()
        return tuple(0 if step == 0 else 1 if step == unit else -1 for step in steps), rest / unit

    def stride(self, place: Vector) -> Expr:
        return content([stride for stride, step in zip(self.strides, place, strict=True) if step])

    def bound(self, gap: Expr, places: list[Vector]) -> Bound:
        vector, rest = self.line(gap, scaled=True)
        if (pair := _pair(vector, places)) is None:
            raise irregular()
        return pair, rest

    def cell(self, scope: Scope, places: list[Vector], poles: Sequence[Expr]) -> Cell:
        inverse = np.rint(np.linalg.inv(np.array(places[1:], float))).astype(int) if self.indices else []
        old = {
            index: sympy.Add(*(int(step) * x for step, x in zip(row, PLACES[1:], strict=False))) / stride
            for index, row, stride in zip(self.indices, inverse, self.strides, strict=True)
        }
        position, offset = self.line(scope.position, scaled=False)
        bounds, lines = (tuple(self.bound(gap, places) for gap in gaps) for gaps in (scope.gaps, poles))
        return Cell(
            len(scope.indices), bounds, put(scope.coefficient, old), (places.index(position), offset), lines
        )


def _pair(vector: Vector, places: list[Vector]) -> tuple[int, int] | None:
    """The u and v with vector = place v − place u."""
    ends = ((u, tuple(a + b for a, b in zip(place, vector, strict=True))) for u, place in enumerate(places))
    return next(((u, places.index(end)) for u, end in ends if end in places), None)


def _completed(places: list[Vector], vectors: list[Vector]) -> Iterator[list[Vector]]:
    """The ways to add places until all the vectors are differences, and the places are a whole basis."""
    matrix = np.array(places[1:], float).reshape(len(places) - 1, len(places[0]))
    if len(matrix) and np.linalg.matrix_rank(matrix) < len(matrix):
        return
    waiting = [vector for vector in vectors if _pair(vector, places) is None]
    if len(matrix) == len(places[0]):
        if not waiting and (not len(matrix) or round(abs(np.linalg.det(matrix))) == 1):
            yield places
        return
    steps = ((place, vector, sign) for vector in waiting for place in places for sign in (1, -1))
    more = {tuple(a + sign * b for a, b in zip(place, vector, strict=True)) for place, vector, sign in steps}
    for place in sorted(more, key=lambda place: (min(place) < 0, sum(map(abs, place)), place)):
        yield from _completed([*places, place], waiting)


def shape_of(case: Case, poles: Sequence[Sequence[Expr]]) -> Shape:
    """`poles` lists for each scope the linear expressions that must not be 0."""
    strides = strides_of(case)
    outer, reads = _Frame(case.outer.indices, strides), case.scopes[1:]
    frames = [_Frame(outer.indices + read.indices, strides) for read in reads]
    size = len(outer.indices)
    starts = [frame.line(read.position, scaled=False)[0] for frame, read in zip(frames, reads, strict=True)]
    limits = [
        [f.line(gap, scaled=True)[0] for gap in read.gaps] for f, read in zip(frames, reads, strict=True)
    ]
    pinned = dict.fromkeys([(0,) * size, *(start[:size] for start in starts if not any(start[size:]))])
    for places in _completed(list(pinned), [outer.line(gap, scaled=True)[0] for gap in case.outer.gaps]):
        steps = tuple(map(outer.stride, places[1:]))
        if sympy.cancel(prod(steps) / prod(outer.strides, start=ONE)) != 1:
            continue
        found = []
        for start, vectors in zip(starts, limits, strict=True):
            longer = [place + (0,) * (len(start) - size) for place in places]
            found.append(next(_completed(longer + [start] * any(start[size:]), vectors), None))
        if None not in found:
            first, *cells = map(_Frame.cell, [outer, *frames], case.scopes, [places, *found], poles)
            sides = tuple(cells[: len(case.left)]), tuple(cells[len(case.left) :])
            return Shape(steps, first, *sides, case.positive | set(strides.values()), case.whole)
    raise irregular()
