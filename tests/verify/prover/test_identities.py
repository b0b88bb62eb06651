"""Everyday identities of output analysis. Each has a false twin, which differs in one detail."""

import pytest
import sympy
from sympy import (
    Abs,
    Eq,
    Integral,
    KroneckerDelta,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    Rational,
    Sum,
    ceiling,
    cos,
    exp,
    floor,
    oo,
    pi,
    sin,
    sqrt,
)

from tavc.verify.identities.equality import compare
from tavc.verify.prover.problem import pose
from tavc.verify.prover.proof import Proof

b, m, n, p, q = sympy.symbols("b m n p q", integer=True, positive=True)
h, i, j, k = sympy.symbols("h i j k", integer=True)
phi, w, s, t, mu = sympy.symbols("phi w s t mu", real=True)
a = sympy.Symbol("a", positive=True)
z = sympy.Symbol("z")
X, Y = sympy.IndexedBase("X", real=True), sympy.IndexedBase("Y", real=True)
R, W = sympy.Function("R"), sympy.Function("W")
HALF = Rational(1, 2)
STABLE = Abs(phi) < 1


def mean(size, of=Y):
    return Sum(of[h], (h, 1, size)) / size


BATCH = Sum(Y[(i - 1) * m + j], (j, 1, m)) / m
SQUARES = Sum((Y[k] - mean(n)) ** 2, (k, 1, n))
AR1_TOTAL = n * (1 + phi) / (1 - phi) - 2 * phi * (1 - phi**n) / (1 - phi) ** 2
F2 = sqrt(840) * (3 * t**2 - 3 * t + HALF)
PARZEN = Piecewise((1 - 6 * t**2 + 6 * Abs(t) ** 3, Abs(t) <= HALF), (2 * (1 - Abs(t)) ** 3, True))
BRIDGE = Min(s, t) - s * t

# name: (one side, the other, a false version of the other, the domain)
IDENTITIES = {
    "geometric with |k|": (
        Sum(phi ** Abs(k), (k, -n, n)),
        (1 + phi - 2 * phi ** (n + 1)) / (1 - phi),
        (1 + phi - 2 * phi**n) / (1 - phi),
    ),
    "double geometric": (Sum(phi ** Abs(i - j), (i, 1, n), (j, 1, n)), AR1_TOTAL, AR1_TOTAL + phi**n),
    "double geometric at 1": (
        Sum(phi ** Abs(i - j), (i, 1, n), (j, 1, n)),
        Piecewise((n**2, Eq(phi, 1)), (AR1_TOTAL, True)),
        Piecewise((n, Eq(phi, 1)), (AR1_TOTAL, True)),
    ),
    "double geometric, complex": (
        Sum(z ** Abs(i - j), (i, 1, n), (j, 1, n)),
        AR1_TOTAL.subs(phi, z),
        AR1_TOTAL.subs(phi, -z),
    ),
    "adjacent batches": (
        Sum(phi ** Abs(i - j), (i, 1, m), (j, m + 1, 2 * m)),
        phi * (1 - phi**m) ** 2 / (1 - phi) ** 2,
        (1 - phi**m) ** 2 / (1 - phi) ** 2,
    ),
    "row of a covariance": (
        Sum(phi ** Abs(k - p), (k, 1, n)),
        (1 + phi - phi**p - phi ** (n - p + 1)) / (1 - phi),
        (1 + phi - phi**p - phi ** (n - p)) / (1 - phi),
        p <= n,
    ),
    "Bartlett on AR(1)": (
        Sum((1 - Abs(k) / m) * phi ** Abs(k), (k, -m, m)),
        AR1_TOTAL.subs(n, m) / m,
        AR1_TOTAL.subs(n, m + 1) / m,
    ),
    "squared ratio": (
        Sum(phi ** (2 * k), (k, 0, n - 1)),
        (1 - phi ** (2 * n)) / (1 - phi**2),
        Piecewise((n, Eq(phi, 1)), (0, Eq(phi, -1)), ((1 - phi ** (2 * n)) / (1 - phi**2), True)),
    ),
    "every m-th lag": (
        Sum(phi ** (m * k), (k, 0, b - 1)),
        (1 - phi ** (b * m)) / (1 - phi**m),
        (1 - phi ** (b * m)) / (1 - phi),
    ),
    "series": (Sum(phi**k, (k, 0, oo)), 1 / (1 - phi), phi / (1 - phi), STABLE),
    "series, complex": (Sum(z ** (2 * k), (k, 0, oo)), 1 / (1 - z**2), 1 / (1 - z), Abs(z) < 1),
    "variance parameter": (Sum(phi ** Abs(k), (k, -oo, oo)), (1 + phi) / (1 - phi), 2 / (1 - phi), STABLE),
    "gamma 1": (
        Sum(Abs(k) * phi ** Abs(k), (k, -oo, oo)),
        2 * phi / (1 - phi) ** 2,
        2 * phi / (1 - phi**2),
        STABLE,
    ),
    "gamma 2": (
        Sum(k**2 * phi**k, (k, 1, oo)),
        phi * (1 + phi) / (1 - phi) ** 3,
        phi / (1 - phi) ** 3,
        STABLE,
    ),
    "convolution": (
        Sum(phi ** Abs(k) * phi ** Abs(k + p), (k, -oo, oo)),
        phi**p * (p + (1 + phi**2) / (1 - phi**2)),
        phi**p * (1 + phi**2) / (1 - phi**2),
        STABLE,
    ),
    "double series": (
        Sum(phi ** (i + j + Abs(i - j)), (i, 0, oo), (j, 0, oo)),
        (1 + phi**2) / (1 - phi**2) ** 2,
        1 / (1 - phi**2) ** 2,
        STABLE,
    ),
    "exponential decay": (Sum(exp(-a * Abs(k)), (k, -oo, oo)), 1 / sympy.tanh(a / 2), 1 / sympy.tanh(a)),
    "spectrum of AR(1)": (
        Sum(phi ** Abs(k) * cos(k * w), (k, -oo, oo)),
        (1 - phi**2) / (1 - 2 * phi * cos(w) + phi**2),
        (1 - phi**2) / (1 + 2 * phi * cos(w) + phi**2),
        STABLE,
    ),
    "shift": (Sum(Y[k + p], (k, 1, n)), Sum(Y[k], (k, p + 1, n + p)), Sum(Y[k], (k, p, n + p))),
    "reversal": (
        Sum(k * Y[n + 1 - k], (k, 1, n)),
        Sum((n + 1 - k) * Y[k], (k, 1, n)),
        Sum((n - k) * Y[k], (k, 1, n)),
    ),
    "split": (
        Sum(Y[k], (k, 1, n)),
        Sum(Y[k], (k, 1, m)) + Sum(Y[k], (k, m + 1, n)),
        Sum(Y[k], (k, 1, m)) + Sum(Y[k], (k, Min(m, n) + 1, n)),
    ),
    "odd and even": (
        Sum(Y[k], (k, 1, 2 * n)),
        Sum(Y[2 * k - 1] + Y[2 * k], (k, 1, n)),
        Sum(Y[2 * k + 1] + Y[2 * k], (k, 1, n)),
    ),
    "swap": (
        Sum(R(i, j), (j, 1, i), (i, 1, n)),
        Sum(R(i, j), (i, j, n), (j, 1, n)),
        Sum(R(i, j), (i, j + 1, n), (j, 1, n)),
    ),
    "partial sums": (
        Sum(Y[j], (j, 1, i), (i, 1, n)),
        Sum((n - k + 1) * Y[k], (k, 1, n)),
        Sum(k * Y[k], (k, 1, n)),
    ),
    "telescope": (Sum(R(k + 1) - R(k), (k, 1, n)), R(n + 1) - R(1), R(n) - R(1)),
    "logarithms": (Sum(sympy.log(k + 1) - sympy.log(k), (k, 1, n)), sympy.log(n + 1), sympy.log(n)),
    "a hundred values": (
        SQUARES.subs(n, 100),
        Sum(Y[k] ** 2, (k, 1, 100)) - 100 * mean(100) ** 2,
        Sum(Y[k] ** 2, (k, 1, 100)) - 99 * mean(100) ** 2,
    ),
    "spelled out": (Sum(Y[k], (k, 1, 40)), sum(Y[r] for r in range(1, 41)), sum(Y[r] for r in range(40))),
    "by parts": (
        Sum(X[k] * (Y[k + 1] - Y[k]), (k, 1, n)),
        X[n + 1] * Y[n + 1] - X[1] * Y[1] - Sum(Y[k + 1] * (X[k + 1] - X[k]), (k, 1, n)),
        X[n + 1] * Y[n + 1] - X[1] * Y[1] - Sum(Y[k] * (X[k + 1] - X[k]), (k, 1, n)),
    ),
    "sliding window": (
        Sum(Y[p + j], (j, 1, m)) - Sum(Y[p + j - 1], (j, 1, m)),
        Y[p + m] - Y[p],
        Y[p + m] - Y[p + 1],
    ),
    "about the mean": (
        SQUARES,
        Sum(Y[k] ** 2, (k, 1, n)) - n * mean(n) ** 2,
        Sum(Y[k] ** 2, (k, 1, n)) - mean(n) ** 2,
    ),
    "about a named mean": (
        Sum((Y[k] - mu) ** 2, (k, 1, n)),
        Sum(Y[k] ** 2, (k, 1, n)) - n * mu**2,
        Sum(Y[k] ** 2, (k, 1, n)) - mu**2,
        Eq(mu, mean(n)),
    ),
    "cross products": (
        Sum((X[k] - mean(n, X)) * (Y[k] - mean(n)), (k, 1, n)),
        Sum(X[k] * Y[k], (k, 1, n)) - n * mean(n, X) * mean(n),
        Sum(X[k] * Y[k], (k, 1, n)) - n * mean(n) ** 2,
    ),
    "all pairs": (
        SQUARES,
        Sum((Y[i] - Y[j]) ** 2, (j, 1, i - 1), (i, 1, n)) / n,
        Sum((Y[i] - Y[j]) ** 2, (j, 1, n), (i, 1, n)) / n,
    ),
    "Welford's step": (
        SQUARES.subs(n, n + 1),
        SQUARES + n * (Y[n + 1] - mean(n)) ** 2 / (n + 1),
        SQUARES + (Y[n + 1] - mean(n)) ** 2,
    ),
    "third moment": (
        Sum((Y[k] - mean(n)) ** 3, (k, 1, n)),
        Sum(Y[k] ** 3 - 3 * mean(n) * Y[k] ** 2, (k, 1, n)) + 2 * n * mean(n) ** 3,
        Sum(Y[k] ** 3, (k, 1, n)) - n * mean(n) ** 3,
    ),
    "square of a sum by lags": (
        Sum(Y[k], (k, 1, n)) ** 2,
        Sum(Y[k] ** 2, (k, 1, n)) + 2 * Sum(Y[i] * Y[i + k], (i, 1, n - k), (k, 1, n - 1)),
        2 * Sum(Y[i] * Y[i + k], (i, 1, n - k), (k, 0, n - 1)),
    ),
    "successive differences": (
        Sum((Y[k + 1] - Y[k]) ** 2, (k, 1, n - 1)),
        2 * Sum(Y[k] ** 2, (k, 1, n)) - Y[1] ** 2 - Y[n] ** 2 - 2 * Sum(Y[k] * Y[k + 1], (k, 1, n - 1)),
        2 * Sum(Y[k] ** 2 - Y[k] * Y[k + 1], (k, 1, n - 1)),
    ),
    "variance of a sum": (
        Sum(R(Abs(i - j)), (i, 1, n), (j, 1, n)),
        n * R(0) + 2 * Sum((n - k) * R(k), (k, 1, n - 1)),
        n * R(0) + 2 * Sum((n - k + 1) * R(k), (k, 1, n - 1)),
    ),
    "signed lags": (
        Sum(R(i - j), (i, 1, n), (j, 1, n)),
        Sum((n - Abs(k)) * R(k), (k, 1 - n, n - 1)),
        n * R(0) + 2 * Sum((n - k) * R(k), (k, 1, n - 1)),
    ),
    "lag window": (
        Sum(W(Abs(k) / m) * R(Abs(k)), (k, -m, m)),
        2 * Sum(W(k / m) * R(k), (k, 0, m)) - Sum(W(k / m) * R(k), (k, 0, 0)),
        2 * Sum(W(k / m) * R(k), (k, 0, m)),
    ),
    "mean of batch means": (Sum(BATCH, (i, 1, b)) / b, mean(b * m), mean(b * m + 1)),
    "batch means about the mean": (
        Sum((BATCH - mean(b * m)) ** 2, (i, 1, b)),
        Sum(BATCH**2, (i, 1, b)) - b * mean(b * m) ** 2,
        Sum(BATCH**2, (i, 1, b)) - m * mean(b * m) ** 2,
    ),
    "overlapping batches": (
        Sum(Y[i + j], (j, 0, m - 1), (i, 1, n - m + 1)),
        Sum(Min(k, m, n - k + 1, n - m + 1) * Y[k], (k, 1, n)),
        Sum(Min(k, m, n - k + 1) * Y[k], (k, 1, n)),
        n >= m,
    ),
    "area under the standardised series": (
        Sum(k * (mean(m) - mean(k)), (k, 1, m)),
        Sum((k - (m + 1) / 2) * Y[k], (k, 1, m)),
        Sum((k - m / 2) * Y[k], (k, 1, m)),
    ),
    "weighted mean": (
        Sum(X[k] * (Y[k] - mu), (k, 1, n)) / Sum(X[k], (k, 1, n)),
        Sum(X[k] * Y[k], (k, 1, n)) / Sum(X[k], (k, 1, n)) - mu,
        Sum(X[k] * Y[k], (k, 1, n)) / n - mu,
    ),
    "sifting": (Sum(KroneckerDelta(k, p) * Y[k], (k, 1, n)), Piecewise((Y[p], p <= n), (0, True)), Y[p]),
    "batch of an index": (Sum(ceiling(k / m), (k, 1, b * m)), m * b * (b + 1) / 2, m * b * (b - 1) / 2),
    "Dirichlet's kernel": (
        1 + 2 * Sum(cos(k * w), (k, 1, n)),
        sin((n + HALF) * w) / sin(w / 2),
        sin(n * w) / sin(w / 2),
    ),
    "Fejér's kernel": (
        Sum((1 - Abs(k) / n) * cos(k * w), (k, -n, n)),
        sin(n * w / 2) ** 2 / (n * sin(w / 2) ** 2),
        sin(n * w / 2) ** 2 / sin(w / 2) ** 2,
    ),
    "a full turn": (Sum(cos(2 * pi * k / m), (k, 1, m)), Piecewise((1, Eq(m, 1)), (0, True)), 0),
    "resonance": (
        Sum(cos(2 * pi * p * k / m), (k, 1, m)),
        Piecewise((m, Eq(Mod(p, m), 0)), (0, True)),
        Piecewise((m, Eq(p, m)), (0, True)),
    ),
    "squared cosines": (Sum(cos(2 * pi * k / m) ** 2, (k, 1, m)), m / 2, (m + 1) / 2, m >= 3),
    "orthogonal cosines": (
        Sum(cos(2 * pi * p * k / m) * cos(2 * pi * q * k / m), (k, 1, m)),
        m * KroneckerDelta(p, q) / 2,
        0,
        (2 * p < m) & (2 * q < m),
    ),
    "ramp times cosine": (Sum(k * cos(2 * pi * k / m), (k, 1, m)), m / 2, -m / 2, m >= 2),
    "half a turn": (Sum(sin(pi * k / (m + 1)) ** 2, (k, 1, m)), (m + 1) / 2, m / 2),
    "Bartlett's window": (Integral((1 - Abs(t)) ** 2, (t, -1, 1)), Rational(2, 3), Rational(1, 3)),
    "Parzen's window": (Integral(PARZEN**2, (t, -1, 1)), Rational(151, 280), Rational(151, 281)),
    "Tukey's window": (Integral((1 + cos(pi * t)) ** 2 / 4, (t, -1, 1)), Rational(3, 4), 1),
    "a clipped parabola": (Integral(Max(0, 1 - t**2), (t, -2, 3)), Rational(4, 3), Rational(2, 3)),
    "bridge": (Integral(BRIDGE, (s, 0, 1)), t * (1 - t) / 2, t * (1 - t), (t >= 0) & (t <= 1)),
    "weight f2": (Integral(F2 * F2.subs(t, s) * BRIDGE, (s, 0, 1), (t, 0, 1)), 1, 2),
    "cosine weights": (
        Integral(8 * pi**2 * p**2 * cos(2 * pi * p * s) * cos(2 * pi * p * t) * BRIDGE, (s, 0, 1), (t, 0, 1)),
        1,
        p,
    ),
    "orthogonal weights": (
        Integral(cos(2 * pi * p * t) * cos(2 * pi * q * t), (t, 0, 1)),
        KroneckerDelta(p, q) / 2,
        0,
    ),
    "transform of a triangle": (
        Integral((1 - Abs(t)) * cos(w * t), (t, -1, 1)),
        Piecewise((2 * (1 - cos(w)) / w**2, Ne(w, 0)), (1, True)),
        Piecewise((2 * (1 - cos(w)) / w**2, Ne(w, 0)), (0, True)),
    ),
    "continuous decay": (Integral(exp(-a * Abs(t)), (t, -oo, oo)), 2 / a, 1 / a),
    "staircase": (Integral(floor(m * t), (t, 0, 1)), (m - 1) / 2, m / 2),
}


def parts(name):
    first, second, twin, where, *_ = map(sympy.S, (*IDENTITIES[name], True))
    return first, second, twin, where


@pytest.mark.parametrize("name", IDENTITIES)
def test_is_proved(name):
    first, second, _, where = parts(name)
    outcome = compare(first, second, where, timeout=None)
    assert outcome.verdict == "proved", outcome


@pytest.mark.parametrize("name", IDENTITIES)
def test_its_twin_is_refuted_and_has_no_proof(name):
    first, _, twin, where = parts(name)
    assert compare(first, twin, where, timeout=None).verdict == "refuted"
    if name != "a hundred values":  # which would be written out, slowly
        assert not Proof(pose(Eq, first, twin, where)).holds
