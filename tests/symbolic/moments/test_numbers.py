"""Moments at given sizes, against dense matrices built from the definitions, and against known values."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

from tavc import core, symbolic
from tavc.core import (
    AR1,
    DBM,
    EAR1,
    F2,
    G2,
    IID,
    MA1,
    MM1,
    NBM,
    OBM,
    PARZEN,
    QUADRATIC,
    TUKEY_HANNING,
    Area,
    Auto,
    BadParameter,
    BatchMeans,
    Cosine,
    CvM,
    NotEnoughData,
    NotExact,
    PartialBatch,
    PartialSum,
    Periodogram,
    Polynomial,
    Regenerative,
    Spectral,
    Stationary,
    TooLarge,
)
from tavc.symbolic.forms.float_matrix import float_covariance

QUADRATIC_EXAMPLES = [e for e in core.examples() if e.is_quadratic]
EDGES = [
    Spectral(1, PARZEN),
    PartialSum(1),
    PartialSum(2, PARZEN),
    Periodogram(2),
    OBM(1),
    Area(2, Cosine(1)),
]
LAGS = Stationary([8, 2, -1, 0.5])


@pytest.mark.parametrize("estimator", QUADRATIC_EXAMPLES + EDGES, ids=repr)
def test_every_estimator(estimator, reference):
    process = IID(2, kurtosis=9)
    for n in (estimator.fewest, 15):
        q = reference.form(estimator, n)
        assert reference.agrees(symbolic.variance(estimator, n, process), reference.covariance(q, q, process))
        for other in (process, AR1(-0.6) if n == 15 else LAGS):
            assert reference.agrees(symbolic.mean(estimator, n, other), reference.mean(q, other))


@pytest.mark.parametrize(
    ("first", "second", "process"),
    [
        (PartialBatch(3, 0.5), None, EAR1(0.5)),
        (BatchMeans(2, 5), None, AR1(-0.9)),
        (OBM(4), None, LAGS),
        (NBM(3), None, AR1(1 - Fraction(1, 10**12))),
        (NBM(3), None, EAR1(0)),
        (NBM(2), None, AR1(sympy.sqrt(2) / 2)),
        (Area(5, F2), None, EAR1(0.3)),
        (CvM(4), None, EAR1(0.7)),
        (Spectral(3), None, MA1(-2)),
        (Periodogram(3), NBM(4), EAR1(0.5)),
        (PartialSum(3, QUADRATIC), Area(4), AR1(0.5)),
        (NBM(5), Area(5, Cosine(1), overlapping=False), Stationary([4, 1, 1])),
        (Spectral(3, TUKEY_HANNING), Area(4, Cosine(1)), AR1(0.5)),
        (NBM(3), BatchMeans(4, 5), EAR1(0.5)),
        (CvM(6, overlapping=False), PartialBatch(4), MA1(1)),
        (NBM(3), NBM(4), LAGS),
    ],
    ids=repr,
)
def test_covariance_on_dependent_data(first, second, process, reference):
    second = second or first
    expected = reference.covariance(reference.form(first, 14), reference.form(second, 14), process)
    assert reference.agrees(symbolic.covariance(first, second, 14, process), expected)


@pytest.mark.parametrize("estimator", [PartialBatch(3), CvM(4), Spectral(4, TUKEY_HANNING)], ids=repr)
def test_mean_on_the_queue(estimator, reference):
    expected = reference.mean(reference.form(estimator, 8), MM1(0.5))
    assert reference.agrees(symbolic.mean(estimator, 8, MM1(0.5)), expected)


@pytest.mark.parametrize(
    "estimator", [BatchMeans(30, 7), Area(300, Cosine(2)), Spectral(150, TUKEY_HANNING)], ids=repr
)
def test_floats_agree_with_the_matrix_in_doubles(estimator):
    q = symbolic.float_form(estimator, 700)
    for process in (AR1(0.987654321), MM1(0.123456)):
        value = symbolic.mean(estimator, 700, process)
        assert value.is_Float
        assert float(value) == pytest.approx((q * float_covariance(process, 700)).sum(), rel=1e-11)


def test_a_float_has_only_correct_digits_and_leaves_the_precision_alone():
    before = mpmath.mp.prec
    short, long = (symbolic.bias(Area(3000, F2), 10**6, AR1(0.999), digits=digits) for digits in (None, 60))
    assert len(str(short)) < 25
    assert abs(short / long - 1) < 1e-19
    assert mpmath.mp.prec == before


def test_known_values_for_dynamic_batch_means():
    assert float(symbolic.mean(DBM(10), 1153, AR1(0.85))) == pytest.approx(10.5268245617, abs=1e-10)
    assert float(symbolic.variance(DBM(10), 1153, AR1(0.85))) == pytest.approx(12.9763599942, abs=1e-10)
    assert float(symbolic.variance(DBM(10), 1153, EAR1(0.85))) == pytest.approx(16.6536524473, abs=1e-10)
    aim = symbolic.variance_of_mean(AR1(0.85), 1153)
    assert float(aim) == pytest.approx(12.2678037969, abs=1e-10)
    error = symbolic.mse(DBM(2), 1153, AR1(0.85), target="variance_of_mean")
    assert float(error / aim**2) == pytest.approx(0.94607, abs=5e-6)


@pytest.mark.parametrize(
    ("estimator", "expected"),
    [(NBM(4000), -25.625), (Area(4000), -74.9361), (Area(8000, F2), -3.5677), (CvM(16000, G2), -1.0307)],
    ids=repr,
)
def test_known_biases_on_the_queue(estimator, expected):
    assert float(symbolic.bias(estimator, 160_000, MM1(0.8))) == pytest.approx(expected, abs=5e-5)


def test_a_long_run_has_the_moments_of_its_batch_means():
    m, b, phi = 4000, 40, 0.9
    lags = np.arange(1 - m, m)
    by_distance = np.array([(m - abs(lags)) @ phi ** abs(k * m + lags) for k in range(b)]) / m**2
    covariance = by_distance[abs(np.subtract.outer(range(b), range(b)))]
    product = m / (b - 1) * (np.eye(b) - 1 / b) @ covariance
    request = NBM(m), b * m, AR1(phi)
    assert float(symbolic.mean(*request)) == pytest.approx(np.trace(product), rel=1e-11)
    assert float(symbolic.variance(*request)) == pytest.approx(2 * np.trace(product @ product), rel=1e-11)


def test_a_million_observations_give_rationals():
    assert symbolic.variance(NBM(30_000), 10**6) == sympy.Rational(2, 32)
    assert symbolic.mean(CvM(10**5), 10**6) == 1 - sympy.Rational(1, 10**10)
    assert symbolic.degrees_of_freedom(DBM(8, w=None), 10**6) == 14


@pytest.mark.parametrize(
    ("estimator", "process"), [(OBM(4), AR1(0.5)), (Area(5, Cosine(1)), MA1(2))], ids=repr
)
def test_cumulants(estimator, process, reference):
    q = reference.form(estimator, 13)
    for order in (1, 3, 6):
        expected = reference.cumulant(q, order, process)
        assert reference.agrees(symbolic.cumulant(estimator, 13, order, process), expected)


def test_cumulants_of_long_runs():
    product = symbolic.float_form(OBM(9), 310) @ float_covariance(MA1(0.5), 310)
    for order, factor in ((3, 8), (5, 384)):
        expected = factor * np.trace(np.linalg.matrix_power(product, order))
        assert float(symbolic.cumulant(OBM(9), 310, order, MA1(0.5))) == pytest.approx(expected, rel=1e-8)
    assert symbolic.cumulant(NBM(1000), 10**6, 4) == sympy.Rational(48, 999**3)


@pytest.mark.parametrize("process", [IID(kurtosis=9), EAR1(0.5), MA1(sympy.Symbol("theta"))], ids=repr)
def test_a_function_has_the_moments_of_its_form(process):
    def pairs(y):
        return sum(((y[t] + y[t + 1]) / 2 - sum(y) / 6) ** 2 for t in (0, 2, 4))

    for moment in (symbolic.mean, symbolic.variance, symbolic.mse):
        assert sympy.expand(moment(pairs, 6, process) - moment(NBM(2), 6, process)) == 0
    assert (
        sympy.expand(
            symbolic.covariance(pairs, OBM(3), 6, process) - symbolic.covariance(NBM(2), OBM(3), 6, process)
        )
        == 0
    )


def test_a_function_that_sees_the_level_of_the_data():
    # The moments of the unit exponential are the factorials.
    assert symbolic.mean(lambda y: y[1] ** 2, 2, EAR1(0.5)) == 2
    assert symbolic.variance(lambda y: y[1] ** 2, 2, EAR1(0.5)) == 24 - 4
    assert symbolic.mean(lambda y: y[0] ** 2, 1, MM1(0.8)) == 24 + 16


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda: symbolic.cumulant(OBM(4), 20, 3, MM1(0.8)), NotExact, "verify.experiment"),
        (lambda: symbolic.cumulant(OBM(4), 20, 3, EAR1(0.5)), NotExact, "verify.experiment"),
        (lambda: symbolic.mean(Regenerative(), 20), NotExact, "cycles"),
        (lambda: symbolic.mean(Auto(), 200), NotExact, "verify.experiment"),
        (lambda: symbolic.mean(NBM(2), 3), NotEnoughData, "at least 4"),
        (lambda: symbolic.mean(NBM(2), 4.5), BadParameter, "whole"),
        (lambda: symbolic.mean(NBM(2), 4, "AR1(0.5)"), BadParameter, "process"),
        (lambda: symbolic.mean(NBM(2), 4, digits=10**6), TooLarge, "digits"),
        (lambda: symbolic.bias(NBM(2), 4, target="mean"), BadParameter, "target"),
        (lambda: symbolic.cumulant(OBM(4), 10**6, 9), TooLarge, "order"),
        (lambda: symbolic.mean(lambda y: y[0] ** 2, 10**6), TooLarge, "limit"),
        (lambda: symbolic.mean(OBM(100), 10**9, MM1(0.9999)), TooLarge, "lags"),
        (lambda: symbolic.degrees_of_freedom(Area(2, Polynomial([-1, 2])), 4), NotExact, "undefined"),
    ],
)
def test_refusals(ask, error, words):
    with pytest.raises(error, match=words):
        ask()
