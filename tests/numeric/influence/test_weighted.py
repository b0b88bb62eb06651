import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest

from tavc import numeric
from tavc.core import AR1, NBM, OBM, Auto, BadData, BadParameter, NotEnoughData, Regenerative, examples

X = numeric.simulate(AR1(0.7), 3000, 1)
W = np.random.default_rng(2).exponential(size=3000)
FIELDS = ("mean", "sigma2", "variance", "dof", "skewness")


def assert_alike(got, wanted, rel=1e-9):
    assert [getattr(got, f) for f in FIELDS] == pytest.approx([getattr(wanted, f) for f in FIELDS], rel=rel)


@pytest.mark.parametrize("estimator", list({type(e): e for e in examples()}.values()), ids=repr)
def test_any_estimator_gets_the_influence_series(estimator):
    x, w = X[:300].round(), W[:300]
    flags = x == 0 if isinstance(estimator, Regenerative) else None
    mean = np.average(x, weights=w)
    found = numeric.estimate(x, estimator, flags=flags, weights=w)
    wanted = numeric.estimate(w * (x - mean) / w.mean(), estimator, flags=flags)
    assert (found.n, found.estimator) == (300, estimator)
    assert (found.mean, found.sigma2, found.dof) == pytest.approx((mean, wanted.sigma2, wanted.dof))
    assert found.variance == pytest.approx(np.average((x - mean) ** 2, weights=w) * 300 / 299)


def test_cycles_begin_at_a_value_and_not_at_an_influence():
    x = X.round()
    assert numeric.estimate(x, Regenerative(0), weights=W) == numeric.estimate(
        x, Regenerative(0), flags=x == 0, weights=W
    )


def test_equal_weights_change_nothing():
    assert_alike(numeric.estimate(X, weights=np.full(3000, 0.3)), numeric.estimate(X))


@pytest.mark.parametrize("scale", [1e-300, 7, 1e306])
def test_the_scale_of_the_weights_does_not_matter(scale):
    assert_alike(numeric.estimate(X, weights=W * scale), numeric.estimate(X, weights=W))


def test_a_large_level_costs_no_digits():
    x = (X + 1e9) - 1e9
    low, high = (numeric.estimate(x + level, OBM(30), weights=W) for level in (0, 1e9))
    assert (high.sigma2, high.variance) == pytest.approx((low.sigma2, low.variance), rel=1e-12)
    assert high.mean == low.mean + 1e9


def test_multiplicities_agree_with_the_expanded_run():
    x = numeric.simulate(AR1(0.7), 100_000, 3)
    counts = np.random.default_rng(4).geometric(np.where(x > 0, 0.2, 0.6))
    short, long = numeric.estimate(x, weights=counts), numeric.estimate(np.repeat(x, counts))
    assert short.mean == pytest.approx(long.mean)
    assert short.standard_error == pytest.approx(long.standard_error, rel=0.05)


def test_exact_numbers():
    x, w = [1, 3, 2, 6, 4, 8], [3, 1, 1, 1, 2, 2]
    found = numeric.estimate(x, NBM(2), Fraction, weights=w)
    # The batch means of the influences are −69/25, 3/25 and 66/25.
    assert (found.mean, found.sigma2) == (Fraction(19, 5), Fraction(69**2 + 3**2 + 66**2, 625))
    with mpmath.workdps(40):
        precise = numeric.estimate(x, NBM(2), mpmath.mpf, weights=w)
        assert isinstance(precise.mean, mpmath.mpf)
        assert abs(precise.sigma2 * 625 - 9126) < 1e-34


def test_any_sequence_will_do():
    wanted = numeric.estimate(X, weights=W)
    assert numeric.estimate(iter(X), weights=iter(W)) == wanted == pickle.loads(pickle.dumps(wanted))
    assert numeric.estimate(pd.DataFrame({"x": X}), weights=pd.Series(W)) == wanted


def test_a_row_of_no_weight_may_hold_anything():
    w = np.append(0, W)
    assert numeric.estimate(np.append(1e308, X), weights=w) == numeric.estimate(np.append(0, X), weights=w)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 1, -2, 1], "weight of row 2, counting from 0, is negative$"),
        ([-1, -5, -2, 0], "row 0.*logarithms"),
        ([1, np.nan, 1, 1], "weight of row 1, counting from 0, is NaN"),
        ([1, 1, 1, None], "weight of row 3, counting from 0, is None"),
        ([np.inf, 1, 1, 1], "row 0, counting from 0, is infinite"),
        (np.ma.masked_equal([1, 2, 1, 1], 2), "row 1, counting from 0, is masked"),
        (pd.array([1, None, 1, 1]), "weight of row 1"),
        ([0, 0, 0, 0], "all zero, from row 0 to row 3"),
        ([1, 1, 1], "3 weights for 4 values: for durations"),
        (np.ones((4, 2)), r"weights must be 1-D.*\(4, 2\)$"),
        (2, "one number for each row"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(BadData, match=message):
        numeric.estimate([1, 2, 4, 3], weights=weights)


def test_other_refusals():
    for weights in ([0, 1, 0], [1e-200, 1, 1e-200]):
        with pytest.raises(NotEnoughData, match="one row holds all the weight"):
            numeric.estimate([1, 2, 4], weights=weights)
    with pytest.raises(NotEnoughData):
        numeric.estimate([], weights=[])
    with pytest.raises(BadData, match="each chain or column alone"):
        numeric.estimate(X.reshape(3, -1), weights=W.reshape(3, -1))
    with pytest.raises(BadData, match="overflow"):
        numeric.estimate(X * 1e200, weights=W)


def test_warnings():
    assert numeric.estimate(X, weights=W).warnings == ()
    assert "A few rows hold most" in numeric.estimate(X, weights=np.exp(6 * X)).warnings[0]
    assert "constant" in numeric.estimate([0.1] * 3000, weights=W).warnings[0]


def test_runs_pool_by_their_total_weight():
    w = W * np.repeat([1, 2, 4], 1000)
    runs = [
        numeric.estimate(x, NBM(50), weights=v) for x, v in zip(*np.reshape([X, w], (2, 3, -1)), strict=True)
    ]
    found, whole = numeric.pool(runs, between=False), numeric.estimate(X, NBM(50), weights=w)
    assert (found.mean, found.variance, found.mean_weight) == pytest.approx(
        (whole.mean, whole.variance, w.mean())
    )
    assert found.sigma2 == pytest.approx(whole.sigma2, rel=0.1)
    assert numeric.pool([numeric.pool(runs[:2]), runs[2]]).mean == pytest.approx(whole.mean)


def test_pooling_warns_and_refuses():
    first, other = numeric.estimate(X, weights=W), numeric.estimate(X[::-1] + 5, Auto(), weights=20 * W)
    scales, disagreement = numeric.pool([first, other]).warnings
    assert "one scale" in scales
    assert f"is {other.mean - first.mean:.3g} above" in disagreement
    with pytest.raises(BadParameter, match="some have none"):
        numeric.pool([first, numeric.estimate(X)])
