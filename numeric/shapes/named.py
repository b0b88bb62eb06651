"""The shape of each window and weight. The named ones are written out here, apart from their printed formulas."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ...core import (
    BARTLETT,
    FLAT_TOP,
    PARZEN,
    QUADRATIC,
    QUADRATIC_SPECTRAL,
    TRUNCATED,
    TUKEY_HANNING,
    Cosine,
    Polynomial,
)
from ...core.parameters import Real, is_expression
from ..arithmetic import DOUBLE, Arithmetic, Array
from .parts import INDEX, Piece, Shape, carriers, finer, polynomial, rational
from .written import written_shape


def lag_count(m: Real) -> int:
    """How many lags are below the bandwidth, from lag 0."""
    return math.ceil(m)


def window_shape(window: Any, m: Real, arithmetic: Arithmetic) -> Shape:
    """w(q/m) for 0 ≤ q < m."""
    length = lag_count(m)
    if is_expression(window):
        return written_shape(window, m, range(length), arithmetic)
    if window is TRUNCATED:
        return Shape(length, [Piece(0, length, polynomial(1))])
    width = finer(arithmetic.precision).rational(m)
    t, middle = INDEX / rational(width), width // 2 + 1
    if window is TUKEY_HANNING:
        half = arithmetic.approximate(f"the window {window!r}", lambda _: 0.5)
        level = Piece(0, length, polynomial(half))
        return Shape(length, [level, level._replace(frequency=1 / width, precision=arithmetic.precision)])
    pieces = {
        BARTLETT: [Piece(0, length, 1 - t)],
        QUADRATIC: [Piece(0, length, 1 - t**2)],
        PARZEN: [Piece(0, middle, 1 - 6 * t**2 + 6 * t**3), Piece(middle, length, 2 * (1 - t) ** 3)],
        FLAT_TOP: [Piece(0, middle, polynomial(1)), Piece(middle, length, 2 - 2 * t)],
    }[window]
    return Shape(length, [piece for piece in pieces if piece.start < piece.stop])


def window_values(window: Any, m: Real, n: int, arithmetic: Arithmetic = DOUBLE) -> Array:
    """w(q/m) for the lags q that the window reaches. One that never ends gives the first n."""
    if window is not QUADRATIC_SPECTRAL:
        return window_shape(window, m, arithmetic).values(arithmetic)
    fine = finer(arithmetic.precision)
    pi = fine.approximate(f"the window {window!r}", lambda mp: mp.pi)
    frequency, lags = Fraction(6, 5) / fine.rational(m), np.arange(n)
    y = arithmetic.array(lags) * arithmetic.number(min(pi * frequency, Fraction(10**200)))
    near = int(min(n, 1 + 1 / (pi * frequency)))
    cosines, sines = carriers(frequency, lags[near:], arithmetic)
    far = 3 * (sines / y[near:] - cosines) / y[near:] / y[near:]
    # Below y = 1 that difference cancels, and its power series does not.
    series, squares = arithmetic.zeros(near), y[:near] ** 2
    for k in range(max(10, arithmetic.precision // 6), 0, -1):
        series = 1 - series * squares / (2 * k * (2 * k + 3))
    return np.concatenate([series, far])


def weight_shape(weight: Any, m: int, arithmetic: Arithmetic, squared: bool = True) -> tuple[Shape, Fraction]:
    """f(k/m) for k = 1…m without a constant factor, and its square. Only a `squared` weight has such a factor."""
    if is_expression(weight):
        root, rest = weight.as_independent(*weight.free_symbols, as_Add=False)
        if not (squared and root.is_positive and (root**2).is_Rational):
            root, rest = root / root, weight
        square = root**2
        return written_shape(rest, m, range(1, m + 1), arithmetic), Fraction(int(square.p), int(square.q))
    if isinstance(weight, Polynomial):
        f = polynomial(*map(arithmetic.rational, weight.coefficients))((INDEX + 1) / m)
        return Shape(m, [Piece(0, m, f)]), arithmetic.rational(weight.scale_squared)
    assert isinstance(weight, Cosine)
    j = weight.j
    scale_squared = arithmetic.approximate(f"the weight {weight!r}", lambda mp: 8 * (mp.pi * j) ** 2)
    if j % m == 0:
        return Shape(m, [Piece(0, m, polynomial(1))]), scale_squared
    wave = Piece(0, m, polynomial(1), frequency=Fraction(2 * (j % m), m), precision=arithmetic.precision)
    return Shape(m, [wave.composed(1, 1)]), scale_squared


def weight_values(weight: Any, m: int) -> Array:
    """f(k/m) for k = 1…m, as doubles."""
    shape, scale_squared = weight_shape(weight, m, DOUBLE)
    return shape.values(DOUBLE) * float(scale_squared) ** 0.5


def dynamic_batch_size(cells: int, n: int) -> int:
    """The least power of two m with n ≤ cells·m."""
    return 1 << (max(n - 1, 0) // cells).bit_length()
