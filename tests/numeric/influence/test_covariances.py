from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy

from tavc import numeric, symbolic
from tavc.core import AR1, OBM, BadData, Geyer, NotEnoughData, NotExact, Regenerative, examples
from tavc.numeric.influence.covariances import CovarianceWarning

RNG = np.random.default_rng(3)
MIXING = np.array([[1, 0, 0], [0.6, 0.8, 0], [-0.2, -0.5, 1]])


def mixed(n):
    return (
        np.transpose([numeric.simulate(AR1(phi), n, i) for i, phi in enumerate((0.9, 0.5, -0.3))]) @ MIXING.T
    )


X = mixed(5000)


@pytest.mark.parametrize("estimator", [e for e in examples() if e.is_quadratic], ids=repr)
def test_it_is_the_quadratic_form_exactly(estimator):
    n = max(estimator.fewest + 3, 13)
    x = np.random.default_rng(n).integers(-99, 99, (n, 3))
    wanted = sympy.Matrix(x).T * symbolic.quadratic_form(estimator, n) * sympy.Matrix(x)
    try:
        assert sympy.Matrix(numeric.covariance(x, estimator, Fraction)) == wanted
    except NotExact:
        with mpmath.workdps(40):
            found = sympy.Matrix(numeric.covariance(x, estimator, mpmath.mpf))
            assert max(abs(found - wanted.evalf(45))) < 1e-30


def test_doubles_keep_their_digits_at_any_scale_and_level():
    x = X[:200] * [1e-8, 1, 1e8] + [0, 1e9, 0]
    wanted = numeric.covariance(x, OBM(10), Fraction).astype(float)
    np.testing.assert_allclose(numeric.covariance(x, OBM(10)), wanted, rtol=1e-11)


@pytest.mark.parametrize("estimator", [None, Geyer()], ids=repr)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_adaptive_one_is_semidefinite_with_each_columns_own_value(estimator):
    x = np.column_stack([X, X.sum(axis=1), X[:, 0], -X[:, 0], X**2, np.ones(5000), X[:, 1] * 1e8 + 1e12])
    found = numeric.covariance(x, estimator)
    assert list(found.diagonal()) == [numeric.estimate(column, estimator).sigma2 for column in x.T]
    assert (found == found.T).all()
    roots = np.sqrt(found.diagonal()) + (found.diagonal() == 0)
    correlations = found / np.outer(roots, roots)
    assert np.linalg.eigvalsh(correlations).min() > -1e-12
    assert correlations[0, [4, 5, 9]] == pytest.approx([1, -1, 0])


def test_it_approaches_the_truth():
    truth = MIXING @ np.diag([19, 3, 7 / 13]) @ MIXING.T
    np.testing.assert_allclose(numeric.covariance(mixed(400_000)), truth, rtol=0.06)


def test_what_users_hold():
    wanted, named = numeric.covariance(X), dict(zip("abc", X.T, strict=True))
    for held in (X.tolist(), named, pd.DataFrame(named), pd.DataFrame(named).to_records(index=False)):
        np.testing.assert_array_equal(numeric.covariance(held), wanted)
    assert numeric.covariance(X[:, 0]).tolist() == [[wanted[0, 0]]]


def test_weights_and_cycles():
    w, flags = RNG.exponential(size=5000), RNG.random(5000) < 0.1
    for options in ({"estimator": OBM(50), "weights": w}, {"estimator": Regenerative(None), "flags": flags}):
        wanted = numeric.estimate(X @ [1, -2, 3], **options).sigma2
        assert [1, -2, 3] @ numeric.covariance(X, **options) @ [1, -2, 3] == pytest.approx(wanted)


def test_a_columns_warning_is_not_lost():
    with pytest.warns(CovarianceWarning, match="column 'trend': The data drift"):
        numeric.covariance({"x": X[:, 2], "trend": X[:, 2] + np.linspace(0, 3, 5000)})


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        ([[1, 2], [3, None], [1, 1]], BadData, "column 1: the value at position 1"),
        ([[1, 2], [3], [1, 1]], BadData, "rows must have one length"),
        ({"a": [1, 2, 3], "b": [1, 2]}, BadData, "columns must have one length"),
        (X.T, BadData, "transpose"),
        (X.reshape(2, -1, 3), BadData, "2-D"),
        (X * [1, 1e200, 1], BadData, "column 1: .*overflow"),
        ({}, BadData, "no columns"),
        ([[1, 2]], NotEnoughData, "at least 2"),
    ],
)
def test_refusals(matrix, error, message):
    with pytest.raises(error, match=message):
        numeric.covariance(matrix)
