"""A sequence as a sum of pieces, each a polynomial or a polynomial times a sinusoid. Any other is a table."""

import itertools
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import flint
import numpy as np

from ..arithmetic import Arithmetic, Array, Number, exact

INDEX: Any = flint.fmpq_poly([0, 1])

_NOTHING: Any = flint.fmpq_poly([])
_SPARE_BITS = 160  # Differences and running sums of a slow sinusoid cancel.
_MOST_CANCELLATION = 1000
_SAMPLES = 13
_MOST_REMEMBERED = 2**14


class Piece(NamedTuple):
    """polynomial(a)·cos(π·frequency·a) + sine(a)·sin(π·frequency·a) for start ≤ a < stop, and 0 elsewhere.

    Its irrational constants are good for numbers of `precision` bits.
    """

    start: int
    stop: int
    polynomial: Any
    sine: Any = _NOTHING
    frequency: Fraction = Fraction(0)
    precision: int = 0

    def at(self, a: int) -> Any:
        """The formula's value, also outside the range."""
        cosine, sine = rotation(self.frequency * a, self.precision)
        return self.polynomial(a) * cosine + self.sine(a) * sine

    def composed(self, sign: int, shift: int) -> "Piece":
        """The formula at sign·a + shift, on the same range."""
        cosine, sine = rotation(self.frequency * shift, self.precision)
        c, s = self.polynomial(sign * INDEX + shift), self.sine(sign * INDEX + shift)
        return self._replace(polynomial=c * cosine + s * sine, sine=sign * (s * cosine - c * sine))

    def times(self, factor: Any) -> "Piece":
        return self._replace(polynomial=self.polynomial * factor, sine=self.sine * factor)

    def plus(self, other: "Piece") -> "Piece":
        """Both have the same frequency."""
        return self._replace(polynomial=self.polynomial + other.polynomial, sine=self.sine + other.sine)

    def antidifference(self) -> "Piece":
        """A formula F with F(a + 1) − F(a) equal to this one."""
        if not self.frequency:
            return self._replace(polynomial=running_sum(self.polynomial))
        # With p = polynomial − i·sine and z = exp(iπ·frequency), its amplitude is Σₖ (−z·Δ)ᵏp/(z − 1)ᵏ⁺¹.
        cosine, sine = rotation(self.frequency / 2, self.precision)
        cotangent = cosine / sine
        c: Any = self.polynomial
        s: Any = self.sine
        c, s = -(c + s * cotangent) / 2, (c * cotangent - s) / 2
        result = self.times(0)
        while not (c.is_zero() and s.is_zero()):
            result = result.plus(self._replace(polynomial=c, sine=s))
            c, s = c(INDEX + 1) - c, s(INDEX + 1) - s
            c, s = (s * cotangent - c) / 2, -(c * cotangent + s) / 2
        return result

    def values(self, arithmetic: Arithmetic) -> Array:
        values = _polynomial_values(self.polynomial, self.start, self.stop, arithmetic)
        if not self.frequency:
            return values
        cosines, sines = carriers(self.frequency, np.arange(self.start, self.stop), arithmetic)
        return values * cosines + _polynomial_values(self.sine, self.start, self.stop, arithmetic) * sines


def _polynomial_values(function: Any, start: int, stop: int, arithmetic: Arithmetic) -> Array:
    length = stop - start
    if function.degree() < 1:
        return np.full(length, arithmetic.number(function[0]))
    evaluate = _remembered if length <= _MOST_REMEMBERED else _by_chebyshev
    return evaluate(tuple(map(exact, function.coeffs())), start, stop, arithmetic).copy()


def _by_chebyshev(coefficients: tuple[Fraction, ...], start: int, stop: int, arithmetic: Arithmetic) -> Array:
    """As a Chebyshev series, since powers would cancel at a high degree."""
    length, function = stop - start, polynomial(*coefficients)
    rest = function((INDEX * length + start + stop - 1) / 2)
    series = arithmetic.zeros(rest.degree() + 1)
    for degree in range(rest.degree(), -1, -1):
        basis = flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(degree))
        coefficient = rest[degree] / basis[degree]
        series[degree] = arithmetic.number(coefficient)
        rest -= basis * coefficient
    points = arithmetic.array(np.arange(1 - length, length, 2)) / arithmetic.number(length)
    return np.polynomial.chebyshev.chebval(points, series)


_remembered = lru_cache(maxsize=128)(_by_chebyshev)


def finer(precision: int) -> Arithmetic:
    """Where the constants of pieces are worked out. For Fractions that refuses what is irrational."""
    return Arithmetic("mpf", precision and precision + _SPARE_BITS)


@lru_cache(maxsize=1024)
def rotation(half_turns: Fraction, precision: int) -> tuple[Any, Any]:
    """The cosine and the sine of π·half_turns, as FLINT's rationals."""
    if not half_turns:
        return flint.fmpq(1), flint.fmpq(0)
    (cosine,), (sine,) = finer(precision).circle([half_turns.numerator], half_turns.denominator)
    return rational(exact(cosine)), rational(exact(sine))


def carriers(frequency: Fraction, places: Array, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """The cosines and sines of π·frequency·places."""
    if not arithmetic.is_double:
        return arithmetic.circle(places.astype(object) * frequency.numerator, frequency.denominator)
    coarse, rest = divmod(frequency % 2 * 2**30, 1)  # The coarse part's whole turns drop out exactly.
    angles = (places * coarse % 2**31 + places * float(rest)) * (np.pi / 2**30)
    return np.cos(angles), np.sin(angles)


class Shape(NamedTuple):
    """A sequence over a = 0…length − 1: its table, or else the sum of its pieces.

    In a window or a weight their ranges are in order, are equal or disjoint, and leave no gap.
    """

    length: int
    pieces: list[Piece]
    table: Array = None

    def reversed(self) -> "Shape":
        if self.table is not None:
            return self._replace(table=self.table[::-1].copy())
        length = self.length
        pieces = [
            p.composed(-1, length - 1)._replace(start=length - p.stop, stop=length - p.start)
            for p in self.pieces
        ]
        return Shape(length, pieces[::-1])

    def values(self, arithmetic: Arithmetic) -> Array:
        values = arithmetic.zeros(self.length)
        if self.table is not None:
            values += self.table
        for piece in self.pieces:
            values[piece.start : piece.stop] += piece.values(arithmetic)
        return values

    def at(self, a: int) -> Any:
        return sum((p.at(a) for p in self.pieces if p.start <= a < p.stop), flint.fmpq(0))

    def times(self, factor: Any, arithmetic: Arithmetic) -> "Shape":
        """The product with a polynomial in a."""
        if self.table is not None:
            return self._replace(table=self.table * Piece(0, self.length, factor).values(arithmetic))
        return self._replace(pieces=[piece.times(factor) for piece in self.pieces])

    def total(self, arithmetic: Arithmetic) -> Number:
        return self.table.sum() if self.table is not None else arithmetic.number(_total(self.pieces))

    def centred_running_sums(self, arithmetic: Arithmetic) -> "Shape":
        """The sum of the values before each place, less the mean of those sums."""
        if self.table is None:
            pieces, before = [], 0
            for (start, stop), group in itertools.groupby(self.pieces, lambda p: (p.start, p.stop)):
                sums = [piece.antidifference() for piece in group]
                offset = before - sum(piece.at(start) for piece in sums)
                plain = sum((piece.polynomial for piece in sums if not piece.frequency), polynomial())
                pieces += [Piece(start, stop, plain + offset), *(piece for piece in sums if piece.frequency)]
                before = offset + sum(piece.at(stop) for piece in sums)
            mean = _total(pieces) / self.length
            pieces = [p if p.frequency else p._replace(polynomial=p.polynomial - mean) for p in pieces]
            if not (shape := Shape(self.length, pieces)).cancels():
                return shape
        values = self.values(arithmetic)
        running = values.cumsum() - values
        return Shape(self.length, [], table=running - running.sum() / self.length)

    def cancels(self) -> bool:
        """Whether its sinusoids are so much larger than their sum that they would lose digits."""
        waves = [piece for piece in self.pieces if piece.frequency]
        if not waves:
            return False
        samples = {
            (p, round(a)) for p, w in enumerate(waves) for a in np.linspace(w.start, w.stop - 1, _SAMPLES)
        }
        largest = max(abs(waves[p].polynomial(a)) + abs(waves[p].sine(a)) for p, a in samples)
        return all(largest > _MOST_CANCELLATION * abs(self.at(a)) for _, a in samples)


def _total(pieces: list[Piece]) -> Any:
    sums = [piece.antidifference() for piece in pieces]
    return sum((piece.at(piece.stop) - piece.at(piece.start) for piece in sums), flint.fmpq(0))


def rational(value: Fraction | int) -> Any:
    return flint.fmpq(value.numerator, value.denominator)


def polynomial(*coefficients: Fraction | int) -> Any:
    return flint.fmpq_poly(list(map(rational, coefficients)))


def running_sum(term: Any) -> Any:
    """The polynomial whose value at a is term(0) + … + term(a − 1)."""
    total = polynomial()
    for power, coefficient in enumerate(term.coeffs()):
        total += flint.fmpq_poly.bernoulli_poly(power + 1) * coefficient / (power + 1)
    return total - total(0)
