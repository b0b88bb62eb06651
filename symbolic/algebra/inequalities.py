"""Reducing many polynomial inequalities, each `gap ≥ 0`, to a few that imply them."""

from collections.abc import Iterable, Sequence

import sympy

from ..expr import Expr
from .ring import Poly, Ring, by_powers

_HUGE = 2**64
_ROUNDS = 4


class Region:
    """Whole-number points at which the symbols have their least values or more, and some gaps are at least 0.

    An implication is shown by moving the least values to 0 and finding no negative coefficient. That never
    claims too much, though it can miss. No symbol is below 0.
    """

    def __init__(self, symbols: Sequence[Expr], gaps: Iterable[Expr]) -> None:
        self._ring = Ring(len(symbols) + 1)
        self._least = dict.fromkeys(symbols, 0)
        self._gaps: list[Poly] = [self._ring.polynomial(gap) for gap in sorted(set(gaps), key=str)]
        for _ in range(_ROUNDS):
            for symbol in symbols:
                self._least[symbol] = self._lowest_possible(symbol)

    def _lowest_possible(self, symbol: Expr) -> int:
        """A least value that loses no point of the region."""
        least, ring = self._least[symbol], self._ring
        for gap in self._gaps:
            constant, *slopes = by_powers(gap, ring.generator(symbol))
            if len(slopes) == 1 and ring.atoms_of(gap) == [symbol] and (slope := slopes[0].coeffs()[0]) > 0:
                least = max(least, int((-constant.leading_coefficient() / slope).ceil()))
            elif slopes and self._never_negative(-1 - ring.substitute(gap, symbol, ring.one * least)):
                least += 1
        return least

    def _never_negative(self, poly: Poly) -> bool:
        for symbol, least in self._least.items():
            poly = self._ring.substitute(poly, symbol, self._ring.generator(symbol) + least)
        return all(coefficient >= 0 for coefficient in poly.coeffs())

    def _implies(self, poly: Poly) -> bool:
        known = [self._ring.zero, *(gap * times for gap in self._gaps for times in (1, 2, 3, 4))]
        return any(self._never_negative(poly - gap) for gap in known)

    def implies(self, gap: Expr) -> bool:
        return self._implies(self._ring.polynomial(gap))


class Sufficient(Region):
    """A simple part of a region: least values that are high enough, and the few gaps that these leave open."""

    def __init__(self, symbols: Sequence[Expr], gaps: Iterable[Expr]) -> None:
        """The symbols that come first get the lowest least values."""
        super().__init__(symbols, [])
        polys = [self._ring.polynomial(gap) for gap in sorted(set(gaps), key=str)]
        self._least = dict.fromkeys(symbols, _HUGE)
        simple = [poly for poly in polys if self._never_negative(poly)]
        self._gaps = [poly for poly in polys if poly not in simple]
        for symbol in symbols:
            self._lower(symbol, simple)
        for poly in list(self._gaps):
            self._gaps.remove(poly)
            if not self._implies(poly):
                self._gaps.append(poly)

    def _lower(self, symbol: Expr, polys: list[Poly]) -> None:
        def enough(value: int) -> bool:
            self._least[symbol] = value
            return all(map(self._never_negative, polys))

        low, high = -1, 0
        while not enough(high):
            low, high = high, 2 * high + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(middle) else (middle, high)
        self._least[symbol] = high

    @property
    def gaps(self) -> list[Expr]:
        least = [symbol - value for symbol, value in self._least.items()]
        return least + [self._ring.expression(poly) for poly in self._gaps]


def inequality(gap: Expr) -> Expr:
    """gap ≥ 0, with the positive terms in symbols on the left."""
    parts = sympy.Add.make_args(gap.expand())
    left = sympy.Add(*(part for part in parts if part.free_symbols and not part.could_extract_minus_sign()))
    right = left - sympy.Add(*parts)
    if left == 0:
        constant, rest = right.as_coeff_Add()
        return sympy.Le(rest, -constant)
    factor, left = left.as_coeff_Mul() if right.is_Number else (1, left)
    return sympy.Ge(left, sympy.ceiling(right / factor) if right.is_Number else right)
