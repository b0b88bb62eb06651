"""Fast exact polynomials and their ratios, in generators that stand for SymPy expressions."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

import flint
import sympy

from ..core import TooLarge
from .terms import Expr

Poly: TypeAlias = Any  # a flint.fmpq_mpoly
T = TypeVar("T")

MAX_GENERATORS = 1200
MAX_EXPANDED_POWER = 200
_MAX_SHARED_POWER = 12


def rational(value: Any) -> Expr:
    """A FLINT rational as SymPy's."""
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))


def fmpq(value: Expr) -> Any:
    """A SymPy rational as FLINT's."""
    return flint.fmpq(value.p, value.q)


def by_powers(poly: Poly, generator: Poly) -> list[Poly]:
    """The coefficients of generator⁰, generator¹, …"""
    coefficients = []
    while not poly.is_zero():
        poly, lowest = divmod(poly, generator)
        coefficients.append(lowest)
    return coefficients or [poly]


def horner(coefficients: list[Any], value: Any) -> Any:
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * value + coefficient
    return total


class RingFull(Exception):
    """The ring has no generator left."""


class Ring:
    """Polynomials over the rationals. Whatever is no sum, product or whole power gets a generator."""

    def __init__(self, size: int) -> None:
        self.context: Any = flint.fmpq_mpoly_ctx.get(("x", size), "lex")
        self.size = size
        self.zero, self.one = self.context.constant(0), self.context.constant(1)
        self.atoms: list[Any] = []
        self._generators: dict[Any, Poly] = {}

    def generator(self, atom: Any) -> Poly:
        if atom not in self._generators:
            if len(self.atoms) == self.size:
                raise RingFull
            self._generators[atom] = self.context.gen(len(self.atoms))
            self.atoms.append(atom)
        return self._generators[atom]

    def rank(self, symbols: Iterable[Expr]) -> None:
        """Give symbols their generators in a fixed order. It settles the signs of factors, as in n − m."""
        for symbol in sorted(symbols, key=lambda symbol: (symbol.name != "n", symbol.name)):
            self.generator(symbol)

    def ratio(self, expression: Expr) -> "Ratio":
        if expression.is_Rational:
            return Ratio(self.context.constant(fmpq(expression)), self.one)
        if expression.is_Add or expression.is_Mul:
            total, *others = map(self.ratio, expression.args)
            for other in others:
                total = total + other if expression.is_Add else total * other
            return total
        if expression.is_Pow and expression.exp.is_Integer and abs(expression.exp) <= MAX_EXPANDED_POWER:
            return self.ratio(expression.base) ** int(expression.exp)
        if expression.is_Pow and expression.exp.free_symbols:
            return self._symbolic_power(expression.base, expression.exp)
        return Ratio(self.generator(expression), self.one)

    def _symbolic_power(self, base: Expr, exponent: Expr) -> "Ratio":
        """Powers such as x^(2m + 1) and x^m share a generator, so that they can cancel."""
        total = Ratio(self.one, self.one)
        parts: Any = sympy.Add.make_args(exponent.expand())
        for part in parts:
            times, rest = part.as_coeff_Mul()
            if rest == 1:
                total *= self.ratio(base**times)
                continue
            whole = times.p if abs(times.p) <= _MAX_SHARED_POWER else (1 if times > 0 else -1)
            if base.is_number and abs(base) > 1:  # SymPy writes (1/2)ᵐ as 2⁻ᵐ: keep the power that decays
                whole = -whole
            total *= Ratio(self.generator(base ** (part / whole)), self.one) ** whole
        return total

    def substitute(self, poly: Poly, atom: Any, value: Poly) -> Poly:
        return horner(by_powers(poly, self.generator(atom)), value) if atom in self._generators else poly

    def atoms_of(self, poly: Poly) -> list[Any]:
        return [atom for atom, degree in zip(self.atoms, poly.degrees(), strict=False) if degree > 0]

    def polynomial(self, expression: Expr) -> Poly:
        """The expression as a polynomial. The inverse of a denominator becomes a generator."""
        ratio = self.ratio(expression).reduced()
        if ratio.bottom.is_one():
            return ratio.top
        return ratio.top * self.generator(1 / self.expression(ratio.bottom))

    def expression(self, poly: Poly, meaning: list[Expr] | None = None) -> Expr:
        """The polynomial in its atoms, or in the given meaning of each."""
        atoms = meaning or self.atoms
        if poly.is_constant():
            return rational(poly.leading_coefficient())
        used = [index for index, degree in enumerate(poly.degrees()) if degree > 0]
        return sympy.Add(
            *(
                sympy.Mul(rational(c), *(atoms[u] ** int(powers[u]) for u in used if powers[u]))
                for powers, c in poly.terms()
            )
        )


def in_ring(work: Callable[[Ring], T], size: int = 16) -> T:
    """Do the work in a ring with enough generators. Spare ones slow it down, so they come on need."""
    while True:
        try:
            return work(Ring(size))
        except RingFull:
            if size >= MAX_GENERATORS:
                raise TooLarge(
                    f"there are more than {MAX_GENERATORS} symbols and irrational numbers"
                ) from None
            size = min(3 * size, MAX_GENERATORS)


class Ratio:
    """A quotient of polynomials. Common factors are cancelled only on request."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Poly, bottom: Poly) -> None:
        self.top, self.bottom = top, bottom

    def _lift(self, other: Any) -> "Ratio":
        return other if isinstance(other, Ratio) else Ratio(self.bottom**0 * other, self.bottom**0)

    def __add__(self, other: Any) -> "Ratio":
        other = self._lift(other)
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        return Ratio(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __mul__(self, other: Any) -> "Ratio":
        if not isinstance(other, Ratio):
            return Ratio(self.top * other, self.bottom)
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ratio":
        return self * -1

    def __sub__(self, other: Any) -> "Ratio":
        return self + other * -1

    def __rsub__(self, other: Any) -> "Ratio":
        return self * -1 + other

    def __truediv__(self, other: Any) -> "Ratio":
        return self * self._lift(other) ** -1

    def __rtruediv__(self, other: Any) -> "Ratio":
        return self**-1 * other

    def __pow__(self, power: int) -> "Ratio":
        if power >= 0:
            return Ratio(self.top**power, self.bottom**power)
        if self.top.is_zero():
            raise ZeroDivisionError
        lead = self.top.leading_coefficient()
        return Ratio((self.bottom / lead) ** -power, (self.top / lead) ** -power)

    def reduced(self) -> "Ratio":
        shared = self.top.gcd(self.bottom)
        shared *= self.bottom.leading_coefficient()
        return Ratio(self.top / shared, self.bottom / shared)
