"""The computational version of DPBM: vector A, and only a few sums of the vectors B, C and D.

Our copy of the paper has Steps 2.2.2 to 8. The start and the first collapse are on a missing page, and are
supplied here: B comes into use at the first collapse, and C and D at the second.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ...core import BadParameter
from ...core.parameters import flag
from .arguments import procedure, read, whole
from .number_types import Number

# The three lines of Step 2.2.2 that fail as given: those that set B̆, the open cell of C, and its count.
SLIPS = ("products", "open cell", "count")


@dataclass
class Sums:
    """What is kept of some full cells. For B these are b₂, Ḃ and B̈; for C and D, b₃ + b₄, Ė and Ë."""

    count: int
    total: Number
    squares: Number

    @classmethod
    def of(cls, cells: list[Number], zero: Number) -> "Sums":
        return cls(len(cells), sum(cells, zero), sum((cell**2 for cell in cells), zero))

    def add(self, cell: Number) -> None:
        self.count += 1
        self.total = self.total + cell
        self.squares = self.squares + cell**2

    def about(self, centre: Number, m: int) -> Number:
        """Σ(cell/m − centre)², from the raw sums. This is where digits are lost."""
        return self.squares / m**2 - centre * (2 * self.total / m - self.count * centre)


@dataclass
class OpenCell:
    total: Number
    held: int


class State:
    """The state after k collapses. `mended` names the `SLIPS` that are put right."""

    def __init__(self, g: int, zero: Number, mended: Collection[str]) -> None:
        self.g, self.k, self.n = g, 0, 0
        self.A: list[Number] = [zero]
        self.held = 0  # by the last cell of A
        self.B, self.E = Sums(0, zero, zero), Sums(0, zero, zero)
        self.products = zero  # B̆, of neighbouring cells of B
        self.first = self.last = zero  # temp1 and temp2, full cells of B
        self.open: dict[str, OpenCell] = {}
        self._zero, self._mended = zero, mended

    @property
    def m(self) -> int:
        return 2**self.k

    def update(self, y: Number) -> None:
        self.place(y)
        for name in self.open:
            self.feed(name, y)

    def place(self, y: Number) -> None:
        """Steps 2 to 5, for vector A."""
        if self.held == self.m:
            if len(self.A) == 2 * self.g:
                self.rebuild()
                self.A = [self.A[2 * i] + self.A[2 * i + 1] for i in range(self.g)]
                self.k += 1  # Step 3
            self.A.append(self._zero)  # Step 4
            self.held = 0
        self.A[-1] = self.A[-1] + y  # Step 5
        self.held += 1
        self.n += 1

    def feed(self, name: str, y: Number) -> None:
        """Step 6, 7 or 8, for vector B, C or D."""
        cell = self.open[name]
        cell.total, cell.held = cell.total + y, cell.held + 1
        if cell.held == self.m:
            (self._add_to_b if name == "B" else self.E.add)(cell.total)
            cell.total, cell.held = self._zero, 0

    def estimate(self) -> Number:
        """n times Eq 4."""
        m, n = self.m, self.n
        centre = sum(self.A) / n
        full = self.A[: None if self.held == m else -1]
        squares = sum((cell / m - centre) ** 2 for cell in full)
        squares = squares + self.B.about(centre, m) + self.E.about(centre, m)
        return n * m * squares / ((len(full) + self.B.count + self.E.count) * (n - m))

    def _add_to_b(self, cell: Number) -> None:
        if self.B.count == 0:  # only for g = 1, where a collapse leaves B without a full cell
            self.first = cell
        self.B.add(cell)
        self.products, self.last = self.products + self.last * cell, cell

    def rebuild(self) -> None:
        """Step 2.2.2, but for the collapse of vector A, which comes last."""
        g, m, zero = self.g, self.m, self._zero
        if self.k >= 1:
            half = 2 ** (self.k - 1)
            B, first, last, unfinished = self.B, self.first, self.last, self.open["B"].total
            squares = 2 * B.squares + 2 * self.products - first**2 - last**2
            self.E = Sums(B.count - 1, 2 * B.total - first - last, squares)
            self.open["C"] = OpenCell(
                last + unfinished if "open cell" in self._mended else zero,
                m + half if "count" in self._mended else m + 2 * m,
            )
            self.open["D"] = OpenCell(unfinished, half)
        A = [zero, *self.A]  # indexed from 1, as in the paper
        cells = [A[2 * i] + A[2 * i + 1] for i in range(1, g)]
        self.B = Sums.of(cells, zero)
        self.first, self.last = (cells[0], cells[-1]) if cells else (zero, zero)
        if "products" in self._mended:
            pairs = itertools.pairwise(cells)
        else:
            pairs = zip(cells, (A[2 * i + 1] + A[2 * i + 2] for i in range(1, g)), strict=True)
        self.products = sum((left * right for left, right in pairs), zero)
        self.open["B"] = OpenCell(A[2 * g], m)


def steps(data: Iterable[Any], g: int, mended: Collection[str] = (), fewest: int = 0) -> Iterator[State]:
    """The state after each observation. It is one object, changed in place."""
    if not set(mended) <= set(SLIPS):
        raise BadParameter(f"mended must hold some of {SLIPS}, not {mended!r}")
    values, numbers = read(data, fewest)
    state = State(whole("g", g), numbers.number(0), mended)
    for y in values:
        state.update(y)
        yield state


@procedure
def dpbm(data: Iterable[Any], g: int, corrected: bool = False) -> Number:
    """The paper's steps and Eq 4. With `corrected=True`, in exact arithmetic, it is `CompactDPBM(g)`.

    >>> dpbm([1, 3, 2, 6, 4, 8, 5, 3], g=2, corrected=True)
    Fraction(20, 3)
    """
    (state,) = set(steps(data, g, SLIPS if flag("corrected", corrected) else (), fewest=2))
    return state.estimate()
