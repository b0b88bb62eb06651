"""Means as sums over R(h), their expansions in σ² and γ, and the bias constants past the first."""

import pytest
import sympy

from tavc import core, symbolic, verify
from tavc.core import NBM, OBM, Area, BatchMeans, CvM, Spectral, Stationary
from tavc.symbolic import R, b, gamma, m, n, sigma2
from tavc.symbolic.ranges.ranged import plain

ANY = Stationary(R)


def test_a_short_run_lists_its_lags():
    assert symbolic.mean(NBM(2), 4, ANY) == R(0) + R(1) / 2 - R(2) - R(3) / 2
    assert symbolic.variance(NBM(1), 2, ANY).equals(2 * (R(0) - R(1)) ** 2)
    assert symbolic.mean(NBM(m), b * m, ANY).subs({m: 2, b: 2}) == symbolic.mean(NBM(2), 4, ANY)


@pytest.mark.parametrize(
    "family",
    [
        NBM,
        OBM,
        Area,
        lambda m: CvM(m, core.G2, overlapping=False),
        lambda m: BatchMeans(m, m / 2),
        lambda m: BatchMeans(m, 2),
        lambda m: Spectral(m, core.PARZEN),
        lambda m: Spectral(m, core.TUKEY_HANNING),
        lambda m: core.Periodogram(m),
    ],
)
def test_each_lag_has_its_diagonal_of_the_matrix(family):
    value = plain(symbolic.mean(family(2 * m), 2 * b * m, ANY))
    assert value.has(sympy.Sum)
    listed = value.xreplace({m: 3, b: 5}).doit().expand()
    form = symbolic.float_form(family(6), 30)
    assert listed.atoms(R) <= {R(lag) for lag in range(30)}
    for lag in range(30):
        assert float(listed.coeff(R(lag))) == pytest.approx(form.trace(lag) * (2 if lag else 1), abs=1e-13)


def test_a_long_run_of_numbers_is_a_sum_too():
    value = symbolic.mean(NBM(100), 250, ANY).replace(R, lambda lag: sympy.S.Half**lag).doit()
    assert value == symbolic.mean(NBM(100), 250, core.AR1(0.5))


@pytest.mark.parametrize(
    ("estimator", "printed"),
    [
        (NBM(m), sigma2 - (b + 1) * gamma(1) / (b * m)),
        (
            OBM(m),
            sigma2
            - (b**2 + 1) * gamma(1) / (m * b * (b - 1))
            + (gamma(1) + gamma(2)) / ((b * m - m) * (b * m - m + 1)),
        ),
        (Area(m), sigma2 - 3 * gamma(1) / m - sigma2 / m**2 + (gamma(1) + 2 * gamma(3)) / m**3),
    ],
)
def test_a_printed_expansion_is_proved_and_a_misprint_refuted(estimator, printed):
    derived = symbolic.mean_expansion(estimator, n=b * m)
    assert verify.formula(printed, derived).verdict == "proved"
    assert verify.formula(printed + gamma(2) / m**3, derived).verdict == "refuted"
    assert sympy.cancel(symbolic.mean_expansion(estimator, n).subs(n, b * m) - printed) == 0


def test_an_expansion_is_derived_anew_for_one_batch():
    process, size = core.ARMA([0.5, -0.25]), 300
    lags = [symbolic.autocovariance(process, lag) for lag in range(200)]
    values = {gamma(k): 2 * sum(lag**k * value for lag, value in enumerate(lags)) for k in range(1, 6)}
    for count in (1, 2, 3):
        found = symbolic.mean_expansion(Spectral(m), b * m).subs(b, count).subs(m, size)
        found = found.subs(values | {sigma2: symbolic.tavc(process)})
        assert abs(found - symbolic.mean(Spectral(size), count * size, process)) < 1e-30


def test_an_autocovariance_that_counts_by_itself_shows():
    expected = R(0) - (sigma2 - R(0)) / (n - 1) + gamma(1) / (n * (n - 1))
    assert sympy.cancel(symbolic.mean_expansion(core.SampleVariance(), n) - expected) == 0


def test_cosines_give_a_series():
    found = symbolic.mean_expansion(Area(m, core.Cosine(1)), b * m, order=3)
    assert sympy.expand(found.removeO() - sigma2 - sympy.pi**2 * (sigma2 - 6 * gamma(2)) / (3 * m**2)) == 0


@pytest.mark.parametrize(
    ("family", "constant"),
    [
        (Spectral(m, core.PARZEN), 6),
        (Spectral(m, core.QUADRATIC), 1),
        (Spectral(m, core.TUKEY_HANNING), sympy.pi**2 / 4),
        (Area(m, core.F2), 21 - 7 * sigma2 / (2 * gamma(2))),
        (CvM(m, core.G2), 24 - 4 * sigma2 / gamma(2)),
    ],
)
def test_second_order_bias_constants(family, constant):
    assert symbolic.bias_constant(family, order=2) == constant


def test_requests_with_no_answer():
    with pytest.raises(core.BadParameter, match="bias of order 1"):
        symbolic.bias_constant(NBM, order=2)
    with pytest.raises(core.NotExact, match="only means"):
        symbolic.variance(NBM(m), b * m, ANY)
    with pytest.raises(core.BadParameter, match="symbol that grows"):
        symbolic.mean_expansion(NBM(10), 100)
    with pytest.raises(core.BadParameter, match="numbers"):
        symbolic.coverage(NBM(10), 100, ANY)
