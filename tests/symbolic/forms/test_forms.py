from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Rational

from tavc import core, symbolic
from tavc.core import (
    AR1,
    DBM,
    DOBM,
    F2,
    G2,
    IID,
    MA1,
    MM1,
    NBM,
    OBM,
    QUADRATIC,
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
    Regenerative,
    SampleVariance,
    Spectral,
    Stationary,
    TooLarge,
    Window,
)
from tavc.symbolic import m
from tavc.symbolic.forms.float_matrix import float_covariance

QUADRATIC_EXAMPLES = [e for e in core.examples() if e.is_quadratic]
EDGES = [
    kind(size, window)
    for kind in (Spectral, PartialSum, Periodogram)
    for size in (1, 2, 6)
    for window in Window
]
X = [1, 3, 2, 6, 4, 8, 5, 3]


def value(estimator, data, **options):
    y = sympy.Matrix(data)
    return (y.T * symbolic.quadratic_form(estimator, len(data), **options) * y)[0]


@pytest.mark.parametrize("estimator", QUADRATIC_EXAMPLES + EDGES, ids=repr)
def test_the_matrix_is_that_of_the_definition(estimator, reference):
    for n in (estimator.fewest, estimator.fewest + 1, 11):
        expected = reference.form(estimator, n)
        assert all(map(reference.agrees, symbolic.quadratic_form(estimator, n), expected.flat))
        assert np.abs(symbolic.float_form(estimator, n) - expected.astype(float)).max() < 1e-14


@pytest.mark.parametrize(
    ("estimator", "expected"),
    [
        (BatchMeans(4, 2), 8),
        (OBM(2), Rational(20, 3)),
        (OBM(2, unbiased=False), 5),
        (NBM(3), 24),
        (PartialBatch(3), 12),
        (DOBM(2, 4), Rational(20, 3)),
        (Area(4, F2), Rational(777, 128)),
        (CvM(4, G2), Rational(13773, 2560)),
        (Spectral(3, QUADRATIC), Rational(13, 2)),
        (PartialSum(3, QUADRATIC), Rational(181, 36)),
        (Periodogram(3), Rational(37, 6)),
    ],
    ids=repr,
)
def test_known_values(estimator, expected):
    assert value(estimator, X) == expected


def test_regenerative_is_a_form_once_the_cycles_are_given():
    data = [0, 2, 3, 0, 0, 1, 4, 0, 5]
    assert value(Regenerative(), data, flags=[y == 0 for y in data]) == Rational(150, 343)
    assert value(Regenerative(), [7, *data], flags=(y == 0 for y in [7, *data])) == Rational(150, 343)


def test_a_symbolic_power_stays_in_the_matrix():
    w = sympy.Symbol("w")
    form = symbolic.quadratic_form(PartialBatch(3, w), 7)
    assert form.subs(w, 2) == symbolic.quadratic_form(PartialBatch(3, 2), 7)


@pytest.mark.parametrize(
    "function",
    [
        lambda y: np.var(y, ddof=1),
        lambda y: 1 / 6 * sum((v - sum(y) / 7) ** 2 for v in y),
        lambda y: Fraction(1, 6) * (sum(v * v for v in y) - sum(y) ** 2 / 7),
    ],
)
def test_a_function_gets_its_form(function):
    assert symbolic.quadratic_form(function, 7) == symbolic.quadratic_form(SampleVariance(), 7)


@pytest.mark.parametrize(
    "function",
    [
        lambda y: sum(y),
        lambda y: y[0] ** 2 + 1,
        lambda y: y[0] ** 3,
        lambda y: sum(y) ** 1000,
        lambda y: abs(y[0] * y[1]),
        lambda y: max(y) ** 2,
        lambda y: y[0] ** 3 / y[1],
        lambda y: np.std(y),
        lambda y: sum((v - 0) ** 2 for v in y) / sum(v != 0 for v in y),
        lambda y: sum(v * v for v in set(y)),
    ],
)
def test_a_function_that_is_not_quadratic_is_refused(function):
    with pytest.raises(BadParameter, match="not quadratic"):
        symbolic.quadratic_form(function, 5)


@pytest.mark.parametrize(
    ("estimator", "n", "flags", "error"),
    [
        (NBM(2), 3, None, NotEnoughData),
        (DBM(1, w=None), 3, None, NotEnoughData),
        (OBM(2), 10**6, None, TooLarge),
        (Area(300, Cosine(1)), 900, None, TooLarge),
        (OBM(m), 10, None, BadParameter),
        (OBM(2), m, None, BadParameter),
        (OBM(2), "10", None, BadParameter),
        (OBM, 10, None, BadParameter),
        ("OBM(2)", 10, None, BadParameter),
        (lambda y: "y[0]**2", 3, None, BadParameter),
        (Auto(), 100, None, NotExact),
        (Regenerative(), 10, None, NotExact),
        (Regenerative(), 4, [1, 0, 1, 0], NotEnoughData),
        (Regenerative(), 4, [1, 1, 1], BadParameter),
        (OBM(2), 4, [1, 1, 1, 1], BadParameter),
    ],
)
def test_bad_requests(estimator, n, flags, error):
    with pytest.raises(error):
        symbolic.quadratic_form(estimator, n, flags=flags)


@pytest.mark.parametrize("process", [IID(2), AR1(-0.5), MA1(3), MM1(0.8), Stationary([3, 1, 0.25])], ids=repr)
def test_autocovariances(process, reference):
    expected = reference.covariances(process, 5)
    assert float_covariance(process, 5) == pytest.approx(expected.astype(float), rel=1e-15)
    assert all(reference.agrees(symbolic.autocovariance(process, -h), expected[0, h]) for h in range(5))
