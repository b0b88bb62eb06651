"""Sizes that may be symbolic.

A derivation has to compare sizes, as m with n − m. It does so at one sample point, and records each outcome.
Its result then holds wherever all the recorded inequalities do.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import sympy

from ...core import NotExact
from ..expr import Expr
from .costs import MAX_NUMBER_BITS, refusal, terms_of, times
from .division import quotient
from .ring import Poly, Ring

Size: TypeAlias = Any  # an int or a Symbolic

_LARGEST_NUMBER = 2**60  # the samples of symbols, and their ratios, are far above this
_MOST_RESIDUES = 6
_MAX_SAMPLE_WORK = 10**9  # terms times bits, to evaluate a size at the samples in about a second


class Residues(Exception):
    """The derivation has to be done for each residue of a symbol."""

    def __init__(self, symbol: Expr, modulus: int) -> None:
        self.symbol, self.modulus = symbol, modulus


class Remainder(Exception):
    """The derivation needs symbols for the quotient and remainder of top/bottom, in place of `symbol`."""

    def __init__(self, symbol: Expr, top: Expr, bottom: Expr) -> None:
        self.symbol, self.top, self.bottom = symbol, top, bottom


class NotWhole(Exception):
    """A size is a fraction for all values of its symbols."""


class Symbolic:
    """A polynomial with whole coefficients. Equal ones are one object, and constant ones are ints."""

    __slots__ = ("_hash", "_sums", "poly", "sample", "sizes")

    def __init__(self, poly: Poly, sample: int, sizes: "Sizes") -> None:
        self.poly, self.sample, self.sizes = poly, sample, sizes
        self._hash = hash(sample)
        self._sums: dict[tuple[int, Size], Size] = {}

    def __hash__(self) -> int:
        return self._hash  # the same in every run, so that sets are walked in the same order

    def _plus(self, sign: int, other: Size) -> Size:
        total = self._sums.get((sign, other))
        if total is None:
            poly, sample = self.poly + sign * poly_of(other), self.sample + sign * sample_of(other)
            total = self._sums[sign, other] = self.sizes.intern(poly, sample)
        return total

    def __add__(self, other: Size) -> Size:
        return self._plus(1, other)

    def __sub__(self, other: Size) -> Size:
        return self._plus(-1, other)

    def __neg__(self) -> Size:
        return self._plus(-1, self._plus(1, self))

    def __rsub__(self, other: Size) -> Size:
        return -self + other

    def __mul__(self, other: Size) -> Size:
        poly = self.poly * other if type(other) is int else times(self.poly, other.poly)
        return self.sizes.intern(poly, self.sample * sample_of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __lt__(self, other: Size) -> bool:
        less = self.sample < sample_of(other)
        self.sizes.assume(other - self - 1 if less else self - other)
        return less

    def __gt__(self, other: Size) -> bool:
        return not self < other + 1


def poly_of(size: Size) -> Poly:
    return size if type(size) is int else size.poly


def sample_of(size: Size) -> int:
    return size if type(size) is int else size.sample


def at_most(one: Size, other: Size) -> bool:
    """one ≤ other, for a caller to whom the answer is indifferent when the two are equal."""
    gap = other - one
    if type(gap) is int:
        return gap >= 0
    gap.sizes.assume(gap if gap.sample >= 0 else -gap)
    return gap.sample >= 0


class Sizes:
    """The sizes of one derivation, and what it has assumed to be at least 0."""

    def __init__(self, ring: Ring, samples: Mapping[Expr, int]) -> None:
        self.ring, self.samples = ring, samples
        self.assumed: set[Symbolic] = set()
        self._known: dict[str, Symbolic] = {}

    def assume(self, size: Size) -> None:
        if type(size) is not int:
            self.assumed.add(size)

    def intern(self, poly: Poly, sample: int) -> Size:
        if poly.is_constant():
            return sample
        return self._known.setdefault(repr(poly), Symbolic(poly, sample, self))

    def expression(self, size: Size) -> Expr:
        return sympy.Integer(size) if type(size) is int else self.ring.expression(size.poly)

    def of(self, expression: Expr) -> Size:
        if expression.is_Integer:
            return int(expression)
        poly = self.ring.polynomial(expression)
        if any(atom not in self.samples for atom in self.ring.atoms_of(poly)):
            raise NotExact(
                f"a symbolic size must be a polynomial, and {expression} is not: write n as b*m, say"
            )
        self._require_whole_coefficients(poly)
        return self._sampled(poly)

    def _sampled(self, poly: Poly) -> Size:
        point = [self.samples.get(atom, 0) for atom in self.ring.atoms]
        bits = sum(int(degree) * x.bit_length() for degree, x in zip(poly.degrees(), point, strict=False))
        if bits > 8 * MAX_NUMBER_BITS or len(poly) * bits > _MAX_SAMPLE_WORK:
            raise refusal(f"a size with {len(poly):,} terms, of degree {poly.total_degree()},")
        return self.intern(poly, int(poly(*point, *[0] * (self.ring.size - len(point))).p))

    def _require_whole_coefficients(self, poly: Poly) -> None:
        for powers, coefficient in terms_of(poly):
            if coefficient.q != 1:
                atoms = self.ring.atoms_of(self.ring.context.term(exp_vec=powers))
                if not atoms:
                    raise NotWhole
                raise Residues(min(atoms, key=self.samples.__getitem__), int(coefficient.q))

    def floor(self, top: Size, bottom: Size) -> Size:
        """⌊top/bottom⌋."""
        if type(top) is int and type(bottom) is int:
            return top // bottom
        if bottom == 1:
            return top
        exact = quotient(self.ring.zero + poly_of(top), self.ring.zero + poly_of(bottom))
        part = self._sampled(self.ring.context.from_dict({e: c for e, c in terms_of(exact) if c.q == 1}))
        rest = top - part * bottom
        more = sample_of(rest) // sample_of(bottom)
        if abs(more) > _LARGEST_NUMBER:
            self._split(rest, bottom)
        self.assume(rest - more * bottom)
        self.assume((more + 1) * bottom - 1 - rest)
        return part + more

    def _split(self, top: Symbolic, bottom: Size) -> None:
        """Raise the request for new symbols in which top/bottom can be rounded."""
        dividend, divisor = self.expression(top), self.expression(bottom)
        largest = max(dividend.free_symbols, key=self.samples.__getitem__)
        if dividend.diff(largest) == 1 and not divisor.has(largest) and sample_of(bottom) > 2:
            raise Remainder(largest, dividend, divisor)
        exact = quotient(top.poly, self.ring.zero + poly_of(bottom))
        if all(coefficient.q <= _MOST_RESIDUES for coefficient in exact.coeffs()):
            self._require_whole_coefficients(exact - exact.subs(dict.fromkeys(range(self.ring.size), 0)))
        raise NotExact(
            f"there is no closed form unless {divisor} divides {dividend}, or leaves a known remainder: "
            "write one size as a multiple of the other, as in BatchMeans(4*s, s) with n = 4*b*s"
        )

    def gcd(self, sizes: list[Size]) -> Size:
        """The greatest common divisor as polynomials."""
        return self.of(sympy.gcd_list([self.expression(size) for size in sizes]))
