"""Dynamic batch means (Yeh & Schmeiser 2000): Steps 1–5, and the two estimators that read the cells."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from ...core import DBM, NotEnoughData
from ...core.parameters import Real
from .arguments import procedure, read, whole
from .number_types import Number, NumberType


class Cells:
    """The paper's state. `A[c]` is the current cell, counted from 1, and holds p of a batch's m values."""

    def __init__(self, k: int, numbers: NumberType) -> None:
        self.k, self.p, self.m, self.c = k, 1, 1, 0
        self.A: dict[int, Number] = {}
        self._numbers = numbers

    @property
    def n(self) -> int:
        return (self.c - 1) * self.m + self.p

    @property
    def b(self) -> int:
        """The number of full batches."""
        return self.c if self.p >= self.m else self.c - 1

    def update(self, y: Number) -> None:
        A, k = self.A, self.k
        if self.p < self.m:  # Step 1
            self.p += 1
        else:
            if self.c < 2 * k:  # Step 2.a
                self.c += 1
            else:  # Step 2.b
                for i in range(1, k + 1):
                    A[i] = A[2 * i - 1] + A[2 * i]
                self.c, self.m = k + 1, 2 * self.m
            self.p, A[self.c] = 1, self._numbers.number(0)  # Step 3
        A[self.c] = A[self.c] + y  # Step 4

    def truncated(self) -> Number:
        """n times Eq 8."""
        b, m = self.b, self.m
        if b < 2:
            raise NotEnoughData(f"Eq 8 needs 2 full batches, and {self.n} observations make {b}", 2 * m)
        means = [self.A[i] / m for i in range(1, b + 1)]
        centre = sum(means) / b
        return m * sum((mean - centre) ** 2 for mean in means) / (b - 1)

    def partial(self, w: Real) -> Number:
        """n times Eq 10."""
        A, c, p, m, n = self.A, self.c, self.p, self.m, self.n
        centre = (sum(A[i] for i in range(1, c)) + A[c]) / n
        share, weight = self._numbers.number(p) / m, self.weight(w)
        squares = sum((A[i] / m - centre) ** 2 for i in range(1, c)) + weight * (A[c] / p - centre) ** 2
        return n * squares / ((c - 1) * (c - 2 + weight / share + share))

    def weight(self, w: Real) -> Number:
        """(p/m)ʷ. SymPy works it out, so that what is irrational is never rounded into a Fraction."""
        if isinstance(w, int):
            return self._numbers.number(Fraction(self.p, self.m) ** w)
        import sympy

        return self._numbers.number(sympy.Rational(self.p, self.m) ** w)


def steps(data: Iterable[Any], k: int, fewest: int = 0) -> Iterator[Cells]:
    """The state after each observation. It is one object, changed in place.

    >>> [(cells.m, cells.c, cells.p) for cells in steps([1, 3, 2, 6, 4, 8, 5], k=2)]
    [(1, 1, 1), (1, 2, 1), (1, 3, 1), (1, 4, 1), (2, 3, 1), (2, 3, 2), (2, 4, 1)]
    """
    values, numbers = read(data, fewest)
    cells = Cells(whole("k", k), numbers)
    for y in values:
        cells.update(y)
        yield cells


@procedure
def dbm(data: Iterable[Any], k: int, w: Real | None = 1) -> Number:
    """Steps 1–5, and then Eq 10, or Eq 8 for `w=None`. In exact arithmetic it is `DBM(k, w)`.

    >>> dbm([1, 3, 2, 6, 4, 8, 5], k=2)
    Fraction(118, 21)
    """
    estimator = DBM(k, w)
    (cells,) = set(steps(data, k, estimator.fewest))
    return cells.truncated() if estimator.w is None else cells.partial(estimator.w)
