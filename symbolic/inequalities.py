"""Reducing many polynomial inequalities, each `gap ≥ 0`, to a few that imply them."""

from collections.abc import Iterable, Sequence

import sympy

from .ring import Poly, Ring
from .terms import Expr

_HUGE = 2**64


class Region:
    """The whole-number points where some gaps are at least 0, as least values of symbols and other gaps.

    An implication is shown by moving the least values to 0 and finding no negative coefficient. That never
    claims too much, though it can miss.
    """

    def __init__(self, symbols: Sequence[Expr], gaps: Iterable[Expr]) -> None:
        """The symbols that come first get the lowest least values. None gets one below 0."""
        self._ring, self.symbols = Ring(len(symbols) + 1), list(symbols)
        for symbol in symbols:
            self._ring.generator(symbol)
        polys = [self._ring.polynomial(gap) for gap in sorted(set(gaps), key=str)]
        self.least = dict.fromkeys(symbols, _HUGE)
        simple = [poly for poly in polys if self._never_negative(poly)]
        self._others: list[Poly] = [poly for poly in polys if poly not in simple]
        for symbol in symbols:
            self._lower(symbol, simple)
        for poly in list(self._others):
            self._others.remove(poly)
            if not self._implies(poly):
                self._others.append(poly)

    def _lower(self, symbol: Expr, polys: list[Poly]) -> None:
        def enough(value: int) -> bool:
            self.least[symbol] = value
            return all(map(self._never_negative, polys))

        low, high = -1, 0
        while not enough(high):
            low, high = high, 2 * high + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(middle) else (middle, high)
        self.least[symbol] = high

    def _never_negative(self, poly: Poly) -> bool:
        for symbol, least in self.least.items():
            poly = self._ring.substitute(poly, symbol, self._ring.generator(symbol) + least)
        return all(coefficient >= 0 for coefficient in poly.coeffs())

    def _implies(self, poly: Poly) -> bool:
        known = [self._ring.zero, *(other * times for other in self._others for times in (1, 2, 3, 4))]
        return any(self._never_negative(poly - other) for other in known)

    def implies(self, gap: Expr) -> bool:
        return self._implies(self._ring.polynomial(gap))

    @property
    def gaps(self) -> list[Expr]:
        least = [symbol - value for symbol, value in self.least.items()]
        return least + [self._ring.expression(poly) for poly in self._others]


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
