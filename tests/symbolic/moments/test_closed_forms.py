"""Closed forms: against printed formulas, and against dense matrices wherever they claim to hold."""

import re
from itertools import product

import pytest
import sympy
from sympy import Rational

from tavc import core, symbolic
from tavc.core import (
    AR1,
    DBM,
    DPBM,
    EAR1,
    F0,
    F2,
    G2,
    G4,
    IID,
    MA1,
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
    NotEnoughData,
    NotExact,
    PartialBatch,
    PartialSum,
    Periodogram,
    Polynomial,
    SampleVariance,
    Spectral,
    Stationary,
)
from tavc.core.parameters import symbol
from tavc.symbolic import b, i, j, k, m, n, p

phi, theta, w, kappa, s = map(symbol, ["phi", "theta", "w", "kappa", "s"])
PARAMETERS = {phi: Rational(2, 5), theta: Rational(-1, 3), w: 2, kappa: 7}


def at(definition, point):
    text = repr(definition)
    for letter, value in point.items():
        text = re.sub(rf"(?<![\w]){letter}\b(?!=)", f"({value})", text)
    return core.parse(text)


def test_printed_formulas():
    count = b * m - m + 1
    area = (24 * b - 31) * m**5 + 24 * m**4 + 66 * (b - 1) * m**3 + 66 * m**2 + (25 - 18 * b) * m - 18
    assert sympy.cancel(symbolic.variance(Area(m), b * m) - (m**2 - 1) * area / (35 * m**5 * count**2)) == 0
    assert symbolic.variance(NBM(m), b * m) == 2 / (b - 1)
    assert symbolic.bias(Area(m, F2), b * m) == 7 / (2 * m**2) + 63 / (2 * m**4) - 36 / m**6
    assert symbolic.mean(CvM(m, G4), b * m) == 1 + 655 / (63 * m**2) - 4748 / (63 * m**4) + 4030 / (63 * m**6)


@pytest.mark.parametrize(
    ("estimator", "expected"),
    [
        (Area(m, F2), (3514 * b - 4359) / (4290 * (b - 1) ** 2)),
        (CvM(m), (88 * b - 115) / (210 * (b - 1) ** 2)),
        (CvM(m, G2), (10768 * b - 13605) / (13860 * (b - 1) ** 2)),
        (CvM(m, G4), (5249288 * b - 6953789) / (11002068 * (b - 1) ** 2)),
        (OBM(m), (4 * b**3 - 11 * b**2 + 4 * b + 6) / (3 * (b - 1) ** 4)),
    ],
    ids=repr,
)
def test_limiting_variances(estimator, expected):
    assert symbolic.limit(symbolic.variance(estimator, b * m)) == expected


@pytest.mark.parametrize(
    ("moment", "estimator", "length", "process"),
    [
        ("variance", OBM(m), n, IID()),
        ("variance", OBM(m), sympy.Integer(9), IID()),
        ("variance", OBM(3), n, IID(kurtosis=kappa)),
        ("variance", NBM(m), n, MA1(theta)),
        ("variance", NBM(m), b * m, AR1(phi)),
        ("variance", NBM(2), 2 * b, EAR1(0.5)),
        ("variance", PartialBatch(m, w), b * m + p, IID(kurtosis=kappa)),
        ("variance", PartialBatch(4), n, MA1(theta)),
        ("variance", BatchMeans(m, m / 2), b * m, IID()),
        ("variance", Area(m), b * m, AR1(phi)),
        ("variance", Area(m, Polynomial([1, theta])), m, IID()),
        ("variance", Area(m, Cosine(1)), 2 * m, IID()),
        ("variance", Combination({OBM(2 * m): 2, OBM(m): -1}), b * m, IID()),
        ("variance", Periodogram(m), n, IID()),
        ("mean", OBM(m), b * m, AR1(-0.5)),
        ("mean", CvM(m, G2), b * m, AR1(phi)),
        ("mean", Area(m), b * m, Stationary([8, 2, -1, 0.5])),
        ("mean", Area(3), n, MM1(0.5)),
        ("mean", Spectral(m, PARZEN), n, MA1(theta)),
        ("mean", Spectral(m, TUKEY_HANNING), b * m, IID()),
        ("mean", PartialSum(m, PARZEN), b * m, IID()),
        ("mean", Combination({OBM(m): 1, OBM(k): 1}), 3 * b, MA1(theta)),
    ],
    ids=repr,
)
def test_a_closed_form_is_right_throughout_its_range(moment, estimator, length, process, reference):
    function = getattr(symbolic, moment)
    formula, holds = (
        function(estimator, length, process),
        symbolic.validity(function, estimator, length, process),
    )
    sizes = sorted((estimator.free_symbols | length.free_symbols) - set(PARAMETERS), key=str)
    checked = 0
    for values in product(*(range(1, 13 if size == n else 5) for size in sizes)):
        point = dict(zip(sizes, map(sympy.Integer, values), strict=True)) | PARAMETERS
        if length.subs(point) <= 12 and holds.xreplace(point):
            q, known = reference.form(at(estimator, point), int(length.subs(point))), at(process, point)
            expected = reference.mean(q, known) if moment == "mean" else reference.covariance(q, q, known)
            assert reference.agrees(formula.xreplace(point), expected), point
            checked += 1
    assert checked >= 2


def test_ranges():
    assert symbolic.validity(symbolic.variance, OBM(m), b * m) == (b >= 2)
    assert symbolic.validity(symbolic.variance, CvM(m), n=b * m) == (b >= 2) & (m >= 2)
    assert symbolic.validity(symbolic.variance, OBM(4), 20) is sympy.true


def test_outside_the_usual_range_the_value_is_derived_anew():
    assert symbolic.variance(Area(m), m) == sympy.expand(2 * (1 - 1 / m**2) ** 2)
    assert symbolic.variance(OBM(m), m + 1).subs(m, 7) == symbolic.variance(OBM(7), 8)
    assert symbolic.variance(OBM(m), 20).subs(m, 15) == symbolic.variance(OBM(15), 20)
    assert symbolic.variance(NBM(m), n) == 2 / (sympy.floor(n / m) - 1)


def test_plain_symbols_serve():
    size, count = sympy.symbols("M B")
    assert symbolic.variance(NBM(size), count * size) == 2 / (count - 1)
    assert symbolic.mean(NBM(size), count * size, AR1(-0.5)).subs({size: 3, count: 2}) == symbolic.mean(
        NBM(3), 6, AR1(-0.5)
    )


@pytest.mark.parametrize("value", [0, Rational(-1, 2)])
def test_a_symbolic_phi_with_given_sizes(value):
    for estimator, length in ((OBM(3), 8), (NBM(300), 1000)):
        formula = symbolic.variance(estimator, length, AR1(phi))
        assert formula.xreplace({phi: sympy.S(value)}) == symbolic.variance(estimator, length, AR1(value))


@pytest.mark.parametrize(
    ("estimator", "length", "error"),
    [
        (NBM(m), m, NotEnoughData),
        (Spectral(2 * m), m, NotEnoughData),
        (DBM(4), n, NotExact),
        (DPBM(k), 100, NotExact),
        (OBM(sympy.sqrt(n)), n, NotExact),
        (BatchMeans(m, s), b * m, NotExact),
        (lambda y: y[0] ** 2, n, BadParameter),
    ],
)
def test_refusals(estimator, length, error):
    with pytest.raises(error):
        symbolic.variance(estimator, length)


@pytest.mark.parametrize(
    ("estimator", "length"),
    [
        (SampleVariance(), b * m),
        (NBM(m), b * m + p),
        (PartialBatch(m, w), b * m + p),
        (OBM(m), b * m),
        (BatchMeans(2 * m, m), (b + 1) * m),
        (BatchMeans(2, 3), sympy.Integer(9)),
        (CvM(m, overlapping=False), b * m + p),
        (Area(m, Cosine(1), overlapping=False), b * m),
        (CvM(m), b * m),
        (Spectral(3, TUKEY_HANNING), sympy.Integer(7)),
        (Periodogram(m), 4 * m),
    ],
    ids=repr,
)
def test_coefficients(estimator, length, reference):
    point = {b: sympy.Integer(2), m: sympy.Integer(3), p: sympy.Integer(2), w: sympy.Integer(2)}
    formula = symbolic.coefficient(estimator, length).xreplace(point)
    q = reference.form(at(estimator, point), int(length.subs(point)))
    for row, column in product(range(len(q)), repeat=2):
        entry = formula.xreplace({i: sympy.Integer(row + 1), j: sympy.Integer(column + 1)})
        assert reference.agrees(entry, q[row, column])


def test_coefficients_whose_branches_need_a_long_run_are_derived_anew():
    entry = symbolic.coefficient(Periodogram(m), b * m).subs({b: 2, m: 3, i: 1, j: 1})
    assert entry == symbolic.quadratic_form(Periodogram(3), 6)[0, 0]


def test_one_batch():
    assert sympy.expand(symbolic.area_kernel(F0, m) - sympy.sqrt(12) * (j - (m + 1) / 2)) == 0
    for family in (Area, CvM):
        lagged = symbolic.lag_covariance(family(m), k).subs(m, 4)
        lags = [symbolic.lag_covariance(family(4), 0), *(lagged.subs(k, lag) for lag in (1, 2, 3))]
        total = sum(lags[abs(one - other)] for one in range(4) for other in range(4))
        assert total / 16 == symbolic.variance(family(4), 7)


@pytest.mark.parametrize("length", [9, 10, 11])
def test_every_remainder_of_n_has_a_value(length, reference):
    point = {n: sympy.Integer(length), m: sympy.Integer(3), i: sympy.Integer(1), j: sympy.Integer(4)}
    entry = symbolic.coefficient(NBM(m), n).xreplace(point)
    assert reference.agrees(entry, reference.form(NBM(3), length)[0, 3])
    expected = reference.mean(reference.form(BatchMeans(4, 3), length), AR1(0.5))
    assert reference.agrees(symbolic.mean(BatchMeans(4, 3), n, AR1(0.5)).xreplace(point), expected)


@pytest.mark.parametrize("value", [phi, Rational(1, 2), Rational(-2, 3)])
def test_limits_in_n_see_through_rounding(value):
    found = symbolic.limit(symbolic.mean(PartialBatch(4), n, AR1(value)), n)
    assert sympy.cancel(found - symbolic.variance_of_mean(AR1(value), 4)) == 0


def test_a_series_in_n_has_periodic_coefficients():
    found = symbolic.series(symbolic.variance(NBM(m), n), n).removeO()
    assert found == 2 * m / n + 2 * m * (m + sympy.Mod(n, m)) / n**2


def test_a_vanishing_power_is_kept_beside_a_growing_one():
    assert symbolic.limit((3 * phi**m + phi ** (2 * m)) / phi**m) == 3


def test_limits_that_do_not_exist_are_refused():
    with pytest.raises(NotExact, match="depends on w"):
        symbolic.limit(symbolic.variance(PartialBatch(m, w), b * m + p), m)
    with pytest.raises(NotExact, match="falls to 0"):
        symbolic.limit(2 / (sympy.floor(n / m) - 1), m)
    with pytest.raises(NotExact, match="cannot grow alone"):
        symbolic.limit(symbolic.variance(OBM(m), n), m)
    with pytest.raises(NotExact, match="no single limit"):
        symbolic.limit(n - 3 * sympy.floor(n / 3), n)


def test_two_symbols_of_one_name_are_refused():
    with pytest.raises(BadParameter, match="named m"):
        symbolic.variance(NBM(sympy.Symbol("m")), b * m)


def test_a_remainder_within_the_reach_of_the_autocovariances(reference):
    process = Stationary([3, 1, 0, -0.25])
    formula = symbolic.mean(PartialBatch(4), n, process)
    for length in range(13, 17):
        expected = reference.mean(reference.form(PartialBatch(4), length), process)
        assert reference.agrees(formula.xreplace({n: sympy.Integer(length)}), expected)
