"""Critical values, and distributions on long runs of few batches."""

import numpy as np
import pytest
from scipy import stats

from tavc import core, symbolic
from tavc.core import AR1, ARMA, NBM, OBM, Area, Spectral
from tavc.symbolic.distributions import whitening


@pytest.mark.parametrize(("m", "value"), [(10, 2.235770), (50, 3.475450), (100, 4.773040)])
def test_known_critical_values(m, value):
    found = symbolic.critical_value(Spectral(m), n=100, level=0.95)
    assert float(found) == pytest.approx(value, abs=6e-7)
    assert float(symbolic.coverage(Spectral(m), n=100, critical=found)) == pytest.approx(0.95, abs=1e-9)


@pytest.mark.parametrize("level", [1e-6, 0.5, 0.95, 1 - 1e-9])
@pytest.mark.parametrize(("m", "n"), [(5, 10), (10, 105), (10**7, 10**9)])
def test_independent_batch_means_have_students_quantile(m, n, level):
    tail = float((1 - core.parse_number(repr(level))) / 2)
    assert float(symbolic.critical_value(NBM(m), n, level=level)) == pytest.approx(
        stats.t.isf(tail, n // m - 1), rel=1e-7
    )


def test_a_tiny_level_keeps_its_digits():
    """Near 0 the statistic has a flat density, so the critical value is proportional to the level."""
    small, tiny = (symbolic.critical_value(OBM(10), 105, AR1(0.9), level=level) for level in (1e-6, 1e-40))
    assert float(tiny) / float(small) == pytest.approx(1e-34, rel=2e-9, abs=0)


def test_a_critical_value_on_dependent_data_covers_in_simulation():
    process, n, runs = ARMA([1, -0.25]), 40, 40_000
    lags = [float(symbolic.autocovariance(process, lag)) for lag in range(n)]
    sigma = np.array(lags)[np.abs(np.subtract.outer(range(n), range(n)))]
    data = np.random.default_rng(1).multivariate_normal(np.zeros(n), sigma, runs)
    estimates = np.sum(data @ symbolic.float_form(OBM(5), n) * data, axis=1)
    t = float(symbolic.critical_value(OBM(5), n, process=process, level=0.9))
    assert np.mean(n * data.mean(axis=1) ** 2 <= t * t * estimates) == pytest.approx(
        0.9, abs=4 * 0.3 / runs**0.5
    )


@pytest.mark.parametrize(
    "process", [core.IID(2), AR1(0.99), ARMA([1, -0.9], [1, 2, 3]), core.MA1(-1)], ids=repr
)
@pytest.mark.parametrize(
    "estimator",
    [
        NBM(12),
        core.PartialBatch(12),
        core.BatchMeans(12, 4),
        core.Combination({NBM(12): 2, NBM(9): -0.5}),
        Area(12, core.F2, overlapping=False),
    ],
    ids=repr,
)
def test_few_statistics_give_what_the_whole_matrix_does(monkeypatch, estimator, process):
    def found():
        return [
            float(symbolic.distribution(estimator, 77, process).quantile(0.3)),
            float(symbolic.coverage(estimator, 77, process, critical=2)),
        ]

    whole = found()
    monkeypatch.setattr(whitening, "_SHORT_RUN", 0)
    monkeypatch.setattr(whitening, "MAX_ORDER", 50)
    assert found() == pytest.approx(whole, rel=1e-8)


@pytest.mark.parametrize(("m", "n"), [(4000, 160_001), (10**8, 10**9)])
def test_a_long_run_has_the_exact_moments(m, n):
    process = ARMA([1.9, -0.9001])
    eigenvalues = symbolic.distribution(NBM(m), n, process).eigenvalues
    assert len(eigenvalues) == n // m - 1
    assert eigenvalues.sum() == pytest.approx(float(symbolic.mean(NBM(m), n, process)), rel=1e-11)
    assert 2 * eigenvalues @ eigenvalues == pytest.approx(
        float(symbolic.variance(NBM(m), n, process)), rel=1e-11
    )


def test_requests_with_no_answer():
    with pytest.raises(core.BadParameter, match=r"negative with probability 0\.04484"):
        symbolic.critical_value(Spectral(8, core.QUADRATIC), 20, level=0.99)
    with pytest.raises(core.BadParameter, match="critical must"):
        symbolic.coverage(NBM(5), 50, critical=-1)
    with pytest.raises(core.BadParameter, match="not both"):
        symbolic.coverage(NBM(5), 50, level=0.9, critical=2)
    with pytest.raises(core.TooLarge, match="2000 batches"):
        symbolic.coverage(NBM(5), 10**5, AR1(0.5))
    with pytest.raises(core.NotExact, match="not normal"):
        symbolic.critical_value(NBM(5), 50, core.EAR1(0.5))
