"""A rational recurrence in terms of its roots φ: R(h) = a few listed values + Σ weight(φ)·hʳ·φʰ."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import combinations
from math import prod
from typing import Any, NamedTuple

import flint
import sympy

from ..algebra.balls import precision
from ..algebra.ring import fmpq, rational
from ..expr import ZERO, Expr
from .recurrences import continued

_BITS = 256
_X = sympy.Symbol("x")


class Family:
    """The roots of one irreducible factor. `weights[r]` is the polynomial in the root that goes with hʳ."""

    def __init__(self, polynomial: Any) -> None:
        self.polynomial = polynomial / polynomial.leading_coefficient()
        self.degree = int(polynomial.degree())
        self.scale = int(self.polynomial.denom())  # times this, a root is an algebraic integer
        self.weights: list[Any] = []
        self._at, self.polar = cache(self._enclosures), cache(self._polar)
        with precision(_BITS):
            self._coarse = [root for root, _ in self.polynomial.numer().complex_roots()]

    @property
    def roots(self) -> list["Root"]:
        return [Root(self, place) for place in range(self.degree)]

    def balls(self) -> list[Any]:
        """The roots at FLINT's working precision, always in the same order."""
        return self._at(flint.ctx.prec)

    def _enclosures(self, bits: int) -> list[Any]:
        if bits <= _BITS:
            return self._coarse
        fine = [root for root, _ in self.polynomial.numer().complex_roots()]
        return [min(fine, key=lambda root, near=near: abs(root - near).mid()) for near in self._coarse]

    def power_sums(self, count: int) -> list[Any]:
        """Σ φʰ over the roots, for h = 0, 1, …, by Newton's identities."""
        ar, sums = [-c for c in self.polynomial.coeffs()[-2::-1]], [flint.fmpq(self.degree)]
        for h in range(1, self.degree):
            sums.append(h * ar[h - 1] + sum(ar[i - 1] * sums[h - i] for i in range(1, h)))
        return continued(sums, ar, count)

    def _polar(self, place: int) -> tuple[Expr, Expr]:
        """A root as radius·exp(i·angle), in real numbers. A real root is its own radius, sign and all."""
        with precision(_BITS + self.degree**2 * (self.scale.bit_length() + 2)):
            roots = self.balls()
            root, pairs = roots[place], list(combinations(roots, 2))
            if root.imag.is_zero():
                return _exactly(root.real, roots, self.scale), ZERO
            square = _exactly(abs(root) ** 2, [u * v for u, v in pairs], self.scale**2)
            twice = _exactly(2 * root.real, [u + v for u, v in pairs], self.scale)
        radius = sympy.sqrt(square)
        return radius, sympy.acos(twice / (2 * radius)) * (1 if root.imag > 0 else -1)


class Root(NamedTuple):
    family: Family
    place: int

    @property
    def ball(self) -> Any:
        return self.family.balls()[self.place]

    @property
    def polar(self) -> tuple[Expr, Expr]:
        return self.family.polar(self.place)


def _exactly(value: Any, conjugates: Sequence[Any], scale: int) -> Expr:
    """A real algebraic number. It is one of `conjugates`, which times `scale` are the roots of a whole polynomial."""
    whole: Any = flint.acb_poly.from_roots([scale * each for each in conjugates]).unique_fmpz_poly()
    factors: list[Any] = [factor for factor, _ in whole(flint.fmpz_poly([0, scale])).factor()[1]]
    ((factor, place),) = [
        (factor, place)
        for factor in factors
        for place, root in enumerate(sorted(z.real for z, _ in factor.complex_roots() if z.imag.is_zero()))
        if root.overlaps(value)
    ]
    return sympy.rootof(sympy.Poly([int(c) for c in factor.coeffs()[::-1]], _X), place)


class Spectrum:
    """The families of roots of a recurrence, and `listed`: what the first values have beyond their share."""

    def __init__(self, lags: tuple[Expr, ...], ar: tuple[Expr, ...]) -> None:
        _, factors = flint.fmpq_poly([*(-fmpq(value) for value in ar[::-1]), 1]).factor()
        self.families = [Family(factor) for factor, _ in factors]
        first, columns = len(lags) - len(ar), []
        for family, (_, multiplicity) in zip(self.families, factors, strict=True):
            sums = family.power_sums(len(lags) + family.degree)
            columns += [
                [h**r * sums[h + j] for h in range(len(lags))]
                for r in range(multiplicity)
                for j in range(family.degree)
            ]
        values = [fmpq(value) for value in lags]
        system = flint.fmpq_mat([column[first:] for column in columns]).transpose()
        solution = system.solve(flint.fmpq_mat(len(ar), 1, values[first:])).entries()
        self.listed = [
            values[h] - sum(c * column[h] for c, column in zip(solution, columns, strict=True))
            for h in range(first)
        ]
        supply = iter(solution)
        for family, (_, multiplicity) in zip(self.families, factors, strict=True):
            family.weights = [
                flint.fmpq_poly([next(supply) for _ in range(family.degree)]) for _ in range(multiplicity)
            ]
        self.turn = cache(_turn)

    @cached_property
    def roots(self) -> list[Root]:
        return [root for family in self.families for root in family.roots]

    def closed_form(self, lag: Expr) -> Expr:
        """R(lag) beyond the listed values, in real numbers."""
        parts = []
        for root in self.roots:
            radius, angle = root.polar
            weight = (
                rational(c) * lag**r * radius**j * sympy.cos((lag + j) * angle)
                for r, poly in enumerate(root.family.weights)
                for j, c in enumerate(poly.coeffs())
            )
            parts.append(radius**lag * sympy.Add(*weight))
        return sympy.Add(*parts)


spectrum_of = lru_cache(maxsize=16)(Spectrum)


def _turn(roots: tuple[Root, ...], powers: tuple[int, ...]) -> Fraction | None:
    """The rational t for which Π rootᵖᵒʷᵉʳ is exp(2πi·t), or None if there is none. No root exceeds 1 in size."""
    net: dict[Root, int] = {}
    for root, power in zip(roots, powers, strict=True):
        net[root] = net.get(root, 0) + power
    net = {root: power for root, power in net.items() if power}
    degree = prod(root.family.degree for root in net)

    def value() -> Any:
        return prod((root.ball**power for root, power in net.items()), start=flint.acb(1))

    with precision(_BITS):
        if not abs(value()).contains(1):
            return None
        # A root of unity of order N has degree φ(N), which is at least N/8 for any N below 10¹⁸.
        turn = Fraction(float(value().mid().arg() / (2 * flint.arb.pi()))).limit_denominator(8 * degree) % 1
        if not (value() ** turn.denominator).contains(1):
            return None
    # Cleared of denominators, valueᴺ − 1 is an algebraic integer. Unless it is 0, its norm is at least 1.
    height = 1 + turn.denominator * sum(abs(power) * r.family.scale.bit_length() for r, power in net.items())
    bits = _BITS + 2 * height * degree
    with precision(1 << bits.bit_length()):
        return turn if abs(value() ** turn.denominator - 1) < flint.arb(2) ** (-height * degree) else None


def power_sum(points: Iterable[tuple[Root, ...]], powers: Sequence[int]) -> Any:
    """Σ Π rootᵖᵒʷᵉʳ over points that hold all their own conjugates, so that the sum is rational."""
    points = list(points)
    scale = prod(root.family.scale**power for root, power in zip(points[0], powers, strict=True))
    with precision(1 << (_BITS // 2 + scale.bit_length()).bit_length()):
        total: Any = sum(prod(r.ball**e for r, e in zip(point, powers, strict=True)) for point in points)
        whole: Any = (flint.acb(total) * scale).real.unique_fmpz()
        return flint.fmpq(whole, scale)
