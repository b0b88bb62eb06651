import math
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray
from scipy import stats

from tavc import numeric
from tavc.core import AR1, NBM, OBM, BadData, BadParameter, NotEnoughData, Regenerative, SampleVariance
from tavc.numeric.influence.order import Order
from tavc.numeric.influence.rows import in_memory
from tavc.numeric.influence.weighted import WeightedMean

RNG = np.random.default_rng(5)
X = numeric.simulate(AR1(0.7), 4000, 1)
COUNTS = RNG.integers(0, 5, 4000)
SAMPLES = {
    "normal": X,
    "level": X + 1e9,
    "ties": X.round() * 0.1,
    "wide": np.sinh(60 * X),
    "zeros": np.where(X > 1, X, 0.0) * RNG.choice([-1, 1], 4000),
}


@pytest.mark.parametrize("p", [0.0001, 0.25, 0.5, 0.9, 0.9999])
@pytest.mark.parametrize("name", SAMPLES)
def test_the_value_is_numpys(name, p):
    x = SAMPLES[name]
    plain, weighted = numeric.quantile(x, p), numeric.quantile(x, p, weights=COUNTS)
    assert plain.value == pytest.approx(np.quantile(x, p), rel=1e-11)
    assert weighted.value == np.quantile(x, p, weights=COUNTS, method="inverted_cdf")
    for found in (plain, weighted):
        low, high = found.interval()
        assert low <= found.value <= high
        assert found.half_width() == max(found.value - low, high - found.value)


@pytest.mark.parametrize("weights", [None, COUNTS], ids=["plain", "weighted"])
@pytest.mark.parametrize("name", SAMPLES)
def test_passes_find_what_sorting_does(name, weights):
    x = SAMPLES[name]
    halves = [in_memory(x[rows], weights if weights is None else weights[rows]) for rows in np.s_[:900, 900:]]
    order, shares = Order(WeightedMean(halves), most=20), [1e-9, 0.01, 0.25, 0.5, 0.777, 1]
    assert list(map(order.at, shares)) == list(np.quantile(x, shares, weights=weights, method="inverted_cdf"))


@pytest.mark.parametrize("p", [0.1, 0.5, 0.9])
def test_the_error_is_the_asymptotic_one(p):
    x, z = numeric.simulate(AR1(0.5), 400_000, 2), stats.norm.ppf(p)
    both = [stats.multivariate_normal.cdf([z, z], cov=[[1, 0.5**h], [0.5**h, 1]]) for h in range(1, 12)]
    sigma2 = (p * (1 - p) + 2 * sum(b - p * p for b in both)) / stats.norm.pdf(z) ** 2
    found = numeric.quantile(x, p)
    assert found.standard_error == pytest.approx(math.sqrt(sigma2 / len(x)), rel=0.07)
    assert found.warnings == ()


def test_independent_data_get_the_binomial_interval():
    x = RNG.permutation(1000) + 1
    assert numeric.quantile(x, 0.5, SampleVariance()).interval() == pytest.approx((469, 532), abs=1)


def test_a_mirrored_run_has_the_mirrored_interval():
    low, high = numeric.quantile(np.exp(X), 0.9).interval()
    assert numeric.quantile(-np.exp(X), 0.1).interval() == pytest.approx((-high, -low), rel=0.01)


def test_discrete_data():
    x = RNG.permutation(np.repeat([0.1, 0.2, 0.7], [2000, 1000, 1000]))
    inside, edge, top = (numeric.quantile(x, p) for p in (0.3, 0.745, 0.9))
    assert (inside.value, inside.standard_error, inside.interval()) == (0.1, 0, (0.1, 0.1))
    assert (edge.value, edge.interval(), top.interval()) == (0.2, (0.2, 0.7), (0.7, 0.7))
    assert "tie" in edge.warnings[-1]
    constant = numeric.quantile([3] * 50, 0.5)
    assert (constant.interval(), "constant" in constant.warnings[0]) == ((3, 3), True)


def test_a_tail_that_the_run_has_not_seen():
    high, low = numeric.quantile(X[:200], 0.999), numeric.quantile(X[:200], 0.001)
    assert (high.interval()[1], low.interval()[0]) == (math.inf, -math.inf)
    assert all("too few values" in found.warnings[-1] and found.standard_error > 0 for found in (high, low))


def test_a_correlated_tail_goes_on_past_the_greatest_value():
    x = numeric.simulate(AR1(0.99), 4000, 1)
    found = numeric.quantile(x, 0.99)
    assert x.max() < found.interval()[1] < found.interval(0.99)[1] < math.inf
    assert "too few values" in found.warnings[-1]


def test_chains():
    draws = X.reshape(4, -1)
    found = numeric.quantile(draws, 0.8)
    assert found.value == pytest.approx(np.quantile(X, 0.8))
    assert found.standard_error == pytest.approx(numeric.quantile(X, 0.8).standard_error, rel=0.4)
    assert found == numeric.quantile(xarray.DataArray(draws.T, dims=["draw", "chain"]), 0.8)
    apart = numeric.quantile(draws + np.c_[[0, 0, 9, 9]], 0.6)
    assert "disagree" in apart.warnings[0]
    assert apart.interval()[0] < 3


def test_the_weights_of_chains_line_up_with_them():
    x, w = X.reshape(4, -1), COUNTS.reshape(4, -1)
    named = [xarray.DataArray(part.T, dims=["draw", "chain"]) for part in (x, w)]
    assert numeric.quantile(named[0], 0.8, weights=named[1]) == numeric.quantile(
        list(x), 0.8, weights=list(w)
    )
    for wrong in (w.T, COUNTS, [*w[:3], w[3, 1:]], 2):
        with pytest.raises(BadData, match="shape of the values"):
            numeric.quantile(x, 0.8, weights=wrong)


def test_other_estimators_and_pickling():
    found = numeric.quantile(X, 0.5, OBM(40))
    assert (found.estimator, found.n) == (OBM(40), 4000)
    assert pickle.loads(pickle.dumps(found)).interval(0.9) == found.interval(0.9)
    assert numeric.quantile(X.round(), 0.84, Regenerative(0)).interval() == (1, 1)


@pytest.mark.parametrize("p", [0, 1, 90, -0.1, math.nan, "0.5", [0.1, 0.9], None])
def test_bad_p(p):
    with pytest.raises(BadParameter, match="between 0 and 1"):
        numeric.quantile(X, p)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1, math.nan, 2], "position 1.*NaN"),
        ([[1, 2, 3], [1, None, 2]], "chain 1: the value at position 1"),
        ([[1, 2, 3], [1, 2]], "one length"),
        (X.reshape(-1, 2), "more chains than draws"),
        (X.reshape(2, -1, 2), "one quantity"),
        (pd.DataFrame({"a": X, "b": X}), "table of 2 columns"),
        (X * 1e200, "rescale"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(BadData, match=message):
        numeric.quantile(data, 0.5)


def test_too_few_and_a_bad_level():
    for data, estimator in [([], None), ([1], None), ([1, 2, 3], NBM(2))]:
        with pytest.raises(NotEnoughData):
            numeric.quantile(data, 0.5, estimator)
    with pytest.raises(BadParameter, match="level"):
        numeric.quantile(X, 0.5).interval(95)
