"""Polynomials times powers, in the indices of a sum, and their indefinite sums."""

from collections.abc import Iterable, Mapping
from functools import cache
from math import comb
from typing import Any, NamedTuple, TypeAlias

import flint
import sympy

from ...core import NotExact, TooLarge
from ...core.budget import ADVICE
from ..expr import Expr
from .costs import times
from .ring import Poly, Ring, by_powers, fmpq, horner
from .sizes import Size, Sizes, poly_of, sample_of
from .zones import ORIGIN

# A product of powers: each ((base, index), c) stands for base^(c·x[index]), with x[ORIGIN] = 1.
Powers: TypeAlias = frozenset[tuple[tuple[int, int], Size]]
Summand: TypeAlias = dict[Powers, Poly]
# A product of constant powers, as pairs (base, exponent) in the order of the bases.
Product: TypeAlias = tuple[tuple[int, Size], ...]

PLAIN: Powers = frozenset()
_NEAR = 24
MAX_WORK = 25_000_000  # counted ahead of the work, so that what is hopeless does not use up the whole budget


class Base(NamedTuple):
    """A number that is raised to an index."""

    kind: str  # "decay": the value itself; "wave": exp(2πi·value); "lag": its hth power stands for R(h)
    value: Any


class Geometric(NamedTuple):
    """The generator that stands for 1/(1 − ratio)."""

    ratio: Product


def join(one: Powers, other: Iterable[tuple[tuple[int, int], Size]]) -> Powers:
    merged = dict(one)
    for place, exponent in other:
        merged[place] = merged.get(place, 0) + exponent
    return frozenset(item for item in merged.items() if item[1] != 0)


def product_at(powers: Powers, index: int) -> Product:
    """The factor that the powers gain with each step of an index."""
    return tuple(sorted((base, exponent) for (base, at), exponent in powers if at == index))


def add(total: Summand, powers: Powers, poly: Poly) -> None:
    poly = total.pop(powers) + poly if powers in total else poly
    if not poly.is_zero():
        total[powers] = poly


class Algebra:
    """The generators, bases and sizes of one derivation, and the count of its work."""

    def __init__(self, ring: Ring, samples: Mapping[Expr, int]) -> None:
        self.ring, self.sizes = ring, Sizes(ring, samples)
        self.bases: list[Base] = []
        self.work = 0
        self.is_spelled_out = False  # whether the result has a part that is to keep its spelling
        self.of_process: set[Size] = set()  # what is assumed to be at least 0 for this process alone
        self._join, self._indefinite = cache(join), cache(self._indefinite_power)
        self._geometric, self._folded = cache(self._geometric_factor), cache(self._fold)
        self._anchors = {0: None}

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise TooLarge(f"the exact derivation is past the limit on its work: {ADVICE}")

    def index(self, index: int) -> Poly:
        return self.ring.zero if index == ORIGIN else self.ring.generator(("index", index))

    def base(self, kind: str, value: Any) -> int:
        if Base(kind, value) not in self.bases:
            self.bases.append(Base(kind, value))
        return self.bases.index(Base(kind, value))

    def turn(self, product: Product) -> Expr:
        """The angle of a product's waves, in whole turns."""
        waves = ((self.bases[base], exponent) for base, exponent in product)
        return sympy.Add(*(w.value * self.sizes.expression(e) for w, e in waves if w.kind == "wave")).expand()

    def times(self, one: Summand, other: Summand) -> Summand:
        total: Summand = {}
        for powers, poly in one.items():
            for more, factor in other.items():
                self.spend(8 + len(poly) * len(factor) // 12)
                add(total, self._join(powers, more), times(poly, factor))
        return total

    def split(self, summand: Summand, index: int) -> dict[Powers, list[Poly]]:
        return {powers: by_powers(poly, self.index(index)) for powers, poly in summand.items()}

    def put(
        self, split: dict[Powers, list[Poly]], index: int, other: int, offset: Size, factor: Size = 1
    ) -> Summand:
        """A summand, split by the powers of x[index], with factor·x[other] + offset in its place."""
        value = self.index(other) * poly_of(factor) + poly_of(offset)
        total: Summand = {}
        for powers, coefficients in split.items():
            moved = []
            for base, step in product_at(powers, index):
                moved += [((base, index), -step), ((base, ORIGIN), step * offset)]
                moved += [((base, other), step * factor)] if other != ORIGIN else []
            poly = horner(coefficients, value)
            self.spend(10 + len(coefficients) * (3 + len(poly) // 8))
            powers, factor_out = self._folded(join(powers, moved) if moved else powers)
            add(total, powers, poly if factor_out == 1 else poly * factor_out)
        return total

    def _fold(self, powers: Powers) -> tuple[Powers, Any]:
        """Fewer kinds of constant power: a rational factor is taken out, and whole turns are dropped."""
        changes, factor = [], 1
        for base, exponent in product_at(powers, ORIGIN):
            kind, value = self.bases[base]
            if type(exponent) is not int or kind == "lag" or not value.is_Rational:
                continue
            if kind == "wave":
                changes.append(((base, ORIGIN), exponent % value.q - exponent))
                continue
            anchor = next((known for known in self._anchors if abs(exponent - known) <= _NEAR), exponent)
            self._anchors[anchor] = None
            changes.append(((base, ORIGIN), anchor - exponent))
            factor = fmpq(value) ** (exponent - anchor)
        return join(powers, changes), factor

    def indefinite(self, split: dict[Powers, list[Poly]], index: int) -> Summand:
        """F with F(x + 1) − F(x) equal to a summand that is split by the powers of x = x[index]."""
        total: Summand = {}
        for powers, coefficients in split.items():
            ratio = product_at(powers, index)
            parts = (
                times(c, self._indefinite(degree, ratio, index)) for degree, c in enumerate(coefficients)
            )
            total[powers] = sum(parts, self.ring.zero)
        return total

    def _indefinite_power(self, degree: int, ratio: Product, index: int) -> Poly:
        """P with ratio·P(x + 1) − P(x) = x^degree."""
        x, u = self.index(index), self._geometric(ratio)
        if u is None:  # Faulhaber's formula
            return horner((flint.fmpq_poly.bernoulli_poly(degree + 1) / (degree + 1)).coeffs(), x)
        coefficients = [-u] * (degree + 1)
        for low in reversed(range(degree)):
            coefficients[low] = (u - 1) * sum(
                comb(h, low) * coefficients[h] for h in range(low + 1, degree + 1)
            )
        return horner(coefficients, x)

    def _geometric_factor(self, ratio: Product) -> Poly | None:
        """1/(1 − ratio), or None if the ratio is 1."""
        bases = [self.bases[base] for base, _ in ratio]
        steps = [step for (_, step), base in zip(ratio, bases, strict=True) if base.kind != "wave"]
        if not steps and self.is_whole(self.turn(ratio)):
            return None
        if sample_of(steps[0] if steps else ratio[0][1]) < 0:
            return 1 - self._geometric(tuple((base, -step) for base, step in ratio))  # pyright: ignore
        if (
            len(ratio) == 1
            and bases[0].kind == "decay"
            and bases[0].value.is_Rational
            and steps[0] in (1, 2, 3, 4)
        ):
            return self.ring.polynomial(1 / (1 - bases[0].value ** steps[0]))
        return self.ring.generator(Geometric(ratio))

    def is_whole(self, turn: Expr) -> bool:
        if turn.is_Rational:
            return turn.is_Integer
        if all(
            part.as_coeff_Mul()[0].is_Integer and part.is_polynomial() for part in sympy.Add.make_args(turn)
        ):
            return True
        top, bottom = turn.as_numer_denom()
        if not top.is_Integer:
            raise NotExact(
                "these cosines or alternating signs have no closed form in the sizes: give numbers"
            )
        self.sizes.assume(self.sizes.of(bottom - abs(top) - 1))
        return False
