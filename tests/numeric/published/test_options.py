"""What is special to one procedure: its parameters, its limits and its compiled path."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from tavc import numeric
from tavc.core import (
    F2,
    G4,
    OBM,
    TUKEY_HANNING,
    Area,
    BadData,
    BadParameter,
    Cosine,
    CvM,
    NotEnoughData,
    NotExact,
    PartialSum,
    Periodogram,
    Polynomial,
    Spectral,
    TooLarge,
    Window,
)
from tavc.numeric import published

X = [1, 3, 2, 6, 4, 8, 5, 3]
CYCLES = [0, 2, 3, 0, 0, 1, 4, 0, 5]
BATCHED = [name for name in published.__all__ if name.startswith(("nbm", "obm", "spe", "par", "area", "cvm"))]


@given(st.integers(2, 9), st.integers(0, 20), st.sampled_from(Window), st.integers(1, 4))
def test_procedures_agree_with_the_streams(m, extra, window, j):
    x = np.random.default_rng(extra).normal(size=2 * m - 1 + extra)
    pairs = {
        OBM(m, unbiased=False): published.obm_one_pass(x, m),
        Spectral(m, window): published.spectral_fft(x, m, window, padded=True),
        Periodogram(m, window): published.spectral_fft(x, m, window, corrected=True),
        PartialSum(m, window): published.partial_sum_one_pass(x, m, window),
        Area(m, F2): published.area_polynomial(x, m, F2),
        Area(m, Cosine(j)): published.area_cosine(x, m, j, corrected=True),
        CvM(m, G4): published.cvm_polynomial(x, m, G4, corrected=True),
    }
    for estimator, value in pairs.items():
        assert value == pytest.approx(numeric.estimate(x, estimator).sigma2, rel=1e-7, abs=1e-7), estimator


@pytest.mark.parametrize("n", [2, 5, 6, 16])
@pytest.mark.parametrize("options", [{}, {"corrected": True}, {"padded": True}])
def test_every_transform_gives_the_same_sum(n, options):
    x = [(7 * i * i) % 11 for i in range(n)]
    exact = published.spectral_fft(x, n, **options)
    for kind in (float, mpmath.mpf):
        assert float(published.spectral_fft(map(kind, x), n, **options)) == pytest.approx(float(exact))


def test_a_long_direct_sum_is_refused_and_a_long_fft_is_not():
    for kind in (Fraction, mpmath.mpf):
        with pytest.raises(TooLarge, match="give floats"):
            published.spectral_fft(map(kind, range(1025)), 2)
    assert published.spectral_fft(np.arange(1025.0), 1) == pytest.approx(np.var(np.arange(1025.0)))


def test_at_frequency_pi_the_odd_lags_change_sign():
    x = [1, -1] * 4
    assert published.spectral_two_pass(x, 2) == Fraction(1, 8)
    assert published.spectral_two_pass(x, 2, frequency=sympy.pi) == Fraction(15, 8)
    assert published.spectral_two_pass(map(float, x), 2, frequency=np.pi) == pytest.approx(15 / 8)
    # α(1, π) = 2 and α(2, π) = −2. Each value squares to 1, and each pair has the mean 0.
    assert published.partial_sum_one_pass(x, 2, frequency=sympy.pi) == Fraction(2 * 7, 8)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: published.area_cosine(x, 4),
        lambda x: published.spectral_two_pass(x, 4, TUKEY_HANNING),
        lambda x: published.partial_sum_one_pass(x, 4, frequency=1),
        lambda x: published.area_polynomial(x, 4, Polynomial([1, sympy.sqrt(2)])),
    ],
)
def test_an_irrational_constant_refuses_fractions_and_keeps_its_digits_in_mpf(call):
    with pytest.raises(NotExact, match="is no Fraction"):
        call(X)
    with mpmath.workdps(50):
        assert abs(call(map(mpmath.mpf, X)) - mpmath.mpf(call(sympy.S(X)).evalf(60))) < 1e-45


def test_figure_2_as_given_is_smaller_by_pi():
    x = np.array(X, dtype=float)
    assert published.area_cosine(x, 5, 2, corrected=True) == pytest.approx(
        np.pi * published.area_cosine(x, 5, 2)
    )


def test_figure_3_as_given_is_right_just_when_g_vanishes_at_zero():
    for g, agree in ((Polynomial([0, 1, 2]), True), (Polynomial([1, 1, 2]), False)):
        assert (
            published.cvm_polynomial(X, 3, g) == published.cvm_polynomial(X, 3, g, corrected=True)
        ) is agree


@pytest.mark.parametrize("procedure", [published.regenerative_one_pass, published.regenerative_two_pass])
def test_cycles(procedure):
    assert procedure(CYCLES, corrected=True) == Fraction(150, 343)
    assert procedure([9, 9, *CYCLES]) == procedure(CYCLES)
    assert procedure([x + 0.1 for x in CYCLES], 0.1, corrected=True) == pytest.approx(150 / 343)
    assert float(procedure(map(sympy.Float, CYCLES), corrected=True)) == pytest.approx(150 / 343)
    with pytest.raises(NotEnoughData, match="2 complete cycles, and has 1"):
        procedure(CYCLES[:4])
    with pytest.raises(BadParameter, match="start value"):
        procedure(CYCLES, None)
    for flags, cause in [
        ([1] * 8, "more observations"),
        ([1] * 10, "more flags"),
        ([2] * 9, "flag 1"),
        (1, "sequence"),
    ]:
        with pytest.raises(BadData, match=cause):
            procedure(CYCLES, flags=flags)


@pytest.mark.parametrize(
    "call",
    [
        lambda: published.nbm_one_pass(X, 0),
        lambda: published.obm_two_pass(X, 2.5),
        lambda: published.obm_one_pass(X, sympy.Symbol("m")),
        lambda: published.spectral_two_pass(X, 2, "bartlett"),
        lambda: published.spectral_two_pass(X, 2, frequency="pi"),
        lambda: published.spectral_fft(X, 2, padded="yes"),
        lambda: published.area_polynomial(X, 1),
        lambda: published.area_polynomial(X, 4, Cosine(1)),
        lambda: published.area_cosine(X, 4, 0),
        lambda: published.cvm_polynomial(X, 4, F2),
    ],
)
def test_bad_parameters_are_refused(call):
    with pytest.raises(BadParameter):
        call()


@pytest.mark.parametrize("name", BATCHED)
def test_a_huge_batch_is_refused_before_any_table_is_built(name):
    with pytest.raises(NotEnoughData):
        getattr(published, name)(map(float, X), 10**15)


def test_a_symbolic_weight_needs_symbolic_data():
    weight = Polynomial([sympy.Symbol("c")])
    assert published.area_polynomial(sympy.S(X), 4, weight).expand() == sympy.Symbol("c") ** 2 * 807 / 1920
    with pytest.raises(NotExact, match="holds symbols"):
        published.area_polynomial(X, 4, weight)


def test_an_iterator_cannot_widen_its_type():
    with pytest.raises(BadData, match="observation 2 does not fit"):
        published.sum_1(iter([1.0, sympy.Symbol("y")]))


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("procedure", [published.sum_1, published.sum_2])
def test_compiled_sums_round_just_as_uncompiled_ones(procedure, kind):
    x = np.random.default_rng(1).uniform(0, 1000, 50_000).astype(kind)
    fast, slow = procedure(x), procedure(iter(x))
    assert (type(fast), fast) == (type(slow), slow)
    x[-1] = np.nan
    with pytest.raises(BadData, match="observation 50000"):
        procedure(x)


def test_compiled_figure_1_is_the_uncompiled_one():
    x = np.random.default_rng(1).normal(size=50_000)
    assert published.area_polynomial(x, 100, F2) == published.area_polynomial(iter(x), 100, F2)
