"""A named formula at every size, and at one. `catalogue.py` lists them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ....core import Estimator
from ..calling.replies import Array
from . import kernels

# There are about m shifts for each m, so past this only the usual ones are tried.
_MAX_EVERY_SHIFT = 24
_MAX_REMEMBERED = 3000


@dataclass(frozen=True, eq=False)
class Family:
    """One formula under one set of conventions, for every size m.

    `relative` builds the tavc estimator that it equals if `is_exact`, or else that it is a variant of.
    `leftovers` are the conventions that show only if m does not divide n. `largest` is the greatest m for n.
    If the formula has another divisor than `relative`, it is `ratio(n, m)` times that.
    A lag window has `weights(m, n)`. With a `kernel`, m is any positive number, and is fitted to `lag_terms`.
    """

    title: str
    formula: Callable[..., Array]
    relative: Callable[..., Estimator]
    is_exact: bool = True
    conventions: tuple[str, ...] = ()
    leftovers: tuple[str, ...] = ()
    largest: Callable[[int], int] = lambda n: n - 1
    smallest: int = 1
    letter: str = "m"
    weights: Callable[[Any, int], Array] | None = None
    kernel: kernels.Kernel | None = None
    lag_terms: Callable[[Array], Array] | None = None
    has_size: bool = True
    has_shift: bool = False
    ratio: Callable[[int, int], Fraction] = lambda n, m: Fraction(1)

    def members(self, n: int, sizes: Sequence[int]) -> Iterator["Member"]:
        for m in sizes:
            if not self.smallest <= m <= self.largest(n):
                continue
            if not self.has_shift:
                yield Member(self, m)
                continue
            some = [m // 16, m // 8, m // 4, m // 3, m // 2, 2 * m]
            every = range(1, 2 * m + 4) if m <= _MAX_EVERY_SHIFT else some
            yield from (Member(self, m, (shift,)) for shift in every if shift <= n - m)

    def table(self, data: Array, sizes: Sequence[int]) -> tuple[list["Member"], Array]:
        """The members of these sizes, and a row of values for each."""
        n, key = data.shape[1], (self, tuple(sizes))
        known = _tables(data.tobytes(), n) if data.size <= _MAX_REMEMBERED else {}
        if key not in known:
            members = list(self.members(n, sizes))
            known[key] = members, np.array([member(data) for member in members]).reshape(-1, len(data))
        return known[key]


@lru_cache(maxsize=32)
def _tables(data: bytes, n: int) -> dict[Any, tuple[list["Member"], Array]]:
    """The data are seeded, so each search and each function meets the same again."""
    return {}


@dataclass(frozen=True)
class Member:
    family: Family
    size: int | Fraction
    shift: tuple[int, ...] = ()

    def __call__(self, data: Array) -> Array:
        return self.family.formula(data, self.size, *self.shift)

    def fits(self, n: int) -> bool:
        return bool(self.family.kernel) or self.size <= self.family.largest(n)

    def batches(self, n: int) -> tuple[int, int]:
        """m and b."""
        size = math.ceil(self.size)
        return (size, n // size) if self.family.letter == "m" else (n // size, size)

    def relative(self, n: int) -> Estimator:
        return self.family.relative(self.size if self.family.kernel else self.batches(n)[0], *self.shift)

    @property
    def parameters(self) -> str:
        if not self.family.has_size:
            return ""
        return ", ".join(
            [f"{self.family.letter} = {kernels.spelled(self.size)}", *(f"shift = {s}" for s in self.shift)]
        )
