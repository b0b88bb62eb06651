import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from tavc import core, numeric, symbolic
from tavc.core import (
    AR1,
    EAR1,
    IID,
    MA1,
    MM1,
    NBM,
    OBM,
    QUADRATIC,
    Area,
    Combination,
    PartialBatch,
    SampleVariance,
    Spectral,
    Stationary,
)
from tavc.symbolic.distributions import imhof
from tavc.symbolic.forms.float_matrix import float_covariance


def close(expected, rel=1e-9):
    return pytest.approx(float(expected), rel=rel, abs=0)


@pytest.mark.parametrize("count", [1, 2, 3, 40, 1999])
@pytest.mark.parametrize("p", [1e-100, 1e-9, 0.01, 0.5])
def test_equal_weights_give_chi_squared_far_into_both_tails(count, p):
    weights, low, high = np.ones(count), stats.chi2.ppf(p, count), stats.chi2.isf(p, count)
    assert imhof.tails(weights, low)[0] == close(p)
    assert imhof.tails(weights, high)[1] == close(p)
    assert imhof.tails(-weights, -high)[0] == close(p)
    assert imhof.quantile(weights, p, 1 - p) == close(low)
    assert imhof.quantile(-weights, p, 1 - p) == close(-high)


@pytest.mark.parametrize("count", [1, 2, 9, 1999])
@pytest.mark.parametrize("f", [1e-6, 0.3, 1, 4, 150])
def test_weights_of_both_signs_give_fisher_f(count, f):
    assert imhof.tails(np.append(np.full(count, -f / count), 1), 0)[1] == close(stats.f.sf(f, 1, count))


@given(
    st.lists(st.integers(-12, 6), min_size=1, max_size=6, unique=True),
    st.lists(st.sampled_from([-1, 1]), min_size=6, max_size=6),
    st.floats(0, 50),
)
def test_paired_weights_give_a_mixture_of_exponentials(powers, signs, x):
    weights = [sign * 7.0**power for power, sign in zip(powers, signs, strict=False)]
    with mpmath.workdps(100):
        exact = [mpmath.mpf(w) for w in weights]
        expected = sum(
            mpmath.exp(-x / (2 * w)) * mpmath.fprod(w / (w - v) for v in exact if v != w)
            for w in exact
            if w > 0
        )
    assert imhof.tails(np.repeat(weights, 2), x)[1] == pytest.approx(float(expected), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("x", [0.01, 0.5, 0.9, 1.2])
def test_one_large_weight_against_many_small_ones(x):
    def given_the_large(z):
        return 2 * stats.norm.pdf(z) * stats.chi2.sf(1000 * (x + 3 * z * z), 1000)

    expected = integrate.quad(given_the_large, 0, 1, epsabs=0, epsrel=1e-12)[0]
    assert imhof.tails(np.append(np.full(1000, 1e-3), -3), x)[1] == close(expected)


@pytest.mark.parametrize(("m", "n"), [(1, 2), (5, 10), (4, 13), (3, 60), (100, 2000)])
def test_nbm_is_chi_squared(m, n):
    law, dof = symbolic.distribution(NBM(m), n, IID(4)), n // m - 1
    assert len(law.eigenvalues) == dof
    for x in (1e-12, 1, 4, 30):
        assert float(law.cdf(x)) == close(stats.chi2.cdf(x * dof / 4, dof))
        assert float(law.sf(x)) == close(stats.chi2.sf(x * dof / 4, dof))
    assert float(law.quantile(0.95)) == close(stats.chi2.ppf(0.95, dof) * 4 / dof)


@pytest.mark.parametrize("estimator", [e for e in core.examples() if e.is_quadratic], ids=repr)
def test_the_law_has_the_exact_mean_and_inverts(estimator):
    law = symbolic.distribution(estimator, 16, AR1(0.5))
    assert law.eigenvalues.sum() == close(symbolic.mean(estimator, 16, AR1(0.5)))
    assert float(law.cdf(law.quantile(0.3))) == close(0.3)


def test_the_law_has_the_exact_variance():
    law = symbolic.distribution(OBM(4), 20, AR1(-0.7))
    assert 2 * (law.eigenvalues**2).sum() == close(symbolic.variance(OBM(4), 20, AR1(-0.7)))


def test_the_ends_of_the_range():
    square, signed = symbolic.distribution(OBM(4), 20), symbolic.distribution(Spectral(8, QUADRATIC), 20)
    xs = (-math.inf, -1, 0, 1e9, 10**400, sympy.oo)
    assert [float(square.cdf(x)) for x in xs] == [0, 0, 0, 1, 1, 1]
    assert [float(square.quantile(p)) for p in (0, 1)] == [0, math.inf]
    assert signed.quantile(0) == -sympy.oo
    assert signed.quantile(1e-3) < 0 < signed.cdf(0)
    assert float(square.sf(square.quantile(1 - Fraction(1, 10**30)))) == close(1e-30, rel=1e-8)
    nothing = symbolic.distribution(Combination({OBM(1): 1, SampleVariance(): -1}), 5)
    assert [float(value) for value in (nothing.cdf(-1), nothing.cdf(0), nothing.quantile(0.5))] == [0, 1, 0]


def test_a_covariance_matrix_that_is_singular_to_rounding():
    process = Stationary([(-1) ** h * math.comb(20, 10 + h) for h in range(11)])
    law = symbolic.distribution(OBM(3), 200, process)
    assert law.eigenvalues.min() > 0
    assert law.eigenvalues.sum() == close(symbolic.mean(OBM(3), 200, process))


def test_a_function_stands_for_an_estimator():
    def halves(y):
        return (y[0] + y[1] - y[2] - y[3]) ** 2 / 4

    assert float(symbolic.distribution(halves, 4).cdf(2)) == close(stats.chi2.cdf(2, 1))
    assert symbolic.coverage(halves, 4) == sympy.Rational(19, 20)


@pytest.mark.parametrize(("m", "n"), [(1, 2), (5, 50), (5, 14), (7, 53)])
@pytest.mark.parametrize("level", ["0.5", "0.95", "0.9999999"])
def test_nbm_meets_the_level_exactly_even_with_a_partial_batch(m, n, level):
    assert symbolic.coverage(NBM(m), n, IID(3), float(level)) == sympy.Rational(level)
    # A trace of correlation sends it through the integral.
    assert float(symbolic.coverage(NBM(m), n, AR1(1e-14), float(level))) == close(level, rel=1e-10)


def test_a_biased_chi_squared_estimator_does_not():
    # Area(2) is 3/4 of a unit χ², and there are five of them.
    expected = 1 - 2 * stats.t.sf(stats.t.ppf(0.975, 5) * math.sqrt(0.75), 5)
    assert float(symbolic.coverage(Area(2, overlapping=False), 10)) == close(expected)


def test_coverage_minds_that_the_mean_and_the_estimate_are_dependent():
    # With one contrast D, the ratio √n·Ȳ/D of correlated normals is Cauchy, off centre.
    process, n, t = AR1(0.9), 5, stats.t.ppf(0.75, 1)
    vectors = np.array([np.ones(n) / math.sqrt(n), [0.5, 0.5, -0.5, -0.5, 0]])
    (a, shared), (_, b) = vectors @ float_covariance(process, n) @ vectors.T
    ratio = stats.cauchy(shared / b, math.sqrt(a * b - shared**2) / b)
    found = float(symbolic.coverage(NBM(2), n, process, level=0.5))
    assert found == close(ratio.cdf(t) - ratio.cdf(-t))
    assert abs(found - 2 * math.atan(t * math.sqrt(b / a)) / math.pi) > 1e-4


@pytest.mark.parametrize(
    ("estimator", "process"), [(Spectral(8, QUADRATIC), MA1(-0.5)), (PartialBatch(7, 0), AR1(0.8))], ids=repr
)
def test_coverage_is_that_of_the_numeric_interval(estimator, process):
    def covers(result):
        return result.sigma2 >= 0 and abs(result.mean) <= result.half_width(0.9)

    generator = np.random.default_rng(1)
    hits = [
        covers(numeric.estimate(numeric.simulate(process, 17, generator), estimator)) for _ in range(3000)
    ]
    assert abs(np.mean(hits) - float(symbolic.coverage(estimator, 17, process, 0.9))) < 4 * stats.sem(hits)


@pytest.mark.parametrize("function", ["distribution", "coverage"])
@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((OBM(4), 20, MM1(0.5)), core.NotExact, "verify.experiment"),
        ((OBM(4), 20, EAR1(0.5)), core.NotExact, "verify.experiment"),
        ((OBM(4), 20, IID(kurtosis=4)), core.NotExact, "verify.experiment"),
        ((OBM(4), 20, AR1(1 - 1e-12)), core.NotExact, "singular"),
        ((core.Auto(), 20), core.NotExact, "verify.experiment"),
        ((OBM(4), 2001), core.TooLarge, "2000"),
        ((OBM(4), 4), core.NotEnoughData, "at least 5"),
        ((OBM(4), symbolic.n), core.BadParameter, "number"),
        ((OBM(4), 20, core.parse("AR1(phi)")), core.BadParameter, "numbers"),
        ((OBM(4), 20, IID(10**400)), core.BadParameter, "doubles"),
        (("OBM(4)", 20), core.BadParameter, "expected an estimator"),
    ],
)
def test_requests_with_no_answer(function, arguments, error, words):
    with pytest.raises(error, match=words):
        getattr(symbolic, function)(*arguments)


def test_bad_numbers():
    law = symbolic.distribution(OBM(4), 20)
    for call, words in [
        (lambda: law.cdf(math.nan), "finite"),
        (lambda: law.cdf("1"), "real number"),
        (lambda: law.quantile(1.5), "probability"),
        (lambda: symbolic.coverage(OBM(4), 20, level=95), "between 0 and 1"),
        (lambda: symbolic.coverage(Combination({OBM(4): 1, NBM(2): -1}), 20), "too few"),
    ]:
        with pytest.raises(core.BadParameter, match=words):
            call()
