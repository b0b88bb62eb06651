"""Large arrays of long numbers, exact or with a bound on their error, at the speed of doubles.

A number is cut into limbs so short that doubles add up thousands of their products without rounding.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product, zip_longest
from typing import Any

import flint
import numpy as np

from ...core.budget import check
from .costs import TooCostly

_BITS = 21  # a limb is at most 2²⁰ in size
_RADIX, _HALF = 1 << _BITS, 1 << (_BITS - 1)
_TILE = 512
_MAX_LIMBS = 700
_MAX_ENTRIES, _MAX_PRODUCT_WORK, _MAX_INNER_WORK = 6 * 10**7, 10**11, 2 * 10**9  # of exact arrays
_NO_ERROR: Any = flint.fmpq(0)


@dataclass(frozen=True)
class Wide:
    """unit·Σ limbs[k]·radixᵏ, with each entry off by at most `error`. So many limbs are `kept`, or all."""

    limbs: list[np.ndarray]
    unit: Any
    error: Any
    kept: int | None

    @classmethod
    def of(cls, values: Sequence[Any], exact: bool) -> "Wide":
        """Rationals as they are, or balls to a little less than FLINT's working precision."""
        if exact:
            bottom, top = flint.fmpz(1), flint.fmpz(0)
            for value in values:
                bottom, top = bottom.lcm(value.q), top.gcd(value.p)
                if bottom.bit_length() > _BITS * _MAX_LIMBS:
                    raise TooCostly("the exact matrix is past the limit")
            unit = flint.fmpq(top or 1, bottom)
            return cls(_cut([int((value / unit).p) for value in values]), unit, _NO_ERROR, None)
        kept = max(2, (flint.ctx.prec - 99) // _BITS)
        largest = _dyadic(max((value.abs_upper() for value in values), default=flint.arb(0))) or flint.fmpq(1)
        length = largest.p.bit_length() - largest.q.bit_length() + 1
        unit = flint.fmpq(2) ** (length + 2 - _BITS * (kept + 1))
        wholes = [int((_dyadic(value.mid()) / unit).floor()) for value in values]
        radius = _dyadic(max((value.rad() for value in values), default=flint.arb(0)))
        return cls(_cut(wholes), unit, unit + radius, kept)

    def mapped(self, linear: Callable[[np.ndarray], np.ndarray], entries: int, most: int = 1) -> "Wide":
        """After a map that makes each of so many entries a sum of at most `most` of these, with any signs."""
        if self.kept is None and (len(self.limbs) > _MAX_LIMBS or entries * len(self.limbs) > _MAX_ENTRIES):
            raise TooCostly("the exact matrix is past the limit")
        return replace(self, limbs=_carried(map(linear, self.limbs)), error=self.error * most)

    def shortened(self) -> "Wide":
        """With a full top limb, and only the limbs that are kept."""
        if self.kept is None or len(self.limbs) <= self.kept:
            return self
        spare = max(0, _BITS - 2 - int(np.abs(self.limbs[-1]).max()).bit_length())
        limbs = _carried(limb.astype(np.int64) << spare for limb in self.limbs)
        unit = self.unit * _RADIX ** max(0, len(limbs) - self.kept) / 2**spare
        return Wide(limbs[-self.kept :], unit, self.error + unit, self.kept)

    @property
    def T(self) -> "Wide":
        return replace(self, limbs=[limb.T for limb in self.limbs])

    def _norm(self, axis: int | None) -> Any:
        """A bound on the sums of the sizes of the entries, along an axis or all together."""
        top = np.abs(self.limbs[-1]).sum(axis, dtype=np.int64).max()
        count = self.limbs[0].size if axis is None else self.limbs[0].shape[axis]
        return (int(top) + count) * _RADIX ** (len(self.limbs) - 1) * self.unit + count * self.error

    def _in_units(self, unit: Any) -> Iterable[np.ndarray]:
        factors = [int(limb[0]) for limb in _cut([int((self.unit / unit).p)])]
        for level in range(len(factors) + len(self.limbs) - 1):
            pairs = (
                (factors[level - k], x) for k, x in enumerate(self.limbs) if 0 <= level - k < len(factors)
            )
            yield sum(limb.astype(np.int64) * factor for factor, limb in pairs)  # pyright: ignore

    def __add__(self, other: "Wide") -> "Wide":
        unit = flint.fmpq(self.unit.p.gcd(other.unit.p), self.unit.q.lcm(other.unit.q))
        levels = zip_longest(self._in_units(unit), other._in_units(unit), fillvalue=0)
        limbs = _carried(np.add(a, b) for a, b in levels)
        return Wide(limbs, unit, self.error + other.error, self.kept).shortened()

    def __matmul__(self, other: "Wide") -> "Wide":
        (rows, depth), columns = self.limbs[0].shape, other.limbs[0].shape[1]
        mine, theirs = len(self.limbs), len(other.limbs)
        if self.kept is None and (
            mine * theirs * (rows * depth * columns + 10**6) > _MAX_PRODUCT_WORK
            or (mine + theirs) * rows * columns > _MAX_ENTRIES
        ):
            raise TooCostly("the exact matrix is past the limit")
        lowest = max(0, mine + theirs - 1 - self.kept) if self.kept else 0

        def level(total: int) -> np.ndarray:
            found = np.zeros((rows, columns), np.int64)
            for k in range(max(0, total - theirs + 1), min(mine, total + 1)):
                _add_product(found, self.limbs[k], other.limbs[total - k])
            return found

        limbs = _carried(map(level, range(lowest, mine + theirs - 1)))
        unit = self.unit * other.unit * _RADIX**lowest
        dropped = unit * (depth * min(mine, theirs) * _HALF) if lowest else 0
        error = dropped + self.error * other._norm(0) + other.error * self._norm(1)
        return Wide(limbs, unit, error, self.kept).shortened()

    def inner(self, other: "Wide") -> np.ndarray:
        """For each column, the sum of the products of matching entries: rationals, or balls."""
        work = len(self.limbs) * len(other.limbs) * (self.limbs[0].size + 10**4)
        if self.kept is None and work > _MAX_INNER_WORK:
            raise TooCostly("the exact matrix is past the limit")
        levels = np.zeros((len(self.limbs) + len(other.limbs), self.limbs[0].shape[1]), np.int64)
        theirs = [np.ascontiguousarray(limb) for limb in other.limbs]
        for (k, one), (h, two) in product(enumerate(self.limbs), enumerate(theirs)):
            levels[k + h] += np.einsum("ij,ij->j", one, two, dtype=np.int64)
        error = self.error * other._norm(0) + other.error * self._norm(0)
        return Wide(list(levels), self.unit * other.unit, error, self.kept).numbers()

    def wholes(self) -> np.ndarray:
        """The entries in units, as Python's integers."""
        total = self.limbs[-1].astype(object)
        for limb in self.limbs[-2::-1]:
            total = (total << _BITS) + limb.astype(object)
        return total

    def numbers(self) -> np.ndarray:
        if self.kept is None:
            return np.frompyfunc(lambda whole: self.unit * whole, 1, 1)(self.wholes())
        blur = flint.arb(0, 1) * self.error
        return np.frompyfunc(lambda whole: blur + self.unit * whole, 1, 1)(self.wholes())

    def doubles(self) -> np.ndarray:
        """What cannot be told from 0 is 0."""
        total = np.zeros(self.limbs[0].shape, np.longdouble)
        for limb in self.limbs[::-1]:
            total *= _RADIX
            total += limb
        total[np.abs(total) <= _extended(self.error / self.unit)] = 0
        with np.errstate(over="ignore"):
            return (total * _extended(self.unit)).astype(float)


def _add_product(total: np.ndarray, left: np.ndarray, right: np.ndarray) -> None:
    """Tile by tile, since most covariance matrices are 0 far from the diagonal."""
    for start in range(0, len(right), _TILE):
        check()
        rows = slice(start, start + _TILE)
        if len(used := np.flatnonzero(right[rows].any(0))):
            columns = slice(used[0], used[-1] + 1)
            found = left[:, rows].astype(float) @ right[rows, columns].astype(float)
            total[:, columns] += found.astype(np.int64)


def _dyadic(exact: Any) -> Any:
    mantissa, exponent = exact.man_exp()
    return flint.fmpq(2) ** int(exponent) * mantissa


def _extended(value: Any) -> Any:
    return np.longdouble(flint.arb(value).str(24, radius=False))


def _cut(wholes: list[int]) -> list[np.ndarray]:
    return _carried([np.array(wholes, dtype=object)])


def _carried(levels: Iterable[np.ndarray]) -> list[np.ndarray]:
    """Limbs, from levels of any size, the lowest first."""
    limbs: list[np.ndarray] = []
    carry: Any = 0
    levels = iter(levels)
    while (level := next(levels, None)) is not None or np.any(carry):
        whole = carry if level is None else level + carry
        carry = (whole + _HALF) >> _BITS
        limbs.append((whole - (carry << _BITS)).astype(np.int32))
    while len(limbs) > 1 and not limbs[-1].any():
        limbs.pop()
    return limbs
