"""Dynamic overlapping batch means (Chih 2019): the collapse of Eq 4, and the estimator of Eq 5.

As given, Eq 4 stops at cell g − 1 of each odd subvector. Here the cell that it leaves out holds 0.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ...core import DOBM
from ...core.parameters import flag
from .arguments import procedure, read, whole
from .number_types import Number


@dataclass
class Subvector:
    """Batch sums, of which the last is the current cell, and how many values that one holds."""

    cells: list[Number]
    held: int

    def add(self, y: Number, m: int, zero: Number) -> None:
        if self.held == m:
            self.cells.append(zero)
            self.held = 0
        self.cells[-1] = self.cells[-1] + y
        self.held += 1


class Vector:
    """The subvectors in use after k collapses. `subvectors[j - 1].cells[i - 1]` is the paper's Aⱼ(i)."""

    def __init__(self, g: int, w: int, zero: Number, corrected: bool) -> None:
        self.g, self.w, self.k, self.n = g, w, 0, 0
        self.subvectors = [Subvector([zero], held=0)]
        self._zero, self._corrected = zero, corrected

    @property
    def m(self) -> int:
        return 2**self.k

    def is_full(self) -> bool:
        first = self.subvectors[0]
        return len(first.cells) == 2 * self.g and first.held == self.m

    def update(self, y: Number) -> None:
        if self.is_full():
            self.subvectors = [self.collapsed(j) for j in range(1, min(2 * self.m, self.w) + 1)]
            self.k += 1
        for subvector in self.subvectors:
            subvector.add(y, self.m, self._zero)
        self.n += 1

    def full_cells(self) -> list[list[Number]]:
        """The sums of the full batches in each subvector."""
        return [s.cells[: None if s.held == self.m else -1] for s in self.subvectors]

    def estimate(self) -> Number:
        """n times Eq 5."""
        m, n = self.m, self.n
        centre = sum(self.subvectors[0].cells) / n
        squares = [(cell / m - centre) ** 2 for cells in self.full_cells() for cell in cells]
        return n * m * sum(squares) / (len(squares) * (n - m))

    def collapsed(self, j: int) -> Subvector:
        """Eq 4."""
        parent, g = self.subvectors[(j - 1) // 2], self.g
        A = [self._zero, *parent.cells]  # indexed from 1, as in the paper
        if j % 2 == 0:
            return Subvector([*(A[2 * i] + A[2 * i + 1] for i in range(1, g)), A[2 * g]], parent.held)
        last = A[2 * g - 1] + A[2 * g] if self._corrected else self._zero
        return Subvector([*(A[2 * i - 1] + A[2 * i] for i in range(1, g)), last], self.m + parent.held)


def steps(
    data: Iterable[Any], g: int, subvectors: int, corrected: bool = False, fewest: int = 0
) -> Iterator[Vector]:
    """The state after each observation. It is one object, changed in place."""
    estimator = DOBM(whole("g", g), whole("subvectors", subvectors))
    values, numbers = read(data, fewest)
    vector = Vector(estimator.g, estimator.subvectors, numbers.number(0), flag("corrected", corrected))
    for y in values:
        vector.update(y)
        yield vector


@procedure
def dobm(data: Iterable[Any], g: int, subvectors: int, corrected: bool = False) -> Number:
    """Eq 4 and 5. With `corrected=True`, in exact arithmetic, it is `DOBM(g, subvectors)`.

    >>> dobm([1, 3, 2, 6, 4, 8, 5, 3], g=2, subvectors=4, corrected=True)
    Fraction(20, 3)
    >>> dobm([1, 3, 2, 6, 4, 8, 5, 3], g=2, subvectors=4)
    Fraction(292, 21)
    """
    (vector,) = set(steps(data, g, subvectors, corrected, fewest=2))
    return vector.estimate()
