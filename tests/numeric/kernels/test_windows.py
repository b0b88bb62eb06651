"""Windows and weights beyond the classical ones, against sums that are written out."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Abs, Max, Piecewise, Rational, cos, exp, floor, pi, sin, sqrt

from tavc import numeric
from tavc.core import (
    BARTLETT,
    FLAT_TOP,
    PARZEN,
    QUADRATIC_SPECTRAL,
    TRUNCATED,
    TUKEY_HANNING,
    Area,
    BadParameter,
    CvM,
    NotExact,
    PartialSum,
    Periodogram,
    Spectral,
)
from tavc.core.expressions.letters import t
from tavc.numeric import shapes
from tavc.numeric.arithmetic import DOUBLE

SLIDING = [
    1 - t**3,
    2 - 5 * t,  # Its weights add up to less than 0.
    Abs(1 - 3 * t) + Max(t**2, Rational(1, 4)),
    floor(3 * t) + 1,
    Rational(21, 50) + cos(pi * t) / 2 + Rational(2, 25) * cos(2 * pi * t),
    (1 - t) * cos(pi * t) + sin(pi * t) / pi,
    Piecewise((1, t < Rational(1, 3)), (cos(3 * pi * (t - Rational(1, 3)) / 4) ** 2, True)),
    sqrt(2) * t**2 * sin(5 * t + 1),
]
TABULATED = [exp(-3 * t**2), 1 / (1 + t), sin(pi * t) / (pi * t), 10**6 * (1 - cos(t / 1000))]


def values(function, m, places):
    function = getattr(function, "expression", function)
    return np.array([float(function.subs(t, sympy.S(k) / m).evalf(30)) for k in places])


def matrix(estimator, n):
    m, lags = estimator.m, np.abs(np.subtract.outer(range(n), range(n)))
    centring = np.eye(n) - 1 / n
    if isinstance(estimator, Area | CvM):
        f, k = values(estimator.weight, m, range(1, m + 1)), np.arange(1, m + 1)
        bridges = k[:, None] / m - np.tri(m)
        block = (
            bridges.T @ (np.outer(f, f) / m if isinstance(estimator, Area) else np.diag(f)) @ bridges / m**2
        )
        starts = range(0, n - m + 1, 1 if estimator.overlapping else m)
        return sum(np.pad(block, (i, n - m - i)) for i in starts) / len(starts)
    count = n if estimator.window is QUADRATIC_SPECTRAL else int(sympy.ceiling(m))
    w = np.pad(values(estimator.window, m, range(count)), (0, n + 2 - count))
    if isinstance(estimator, PartialSum):
        block = np.tri(m).T @ np.diag(np.diff(w, 2)[:m]) @ np.tri(m)
        return centring @ sum(np.pad(block, (i, n - m - i)) for i in range(n - m + 1)) @ centring / n
    return centring @ (w[lags] + isinstance(estimator, Periodogram) * w[n - lags]) @ centring / n


def cases():
    for function in [*SLIDING, *TABULATED]:
        yield from (kind(13, function) for kind in (Spectral, PartialSum, Periodogram, Area, CvM))
        yield from (Spectral(7.5, function), Area(2, function), CvM(9, function, overlapping=False))
    for window in (TRUNCATED, FLAT_TOP):
        yield from (kind(m, window) for kind in (Spectral, PartialSum, Periodogram) for m in (1, 4, 7))
    for window in (BARTLETT, PARZEN, TUKEY_HANNING, TRUNCATED, FLAT_TOP, QUADRATIC_SPECTRAL):
        yield from (Spectral(m, window) for m in (0.3, 3.5, 1.2, sqrt(150)))


@pytest.mark.parametrize("estimator", list(cases()), ids=repr)
def test_the_value_and_the_degrees_of_freedom_are_those_of_the_matrix(estimator):
    for n in (estimator.fewest + 3, 40 if getattr(estimator, "window", 0) is QUADRATIC_SPECTRAL else 300):
        y, q = np.random.default_rng(n).normal(size=n), matrix(estimator, n)
        result, size = numeric.estimate(y + 5, estimator), np.abs(q).sum() / n
        assert result.sigma2 == pytest.approx(y @ q @ y, rel=1e-11, abs=1e-12 * size)
        if size > 1e-15:
            assert result.dof == pytest.approx(np.trace(q) ** 2 / (q * q).sum(), rel=1e-8, abs=1e-12)
    with mpmath.workdps(40):
        precise = numeric.estimate(y[:40], estimator, mpmath.mpf).sigma2
        if size > 1e-15:
            assert float(precise) == pytest.approx(numeric.estimate(y[:40], estimator).sigma2, rel=1e-10)


@pytest.mark.parametrize("function", SLIDING, ids=str)
def test_pieces_slide_at_any_size(function):
    window = shapes.window_shape(Spectral(3, function).window, 5000, DOUBLE)
    weight, _ = shapes.weight_shape(Area(3, function).weight, 5000, DOUBLE)
    assert window.table is None
    assert weight.centred_running_sums(DOUBLE).table is None
    y = np.random.default_rng(0).normal(size=60_000)
    z, w = y - y.mean(), window.values(DOUBLE)
    assert w[::499] == pytest.approx(values(function, 5000, range(0, 5000, 499)), abs=1e-14)
    products = np.fft.irfft(np.abs(np.fft.rfft(z, 2**17)) ** 2)[:5000]
    wanted = (2 * w @ products - w[0] * products[0]) / len(y)
    assert numeric.estimate(y, Spectral(5000, function)).sigma2 == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("estimator", [Spectral(3000, exp(-t)), Spectral(1e6, QUADRATIC_SPECTRAL)], ids=repr)
def test_a_window_that_cannot_slide_keeps_the_data(estimator):
    y = np.random.default_rng(0).normal(size=3500)
    stream = numeric.stream(estimator)
    stream.extend(y[:1000])
    stream = pickle.loads(pickle.dumps(stream))
    stream.extend(y[1000:])
    x = 1.2 * np.pi * np.arange(3500) / 1e6
    w = np.exp(-np.arange(3000) / 3000) if estimator.m == 3000 else 1 - x**2 / 10 + x**4 / 280 - x**6 / 15120
    products = np.correlate(y - y.mean(), y - y.mean(), "full")[3499:][: len(w)]
    assert stream.result().sigma2 == pytest.approx((2 * w @ products - products[0]) / 3500, abs=1e-13)


def test_fractions_are_exact_or_refused():
    y = [1, 3, 2, 6, 4, 8, 5, 3]
    assert (
        numeric.estimate(y, Spectral(1.5, 1 / (1 + t)), Fraction).sigma2 == (36 + 2 * 4 * Fraction(3, 5)) / 8
    )
    area = numeric.estimate(y, Area(4, sqrt(3) * Abs(t - 2)), Fraction).sigma2
    assert area == 3 * numeric.estimate(y, Area(4, 2 - t), Fraction).sigma2
    for window, culprit in [(QUADRATIC_SPECTRAL, "QUADRATIC_SPECTRAL"), (exp(-t), r"exp\(-t\)")]:
        with pytest.raises(NotExact, match=f"{culprit} is irrational"):
            numeric.stream(Spectral(4, window), Fraction)


@pytest.mark.parametrize(
    ("window", "message"),
    [
        (1 / (1 - 2 * t), "divides by 0 at k = 2, where t = k/4"),
        (sqrt(1 - 3 * t), "is no finite real number at k = 2"),
        (Piecewise((1 - t, t < Rational(1, 2))), "has no case that holds at k = 2"),
    ],
)
def test_a_window_without_a_value_is_named(window, message):
    with pytest.raises(BadParameter, match=message):
        numeric.stream(Spectral(4, window))
