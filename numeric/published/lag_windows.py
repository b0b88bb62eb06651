"""The weights w(q)·cos(λq) that the spectral procedures give to the lags q = 0…m − 1."""

from fractions import Fraction
from typing import Any

from ...core import (
    BARTLETT,
    PARZEN,
    QUADRATIC,
    QUADRATIC_SPECTRAL,
    TUKEY_HANNING,
    BadParameter,
    Spectral,
    expressions,
)
from ...core.parameters import is_expression, real
from .number_types import Number, NumberType, is_real


def lag_weights(arithmetic: NumberType, m: int, window: Any, frequency: Any = 0) -> list[Number]:
    window = Spectral(m, window).window  # refuses what is not a window
    if window is QUADRATIC_SPECTRAL:
        raise BadParameter(f"the procedure needs a window that ends: use numeric.estimate for {window}")
    frequency = real("frequency", frequency)
    weights = [_window(arithmetic, window, q, m) for q in range(m)]
    if frequency == 0:
        return weights

    import sympy

    return [weight * arithmetic.number(sympy.cos(q * frequency)) for q, weight in enumerate(weights)]


def _window(arithmetic: NumberType, window: Any, q: int, m: int) -> Number:
    t = Fraction(q, m)
    if window is BARTLETT:
        return arithmetic.number(1 - t)
    if window is QUADRATIC:
        return arithmetic.number(1 - t**2)
    if window is PARZEN:
        return arithmetic.number(1 - 6 * t**2 + 6 * t**3 if 2 * q <= m else 2 * (1 - t) ** 3)
    if window is TUKEY_HANNING:
        return arithmetic.constant(lambda library: (1 + library.cos(library.pi * q / m)) / 2)
    written = window if is_expression(window) else window.expression
    weight = written.subs(expressions.letters.t, t)
    if not is_real(weight):
        raise BadParameter(f"the window {window} has no value at t = {t}")
    return arithmetic.number(weight)
