import numpy as np
import pytest
from accuracy import TARGET, errors, estimators, runs

from tavc import core, numeric


def _hard_runs(n):
    data = runs(n)
    noise = data["i.i.d."]
    return {**data, "cold start": np.r_[0, noise[1:] + 1e9], "first is an outlier": np.r_[1e9, noise[1:]]}


@pytest.mark.parametrize("name", _hard_runs(2))
def test_streams_agree_with_exact_arithmetic(name):
    assert {e: error for e, error in errors(_hard_runs(30_000)[name], m=100) if not error <= TARGET} == {}


@pytest.mark.parametrize("name", runs(2))
def test_errors_do_not_build_up_over_ten_million_observations(name):
    """These forms are symmetric in time, and the reversed run meets quite other roundings."""
    data = runs(10**7)[name]
    symmetric = [e for e in estimators(1000) if isinstance(e, core.NBM | core.OBM | core.CvM | core.Spectral)]
    backward = data[::-1].copy()
    for estimator in [*symmetric, core.Area(1000, core.F2), core.Area(1000, core.Cosine(1))]:
        forward = numeric.estimate(data, estimator).sigma2
        assert numeric.estimate(backward, estimator).sigma2 == pytest.approx(forward, rel=TARGET), estimator
