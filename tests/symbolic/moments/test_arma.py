"""ARMA processes: reference values, numbers against the plain reference, and closed forms against numbers."""

import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

from tavc import core, symbolic
from tavc.core import AR1, ARMA, MA1, NBM, OBM, Area, Spectral
from tavc.symbolic import b, k, m
from tavc.symbolic.forms.float_matrix import float_covariance
from tavc.symbolic.ranges.ranged import plain

REAL, COMPLEX, DOUBLE = ARMA([0.5, 0.3]), ARMA([1, -0.9]), ARMA([1, -0.25])
MIXED, CUBIC = ARMA([0.5], [F(1, 3)]), ARMA([0.5, -0.3, 0.2], [0.4])
OPPOSITE = ARMA([0, 0.5], [1, 2, 3])  # the roots' ratio is −1, and two lags are apart from them
QUARTER = ARMA([1, -0.5])  # the roots' ratio is i
DOUBLE_COMPLEX = ARMA([1, -1.25, 0.5, -0.25])
ALL = [REAL, COMPLEX, DOUBLE, MIXED, CUBIC, OPPOSITE, QUARTER, DOUBLE_COMPLEX, ARMA([-0.5], [0.3, 0.2])]


def in_doubles(first, second, n, process):
    sigma = float_covariance(process, n)
    return 2 * np.sum(symbolic.float_form(first, n) @ sigma * (sigma @ symbolic.float_form(second, n)))


@pytest.mark.parametrize(
    ("process", "sigma2", "mean", "variance"),
    [
        (REAL, 25, F(1547179, 599040), F(118172534477533, 17252352000000)),
        (COMPLEX, F(100, 81), F(24277, 2400), F(31797330427, 432000000)),
        (DOUBLE, 16, F(4307, 768), F(491570059, 15925248)),
        (MIXED, F(64, 9), F(1185221, 331776), F(1227490553257, 110075314176)),
    ],
)
def test_known_values(process, sigma2, mean, variance):
    assert symbolic.tavc(process) == sigma2
    assert symbolic.mean(OBM(4), 12, process) == mean
    assert symbolic.variance(OBM(4), 12, process) == variance


@pytest.mark.parametrize("process", ALL, ids=repr)
def test_autocovariances_are_those_of_the_response_to_one_innovation(process):
    response = [1.0, *map(float, process.ma)] + [0.0] * 1200
    for t in range(len(response)):
        response[t] += sum(float(a) * response[t - i] for i, a in enumerate(process.ar, 1) if i <= t)
    lags = np.correlate(response, response, "full")[len(response) - 1 :]
    formula = symbolic.autocovariance(process, k)
    for lag in (1, 2, 3, 17):
        assert float(symbolic.autocovariance(process, -lag)) == pytest.approx(lags[lag], abs=1e-12)
        assert float(formula.subs(k, lag)) == pytest.approx(lags[lag], abs=1e-12)
    assert float(symbolic.tavc(process)) == pytest.approx(sum(response) ** 2)
    assert float(symbolic.weighted_autocovariance(process)) == pytest.approx(2 * lags @ np.arange(len(lags)))


def test_a_far_lag_has_all_its_digits():
    exact = symbolic.autocovariance(COMPLEX, k).subs(k, sympy.Float(10**6, 60)).evalf(30)
    assert abs(symbolic.autocovariance(COMPLEX, 10**6) / exact - 1) < 1e-19


def test_it_covers_the_first_order_processes():
    assert symbolic.variance(OBM(m), b * m, ARMA([], [0.5])) == symbolic.variance(OBM(m), b * m, MA1(0.5))
    assert symbolic.variance(NBM(5), 50, ARMA([0.5])) == symbolic.variance(NBM(5), 50, AR1(0.5)) * F(16, 9)
    assert symbolic.coverage(NBM(5), 50, ARMA([0.5], [-0.5])) == F(19, 20)  # the root cancels


@pytest.mark.parametrize("process", ALL, ids=repr)
def test_exact_numbers_past_a_short_list(process):
    value = symbolic.covariance(OBM(5), NBM(4), 50, process)
    assert value.is_Rational
    assert float(value) == pytest.approx(in_doubles(OBM(5), NBM(4), 50, process), rel=1e-11)


@pytest.mark.parametrize("process", [COMPLEX, DOUBLE, OPPOSITE, QUARTER], ids=repr)
@pytest.mark.parametrize("estimator", [NBM(4), OBM(7)], ids=repr)
def test_balls_agree_with_exact_numbers(monkeypatch, estimator, process):
    exact = symbolic.mse(estimator, 60, process)
    monkeypatch.setattr("tavc.symbolic.derivation.readings.MAX_EXACT_BITS", 0)
    value = symbolic.mse(estimator, 60, process, digits=40)
    assert value.is_Float
    assert abs(value / exact - 1) < 1e-39


def test_a_third_cumulant_on_a_long_run():
    eigenvalues = np.linalg.eigvals(symbolic.float_form(NBM(100), 400) @ float_covariance(COMPLEX, 400))
    assert float(symbolic.cumulant(NBM(100), 400, 3, COMPLEX)) == pytest.approx(
        8 * np.sum(eigenvalues**3).real
    )


def test_the_distribution_has_the_moments():
    eigenvalues = symbolic.distribution(Spectral(6), 40, DOUBLE).eigenvalues
    assert eigenvalues.sum() == pytest.approx(float(symbolic.mean(Spectral(6), 40, DOUBLE)))
    assert 2 * eigenvalues @ eigenvalues == pytest.approx(float(symbolic.variance(Spectral(6), 40, DOUBLE)))


@pytest.mark.parametrize(
    ("moment", "family", "process"),
    [
        *((symbolic.mean, OBM, process) for process in ALL),
        (symbolic.mean, lambda m: Spectral(m, core.TUKEY_HANNING), COMPLEX),
        (symbolic.variance, NBM, COMPLEX),
        (symbolic.variance, NBM, ARMA([0, 0.25])),
        (symbolic.mse, lambda m: Area(m, overlapping=False), REAL),
    ],
)
def test_the_bare_closed_form_is_real_and_right(moment, family, process):
    value = moment(family(m), b * m, process)
    assert not value.has(sympy.I, sympy.Sum, sympy.re, sympy.Dummy)
    for size in (6, 7):
        bare = plain(value).xreplace({m: size, b: 5}).evalf(30)
        # Both as numbers: SymPy cannot tell the sign of a difference that holds a root and cancels.
        assert abs(bare / moment(family(size), 5 * size, process).evalf(30) - 1) < 1e-18


def test_a_closed_form_has_its_range_and_its_limits():
    value = symbolic.mean(OBM(m), b * m, COMPLEX)
    assert value.valid_for == (b >= 2)
    assert value.subs({m: 4, b: 3}) == F(24277, 2400)
    assert pickle.loads(pickle.dumps(value)).subs({m: 4, b: 3}) == F(24277, 2400)
    assert abs(plain(value).xreplace({m: 1, b: 2}).evalf(30) / symbolic.mean(OBM(1), 2, COMPLEX) - 1) < 1e-25
    assert symbolic.limit(value, m) == F(100, 81)
    assert symbolic.limit(m * symbolic.bias(NBM(m), b * m, CUBIC), m, b) == -symbolic.weighted_autocovariance(
        CUBIC
    )


def test_first_order_coefficients_may_be_symbols():
    phi, theta = sympy.symbols("phi theta", real=True)
    value = symbolic.variance(NBM(m), b * m, ARMA([phi], [theta]))
    point = {phi: sympy.S.Half, theta: sympy.Rational(1, 3), m: 5, b: 4}
    assert plain(value).xreplace(point) == symbolic.variance(NBM(5), 20, MIXED)
    assert value.subs(point | {phi: 0}) == symbolic.variance(NBM(5), 20, MA1(F(1, 3)))


def test_several_symbolic_coefficients_need_numbers_for_the_sizes():
    process = core.parse("ARMA([a, c])")
    point = dict(zip(sorted(process.free_symbols, key=str), (1, sympy.Rational(-9, 10)), strict=True))
    assert symbolic.mean(OBM(4), 12, process).subs(point) == F(24277, 2400)
    with pytest.raises(core.NotExact, match="rational"):
        symbolic.mean(OBM(m), b * m, process)
