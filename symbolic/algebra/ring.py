"""Fast exact polynomials and their ratios, in generators that stand for SymPy expressions."""

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import compress
from typing import Any, TypeVar

import flint
import sympy

from ...core import TooLarge
from ..expr import Expr
from .costs import Poly, power_of, raised, terms_of, times
from .division import cofactors

T = TypeVar("T")

MAX_GENERATORS = 1200
MAX_EXPANDED_POWER = 200
_MAX_SHARED_POWER = 12
_MAX_KEPT_TERMS = 400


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
    multiply = times if type(total) is type(value) is flint.fmpq_mpoly else operator.mul
    for coefficient in coefficients[-2::-1]:
        total = multiply(total, value) + coefficient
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
        self._sums: dict[Expr, Ratio] = {}  # a formula holds the same one, such as Y − Ȳ, many times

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
        if expression.is_Add:
            total = self._sums.get(expression) or self._joined(expression.args, operator.add)
            if len(total.top) + len(total.bottom) <= _MAX_KEPT_TERMS:
                self._sums[expression] = total
            return total
        if expression.is_Mul:
            return self._joined(expression.args, operator.mul)
        if expression.is_Pow and expression.exp.is_Integer and abs(expression.exp) <= MAX_EXPANDED_POWER:
            return self.ratio(expression.base) ** int(expression.exp)
        if expression.is_Pow and expression.exp.free_symbols:
            return self._symbolic_power(expression.base, expression.exp)
        return Ratio(self.generator(expression), self.one)

    def _joined(self, parts: tuple[Expr, ...], join: Callable[[Any, Any], Any]) -> "Ratio":
        """By halves: one by one, a long sum would be copied once for each of its terms."""
        if len(parts) == 1:
            return self.ratio(parts[0])
        half = len(parts) // 2
        return join(self._joined(parts[:half], join), self._joined(parts[half:], join))

    def _symbolic_power(self, base: Expr, exponent: Expr) -> "Ratio":
        """Powers such as x^(2m + 1) and x^m share a generator, so that they can cancel."""
        total = Ratio(self.one, self.one)
        parts: Any = sympy.Add.make_args(exponent.expand())
        for part in parts:
            multiple, rest = part.as_coeff_Mul()
            if rest == 1:
                total *= self.ratio(power_of(base, multiple))
                continue
            whole = multiple.p if abs(multiple.p) <= _MAX_SHARED_POWER else (1 if multiple > 0 else -1)
            if base.is_number and abs(base) > 1:  # SymPy writes (1/2)ᵐ as 2⁻ᵐ: keep the power that decays
                whole = -whole
            total *= Ratio(self.generator(base ** (part / whole)), self.one) ** whole
        return total

    def substitute(self, poly: Poly, atom: Any, value: Poly) -> Poly:
        return horner(by_powers(poly, self.generator(atom)), value) if atom in self._generators else poly

    def atoms_of(self, poly: Poly) -> list[Any]:
        return [atom for atom, degree in zip(self.atoms, poly.degrees(), strict=False) if degree > 0]

    def short_terms(self, poly: Poly) -> tuple[tuple[int, ...], Iterator[tuple[tuple[int, ...], Any]]]:
        """The places of the generators that occur, and each term's degrees in those alone, with its coefficient.

        In a ring of its own generators, a polynomial's exponents are read far sooner.
        """
        present = tuple(compress(range(len(self.atoms)), poly.degrees()))
        own = flint.fmpq_mpoly_ctx.get(("x", len(present) + 1), "lex")
        short = poly.project_to_context(own, {at: to for to, at in enumerate(present)})
        return present, zip(short.monoms(), short.coeffs(), strict=True)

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
                for powers, c in terms_of(poly)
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
        mine, theirs = cofactors(self.bottom, other.bottom)
        return Ratio(times(self.top, theirs) + times(other.top, mine), times(self.bottom, theirs))

    def __mul__(self, other: Any) -> "Ratio":
        if not isinstance(other, Ratio):
            return Ratio(self.top * other, self.bottom)
        return Ratio(times(self.top, other.top), times(self.bottom, other.bottom))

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
            return Ratio(raised(self.top, power), raised(self.bottom, power))
        if self.top.is_zero():
            raise ZeroDivisionError
        lead = self.top.leading_coefficient()
        return Ratio(self.bottom / lead, self.top / lead) ** -power

    def reduced(self) -> "Ratio":
        top, bottom = cofactors(self.top, self.bottom)
        lead = self.bottom.leading_coefficient()
        return Ratio(top / lead, bottom / lead)
