"""Weights and windows as sequences given by formula: polynomial pieces, and perhaps a sinusoid."""

from fractions import Fraction
from typing import Any, NamedTuple

import flint
import numpy as np

from ..core import BARTLETT, PARZEN, QUADRATIC, TUKEY_HANNING, Cosine, NotExact, Polynomial, Weight, Window
from .arithmetic import DOUBLE, Arithmetic, Array

INDEX: Any = flint.fmpq_poly([0, 1])


class Piece(NamedTuple):
    """`polynomial`(a) for start ≤ a < stop, and 0 elsewhere."""

    start: int
    stop: int
    polynomial: Any

    def values(self, arithmetic: Arithmetic) -> Array:
        """Evaluated as a Chebyshev series, since powers would cancel at a high degree."""
        length = self.stop - self.start
        rest = self.polynomial((INDEX * length + self.start + self.stop - 1) / 2)
        series = arithmetic.zeros(max(rest.degree(), 0) + 1)
        for degree in range(rest.degree(), -1, -1):
            basis = flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(degree))
            coefficient = rest[degree] / basis[degree]
            series[degree] = arithmetic.number(coefficient)
            rest -= basis * coefficient
        points = arithmetic.array(np.arange(1 - length, length, 2)) / arithmetic.number(length)
        return np.polynomial.chebyshev.chebval(points, series)


class Wave(NamedTuple):
    """amplitude·cos(π·(half_turns·a/length + phase)), over the whole length of its shape."""

    amplitude: Fraction
    half_turns: int
    phase: Fraction


class Shape(NamedTuple):
    """A sequence over a = 0…length − 1: the sum of its pieces and its wave."""

    length: int
    pieces: list[Piece]
    wave: Wave | None = None

    def reversed(self) -> "Shape":
        length, wave = self.length, self.wave
        pieces = [
            Piece(length - p.stop, length - p.start, p.polynomial(length - 1 - INDEX)) for p in self.pieces
        ]
        if wave:
            wave = wave._replace(phase=-Fraction(wave.half_turns * (length - 1), length) - wave.phase)
        return Shape(length, pieces, wave)

    def wave_parts(self, arithmetic: Arithmetic) -> tuple[Array, Array, Any, Any]:
        """cos ωa, sin ωa, and the multiples of each that add up to the wave."""
        assert self.wave
        amplitude, half_turns, phase = self.wave
        steps = np.arange(self.length) * (half_turns % (2 * self.length))
        cosine = arithmetic.approximate("a cosine", lambda mp: mp.cospi(mp.convert(phase)))
        sine = arithmetic.approximate("a sine", lambda mp: mp.sinpi(mp.convert(phase)))
        multiples = arithmetic.number(amplitude * cosine), arithmetic.number(-amplitude * sine)
        return *arithmetic.circle(steps, self.length), *multiples

    def values(self, arithmetic: Arithmetic) -> Array:
        values = arithmetic.zeros(self.length)
        for piece in self.pieces:
            values[piece.start : piece.stop] += piece.values(arithmetic)
        if self.wave:
            cosines, sines, of_cosine, of_sine = self.wave_parts(arithmetic)
            values += cosines * of_cosine + sines * of_sine
        return values


def polynomial(*coefficients: Fraction | int) -> Any:
    return flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in coefficients])


def running_sum(term: Any) -> Any:
    """The polynomial whose value at a is term(0) + … + term(a − 1)."""
    total = polynomial()
    for power, coefficient in enumerate(term.coeffs()):
        total += flint.fmpq_poly.bernoulli_poly(power + 1) * coefficient / (power + 1)
    return total - total(0)


def window_shape(window: Window, m: int, arithmetic: Arithmetic) -> Shape:
    """w(q/m) for q = 0…m − 1."""
    t = INDEX / m
    if window is BARTLETT:
        return Shape(m, [Piece(0, m, 1 - t)])
    if window is QUADRATIC:
        return Shape(m, [Piece(0, m, 1 - t**2)])
    if window is PARZEN:
        pieces = [Piece(0, m // 2 + 1, 1 - 6 * t**2 + 6 * t**3), Piece(m // 2 + 1, m, 2 * (1 - t) ** 3)]
        return Shape(m, [piece for piece in pieces if piece.start < piece.stop])
    if window is not TUKEY_HANNING:
        raise NotExact(f"there is no stream for the window {window!r}")
    half = arithmetic.approximate(f"the window {window!r}", lambda _: 0.5)
    return Shape(m, [Piece(0, m, polynomial(half))], Wave(half, 1, Fraction(0)))


def weight_shape(weight: Weight, m: int, arithmetic: Arithmetic) -> tuple[Shape, Fraction]:
    """f(k/m) for k = 1…m without its constant factor, and the square of that factor."""
    if isinstance(weight, Polynomial):
        f = polynomial(*map(arithmetic.rational, weight.coefficients))((INDEX + 1) / m)
        return Shape(m, [Piece(0, m, f)]), arithmetic.rational(weight.scale_squared)
    assert isinstance(weight, Cosine)
    j = weight.j
    scale_squared = arithmetic.approximate(f"the weight {weight!r}", lambda mp: 8 * (mp.pi * j) ** 2)
    if j % m == 0:
        return Shape(m, [Piece(0, m, polynomial(1))]), scale_squared
    return Shape(m, [], Wave(Fraction(1), 2 * (j % m), Fraction(2 * (j % m), m))), scale_squared


def window_values(window: Window, m: int) -> Array:
    """w(q/m) for q = 0…m − 1, as doubles."""
    return window_shape(window, m, DOUBLE).values(DOUBLE)


def weight_values(weight: Weight, m: int) -> Array:
    """f(k/m) for k = 1…m, as doubles."""
    shape, scale_squared = weight_shape(weight, m, DOUBLE)
    return shape.values(DOUBLE) * float(scale_squared) ** 0.5


def dynamic_batch_size(cells: int, n: int) -> int:
    """The least power of two m with n ≤ cells·m."""
    return 1 << (max(n - 1, 0) // cells).bit_length()
