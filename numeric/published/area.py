"""The overlapping area estimator in O(n) time (Alexopoulos et al. 2007, supplement, Figures 1 and 2)."""

import reprlib
from collections.abc import Iterable, Sequence
from math import comb
from typing import Any

import numpy as np

from ...core import F0, BadParameter, Polynomial
from ...core.parameters import flag
from ...core.weights import as_weight
from ..compiling.compiler import compiled
from .arguments import is_compilable, procedure, read, whole
from .number_types import Number, NumberType


@procedure
def area_polynomial(data: Iterable[Any], m: int, weight: Polynomial = F0) -> Number:
    """Figure 1: `Area(m, weight)` in exact arithmetic. A long array of doubles runs compiled.

    In floating point the error of S⁽ᵖ⁾ feeds every higher power, and nothing removes it. With F2 and
    m = 100, no digit is left after 10⁷ doubles. `numeric.estimate` has no such fault.

    >>> from tavc.core import F2
    >>> area_polynomial([1, 3, 2, 6, 4, 8, 5, 3], 4, F2)
    Fraction(777, 128)
    """
    m = whole("m", m, least=2)
    weight = as_weight(weight, squared=True)
    if not isinstance(weight, Polynomial):
        raise BadParameter(f"weight must be F0, F2 or a Polynomial, not {reprlib.repr(weight)}")
    fast = is_compilable(data, m, kinds=(np.float64,))
    values, arithmetic = (data, NumberType(float)) if fast else read(data, m)
    Y = values if fast else list(values)
    c = [arithmetic.number(coefficient) for coefficient in weight.coefficients]
    f = [horner(c, arithmetic.number(k) / m) for k in range(m + 1)]
    span = range(len(c))
    binomials = [[arithmetic.number(comb(p, x) * (-1) ** (p + x)) for x in span] for p in span]
    powers = [arithmetic.number(m**p) for p in span]
    arguments = (Y, c, f, [arithmetic.number(0)] * len(c), binomials, powers)
    area = _figure_1(*map(np.asarray, arguments)) if fast else _figure_1.source(*arguments)
    # The weight enters squared, so its irrational factor can wait until now.
    return arithmetic.number(weight.scale_squared) * area


@compiled
def _figure_1(Y: Any, c: Any, f: Any, S: Any, binomials: Any, powers: Any) -> Number:
    """Y[k − 1] is Yₖ, f[k] is f(k/m), binomials[p][x] is C(p, x)·(−1)ᵖ⁻ˣ, and powers[p] is mᵖ."""
    n, m, r = len(Y), len(f) - 1, len(c) - 1
    V = a0 = a1 = zero = S[0]  # Step 1
    for k in range(1, m + 1):  # Step 2
        term = Y[k - 1]
        for p in range(r + 1):
            S[p] = S[p] + term
            term = k * term
        V = V - f[k] * S[0]
        a0, a1 = a0 + f[k], a1 + k * f[k]
    V = V + S[0] * a1 / m
    cube = (zero + m) * m * m
    area = V * V / cube
    for i in range(1, n - m + 1):  # Step 3
        entering, leaving = Y[i + m - 1], Y[i - 1]
        for p in range(r, -1, -1):  # backwards, to save storage
            total = zero
            for x in range(p + 1):
                total = total + binomials[p][x] * S[x]
            S[p] = total + powers[p] * entering
        S[0] = S[0] - leaving
        W = zero
        for p in range(r + 1):
            W = W + c[p] * S[p] / powers[p]
        V = V + (entering - leaving) * a1 / m - W + leaving * a0
        area = area + V * V / cube
    return area / (n - m + 1)


@procedure
def area_cosine(data: Iterable[Any], m: int, j: int = 1, *, corrected: bool = False) -> Number:
    """Figure 2, for a weight proportional to cos(2πjt). Its value is irrational, so Fractions are refused.

    As given the factor is √(8π)·j, which estimates σ²/π. `corrected` takes √8·π·j, which gives
    `Area(m, Cosine(j))`.

    >>> import sympy
    >>> area_cosine(sympy.S([1, 3, 2, 6, 4, 8, 5, 3]), 4, corrected=True).expand()
    41*pi**2/80
    """
    m, j, corrected = whole("m", m, least=2), whole("j", j), flag("corrected", corrected)
    values, arithmetic = read(data, m)
    zero = arithmetic.number(0)
    Y = [zero, *values]  # indexed from 1, as in the figure
    n = len(Y) - 1
    scale = arithmetic.constant(lambda lib: lib.sqrt(8) * (lib.pi if corrected else lib.sqrt(lib.pi)) * j)
    turns = [arithmetic.rotation(j * k, m) for k in range(m)]  # of αk, with α = 2πj/m

    V = a0 = a1 = Q = Q_sine = S = zero  # Step 1
    for k in range(1, m + 1):  # Step 2
        cosine, sine = turns[k % m]
        f = scale * cosine
        S = S + Y[k]
        V = V - f * S
        Q, Q_sine = Q + cosine * Y[k], Q_sine + sine * Y[k]
        a0, a1 = a0 + f, a1 + k * f
    V = V + S * a1 / m
    area = V * V / m**3
    for i in range(1, n - m + 1):  # Step 3
        cosine, sine = turns[i % m]  # those of α(i + m) too
        Q = Q + cosine * Y[i + m] - cosine * Y[i]
        Q_sine = Q_sine + sine * Y[i + m] - sine * Y[i]
        W = scale * (cosine * Q + sine * Q_sine)
        V = V + (Y[i + m] - Y[i]) * a1 / m - W + Y[i] * a0
        area = area + V * V / m**3
    return area / (n - m + 1)


def horner(coefficients: Sequence[Number], t: Number) -> Number:
    value = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        value = value * t + coefficient
    return value
