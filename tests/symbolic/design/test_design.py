"""Limits, constants, best weights, best batch sizes and shift indices."""

import pytest
import sympy
from scipy.linalg import toeplitz
from sympy import Rational

from tavc import symbolic
from tavc.core import (
    AR1,
    ARMA,
    F2,
    G2,
    G4,
    IID,
    MM1,
    NBM,
    OBM,
    PARZEN,
    TUKEY_HANNING,
    Area,
    BadParameter,
    BatchMeans,
    Combination,
    Cosine,
    CvM,
    Formula,
    Markov,
    NotExact,
    Polynomial,
    Regenerative,
    Spectral,
)
from tavc.core.parameters import symbol
from tavc.symbolic import b, k, m, n
from tavc.symbolic.forms.float_matrix import float_covariance

phi = symbol("phi")


def test_series_and_limits():
    assert symbolic.series(symbolic.mean(CvM(m, G2), b * m), m, 4).removeO() == 1 + 4 / m**2
    assert symbolic.series(m / (m - 1), m, 3).removeO() == 1 + 1 / m + 1 / m**2
    assert symbolic.series(symbolic.mean(Area(m, Cosine(1)), b * m)).removeO() == 1 + sympy.pi**2 / (3 * m**2)
    assert symbolic.limit(m**2 / (1 - m)) == -sympy.oo
    assert symbolic.limit(2**m / m) == sympy.oo
    assert symbolic.limit(symbolic.variance(NBM(m), b * m, AR1(0.5))) == 18 / (b - 1)
    s = symbol("s")
    assert symbolic.limit(b * symbolic.variance(BatchMeans(k * s, s), b * k * s), s, b) == Rational(
        4, 3
    ) + 2 / (3 * k**2)
    with pytest.raises(BadParameter):
        symbolic.limit("1/m")
    with pytest.raises(BadParameter, match="another symbol"):
        symbolic.limit(1 / sympy.Symbol("m"))


def test_the_expansion_of_the_variance_of_the_mean():
    derived = symbolic.series(symbolic.variance_of_mean(AR1(phi), n), n, 5).removeO()
    assert sympy.cancel(derived - symbolic.variance_of_mean_expansion(AR1(phi))) == 0
    assert (symbolic.tavc(MM1(0.8)), symbolic.weighted_autocovariance(MM1(0.8))) == (1976, 100_000)
    assert float(symbolic.variance_of_mean(MM1(0.8), 10**5)) == pytest.approx(1975, rel=1e-15)


@pytest.mark.parametrize(
    ("family", "bias", "variance"),
    [
        (NBM, 1, 2),
        (BatchMeans(m, m / 4), 1, Rational(11, 8)),
        (CvM, 5, Rational(88, 210)),
        (Area(m, F2), 0, Rational(3514, 4290)),
        (Spectral(m, PARZEN), 0, Rational(151, 140)),  # 2·∫w²
        (Spectral(m, TUKEY_HANNING), 0, Rational(3, 2)),
        (Combination({OBM(2 * m): 2, OBM(m): -1}), 0, Rational(16, 3)),
    ],
    ids=repr,
)
def test_constants(family, bias, variance):
    assert (symbolic.bias_constant(family), symbolic.variance_constant(family)) == (bias, variance)


def test_a_weight_that_is_not_normalised_has_no_bias_constant():
    with pytest.raises(NotExact):
        symbolic.bias_constant(CvM(m, Polynomial([1])))


def test_best_weights():
    assert [symbolic.best_weight(CvM, degree) for degree in (2, 3, 4)] == [G2, G2, G4]
    assert symbolic.best_weight(Area, 2).coefficients == (1, -6, 6)
    assert symbolic.best_weight(Area, 2) == F2
    for family, degree in ((Area, 4), (CvM, 1), (OBM, 2)):
        with pytest.raises(BadParameter):
            symbolic.best_weight(family, degree)


@pytest.mark.parametrize(("family", "rival"), [(Area, F2), (CvM, G4)])
def test_the_best_overlapping_weight_is_unbiased_and_beats_the_usual_one(family, rival):
    best = family(m, symbolic.best_weight(family, 4, overlapping=True))
    assert symbolic.bias_constant(best) == 0
    assert symbolic.variance_constant(best) < symbolic.variance_constant(family(m, rival))


@pytest.mark.parametrize("family", [NBM, lambda size: BatchMeans(size, size // 2)])
def test_the_best_batch_size_is_the_best_of_all(family):
    def error(size):
        q, sigma = symbolic.float_form(family(size), 100), float_covariance(AR1(0.7), 100)
        return 2 * ((q @ sigma) * (sigma @ q)).sum() + ((q * sigma).sum() - 17 / 3) ** 2

    best = symbolic.best_batch_size(family, 100, AR1(0.7))
    assert best == best.exact == min(range(2, 51), key=error)
    assert float(best.mse) == pytest.approx(error(best))


@pytest.mark.parametrize(
    ("family", "n", "process"),
    [
        (OBM, 145, ARMA([-0.5, -0.8], [0.4])),
        (lambda size: BatchMeans(size, max(1, size // 2)), 89, ARMA([-0.5, -0.8], [0.4])),
        (NBM, 300, ARMA([1, -0.9])),
        (Spectral, 95, AR1(0.5)),
        (NBM, 301, AR1(0.9)),
    ],
)
def test_the_search_finds_what_trying_every_size_finds(family, n, process):
    sigma = toeplitz([float(symbolic.autocovariance(process, lag)) for lag in range(n)])

    def error(size):
        product = symbolic.float_form(family(size), n) @ sigma
        return 2 * (product * product.T).sum() + (product.trace() - float(symbolic.tavc(process))) ** 2

    assert symbolic.best_batch_size(family, n, process) == min(range(1, n // 2 + 1), key=error)


def test_a_formula_has_the_best_batch_size_of_its_estimator():
    assert symbolic.best_batch_size(Formula(NBM(m)), 1000, AR1(0.5)) == symbolic.best_batch_size(
        NBM, 1000, AR1(0.5)
    )


def test_the_best_batch_size_on_a_chain_beats_every_other():
    chain = Markov([[0.8, 0.2], [0.05, 0.95]], [1, 0])
    errors = {size: symbolic.mse(OBM(size), 70, chain) for size in range(1, 22)}
    best = symbolic.best_batch_size(OBM, 70, chain)
    assert (best, best.mse) == min(errors.items(), key=lambda pair: pair[1])


def test_the_best_batch_size_at_the_edge():
    best = symbolic.best_batch_size(OBM(m), 12, IID())
    assert (best, best.asymptotic, best.estimator) == (1, None, OBM(1))
    with pytest.raises(NotExact, match=r"verify\.experiment"):
        symbolic.best_batch_size(lambda _: Regenerative(), 1000, MM1(0.8))


def test_shift_indices():
    assert [symbolic.shift_index(j, 6, 4) for j in range(1, 5)] == [0, 32, 16, 48]
    for collapses in range(5):
        for j in range(1, 2**collapses + 1):
            assert symbolic.shift_index(j, collapses, 16) == symbolic.shift_index(
                j, collapses, 16, method="recursion"
            )
    assert symbolic.shift_induction() == (0, 0, 0)
    assert symbolic.shift_induction(place=lambda position: 2**position) != (0, 0, 0)
    for arguments in ((0, 3, 8), (5, 3, 4), (3, 1, 8), (1, 3, 6)):
        with pytest.raises(BadParameter):
            symbolic.shift_index(*arguments)
