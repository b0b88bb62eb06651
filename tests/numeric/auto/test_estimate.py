"""Auto's estimate: its levels, its invariances and its accuracy."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from tavc import numeric
from tavc.core import AR1, IID, MA1, MM1, OBM, Autoregressive, BatchMeans, NotEnoughData
from tavc.numeric.auto import models
from tavc.numeric.auto.forecast import SPAN, coarsen
from tavc.numeric.streaming.inspection import level_estimates

NOISE = numeric.simulate(IID(), 3001, seed=1)
TIME = np.arange(len(NOISE))
RUNS = {
    "independent": NOISE,
    "slow": numeric.simulate(AR1(0.99), 3001, seed=2),
    "antithetic": numeric.simulate(AR1(-0.9), 3001, seed=3),
    "queue": numeric.simulate(MM1(0.8), 3001, seed=4),
    "walk": NOISE.cumsum(),
    "differenced": np.diff(NOISE),
    "line": TIME / 7,
    "bump": np.sin(np.pi * TIME / 3000) ** 2,
    "wave": np.sin(TIME / 3),
    "alternating": np.resize([0.1, 0.3], 3001),
    "spike first": np.append(1e9, NOISE),
    "spike last": np.append(np.zeros(3000), 1),
}


def batch_means(run, m, shift):
    means = np.lib.stride_tricks.sliding_window_view(run - run.mean(), m)[::shift].mean(axis=1)
    return len(run) * (means**2).mean() / (len(run) / m - 1)


@pytest.mark.parametrize("n", [255, 256, 257, 1024, 5003, 20_000])
def test_every_compiled_level_is_batch_means(n):
    run = numeric.simulate(MM1(0.8), n, seed=n)
    running = numeric.stream()
    running.extend(run)
    estimates = level_estimates(running)
    assert {BatchMeans(1, 1), BatchMeans(7, 1), BatchMeans(7 * 32, 32)} <= set(estimates)
    for estimator, value in estimates.items():
        assert value == pytest.approx(batch_means(run, estimator.m, estimator.shift), rel=1e-10)


def test_the_profile_is_exact_and_holds_the_batch_size():
    run = np.round(10 * RUNS["queue"][:300]).astype(int).tolist()
    result = numeric.estimate(run, number=Fraction)
    assert [m for m, _ in result.scales] == [1, 2, 4, 8, 16, 32, 64, 128]
    assert result.batch_size in dict(result.scales)
    for m, value in result.scales:
        assert value == numeric.estimate(run, BatchMeans(m, max(m // 4, 1)), Fraction).sigma2


@pytest.mark.parametrize("name", RUNS)
def test_doubles_agree_with_exact_arithmetic(name):
    double, exact = numeric.estimate(RUNS[name]), numeric.estimate(RUNS[name], number=Fraction)
    assert isinstance(exact.sigma2, Fraction)
    assert double.sigma2 == pytest.approx(float(exact.sigma2), rel=1e-10, abs=0)
    assert (double.batch_size, double.warnings) == (exact.batch_size, exact.warnings)


def test_mpmath_numbers_agree_with_fractions():
    with mpmath.workdps(50):
        precise = numeric.estimate(NOISE[:200], number=mpmath.mpf).sigma2
        exact = numeric.estimate(NOISE[:200], number=Fraction).sigma2
        assert abs(precise * exact.denominator / exact.numerator - 1) < 1e-45


def test_a_smooth_run_survives_a_low_precision():
    with mpmath.workprec(20):
        assert numeric.estimate(RUNS["bump"][:1500], number=mpmath.mpf).sigma2 > 0


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=300))
def test_shifting_changes_nothing_and_scaling_squares(values):
    run = np.array(values, dtype=float)
    result = numeric.estimate(run)
    assert (result.sigma2 > 0) == (len(set(values)) > 1)
    assert 1 <= result.dof <= len(run) - 1
    for other, factor in [
        (run + 1e9, 1),
        (-run, 1),
        (run * 2.0**-300, 2.0**-600),
        (run * 2.0**300, 2.0**600),
    ]:
        moved = numeric.estimate(other)
        assert (moved.sigma2, moved.warnings) == (result.sigma2 * factor, result.warnings)


def test_it_starts_from_two_observations_as_the_sample_variance():
    assert numeric.estimate([1, 2]).sigma2 == pytest.approx(0.5)
    assert numeric.estimate([1, 3, 2]).sigma2 == pytest.approx(1)
    with pytest.raises(NotEnoughData):
        numeric.estimate([1])


def test_chunks_results_and_pickles_on_the_way_change_nothing():
    running = numeric.stream()
    for chunk in np.split(RUNS["queue"], [2, 255, 256, 1025, 2048]):
        running.extend(chunk)
        running.result()
        running = pickle.loads(pickle.dumps(running))
    assert running.result() == numeric.estimate(RUNS["queue"])


def test_memory_does_not_grow():
    running = numeric.stream()
    running.extend(NOISE[:256])
    before = len(pickle.dumps(running))
    running.extend(np.resize(NOISE, 2**20))
    assert len(pickle.dumps(running)) < before + 100 < 50_000


@pytest.mark.parametrize("counter", ["waiting", "absorbed"])
def test_a_saved_state_with_wrong_counters_is_refused(counter):
    running = numeric.stream()
    running.extend(NOISE)
    getattr(running._ledger.kernels[0].state, counter)[3] += 2
    with pytest.raises(ValueError, match="counters"):
        pickle.loads(pickle.dumps(running))


def fitted(rho):
    fits = np.empty((3, models.MODELS))
    models.fit_models(np.array(rho), 1000, fits, np.empty(7))
    return fits[models.GAIN], fits[models.NOISE], 1000 * np.log(fits[models.ERROR] / fits[models.ERROR, 6])


def test_the_forecast_is_the_autocorrelation_of_sums():
    roots = np.array([0.99, -0.9, 0.5, 0.9j, -0.9j, 0.2])
    recursion = np.poly(roots)
    response = scipy.signal.lfilter([1], recursion, np.eye(1, 5000)[0])
    covariances = np.correlate(response, response, "full")[4999:]
    rho, variance = covariances[:SPAN] / covariances[0], covariances[0]
    for width in (2, 4, 8, 16, 32, 64):
        variance *= 2 * coarsen(rho, recursion, np.empty(SPAN))
        sums = np.convolve(response, np.ones(width))
        wanted = [sums[h * width :] @ sums[: len(sums) - h * width] for h in range(7)]
        assert variance * rho[:7] == pytest.approx(wanted, rel=1e-9)


def test_the_models_solve_the_yule_walker_equations():
    rho = np.array([1, 0.45, 0.2, 0.15, 0.05, 0.1, -0.05])
    gain, _, misfit = fitted(rho)
    errors = []
    for order in range(1, 7):
        phis = scipy.linalg.solve_toeplitz(rho[:order], rho[1 : order + 1])
        errors.append(1 - phis @ rho[1 : order + 1])
        assert gain[order] == pytest.approx(errors[-1] / (1 - phis.sum()) ** 2)
    assert misfit[1:7] == pytest.approx(1000 * np.log(np.array(errors) / errors[-1]))


def test_the_true_model_has_no_misfit_and_its_textbook_noise():
    gain, noise, misfit = fitted(0.9 ** np.arange(7))
    assert (gain[1], noise[1], misfit[1]) == pytest.approx((19, (2 + 4 * 19) / 1000, 0), abs=1e-6)
    gain, _, misfit = fitted([1, 0.4, 0, 0, 0, 0, 0])
    assert (gain[models.MOVING_AVERAGE], misfit[models.MOVING_AVERAGE]) == pytest.approx((1.8, 0), abs=1e-6)


def two_scales(n, rng):
    return numeric.simulate(AR1(0.5), n, rng) + 0.1 * numeric.simulate(AR1(0.99), n, rng)


def oscillating(n, rng):
    return scipy.signal.lfilter([1], [1, -1.6, 0.8], rng.standard_normal(n + 500))[500:]


def echo(n, rng):
    noise = rng.standard_normal(n + 20)
    return noise[20:] - 0.5 * noise[:-20]


def initial_monotone_sequence(run):
    centred = run - run.mean()
    covariances = scipy.signal.correlate(centred, centred, method="fft")[len(run) - 1 :] / len(run)
    pairs = covariances[0::2] + covariances[1::2]
    return 2 * np.minimum.accumulate(pairs[: (pairs > 0).argmin()]).sum() - covariances[0]


@pytest.mark.parametrize(
    ("source", "sigma2"),
    [
        (IID(), 1),
        (AR1(0.9), 19),
        (AR1(-0.9), 1 / 19),
        (MA1(-0.5), 0.25),
        (two_scales, 3 + 1.99),
        (oscillating, 25),
        (echo, 0.25),
    ],
)
def test_its_squared_error_is_below_that_of_geyers_estimator(source, sigma2):
    n, rng = 50_000, np.random.default_rng(6)
    runs = (source(n, rng) if callable(source) else numeric.simulate(source, n, rng) for _ in range(200))
    estimates = np.array([(numeric.estimate(run).sigma2, initial_monotone_sequence(run)) for run in runs])
    ours, theirs = ((estimates - sigma2) ** 2).mean(axis=0)
    assert ours < theirs


def test_the_interval_covers():
    rng, count = np.random.default_rng(7), 600
    results = [numeric.estimate(numeric.simulate(AR1(0.8), 5000, rng)) for _ in range(count)]
    covered = np.mean([low <= 0 <= high for low, high in (result.interval() for result in results)])
    assert covered == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / count) ** 0.5)


def test_the_interval_covers_on_a_busy_queue():
    rng, count = np.random.default_rng(7), 600
    intervals = [numeric.estimate(numeric.simulate(MM1(0.9), 10_000, rng)).interval() for _ in range(count)]
    assert np.mean([low <= 9 <= high for low, high in intervals]) > 0.9


def test_only_the_side_of_the_long_tail_is_lengthened():
    result, mirrored = numeric.estimate(RUNS["queue"]), numeric.estimate(-RUNS["queue"])
    low, high = result.interval(0.9)
    assert result.mean - low == pytest.approx(scipy.stats.t.ppf(0.95, result.dof) * result.standard_error)
    assert high - result.mean == pytest.approx(result.half_width(0.9))
    assert result.half_width(0.9) > 1.1 * (result.mean - low)
    assert mirrored.interval(0.9) == (-high, -low)
    low, high = numeric.estimate(RUNS["queue"], OBM(100)).interval()
    assert (low + high) / 2 == pytest.approx(result.mean)


@pytest.mark.parametrize(
    ("period", "size"), [(24, 0.5), (24, 1), (24, 3), (24, 10), (168, 2), (12, 1), (7, 2)]
)
def test_a_wave_adds_nothing(period, size):
    wave, rng = size * np.sin(2 * np.pi * np.arange(100_000) / period), np.random.default_rng(9)
    estimates = [
        numeric.estimate(wave + numeric.simulate(AR1(0.5), len(wave), rng)).sigma2 for _ in range(30)
    ]
    assert np.mean(estimates) == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize(("process", "sigma2"), [(AR1(-0.8), 1 / 9), (AR1(0.5), 3), (IID(), 1)], ids=repr)
def test_it_beats_the_autoregressive_rule_on_that_rules_own_ground(process, sigma2):
    rng = np.random.default_rng(10)
    runs = [numeric.simulate(process, 10_000, rng) for _ in range(150)]
    ours, theirs = (
        np.mean([(numeric.estimate(run, estimator).sigma2 - sigma2) ** 2 for run in runs])
        for estimator in (None, Autoregressive())
    )
    assert ours < theirs


def test_an_effective_sample_size_above_n_is_reported_as_it_is():
    result = numeric.estimate(numeric.simulate(AR1(-0.9), 100_000, seed=8))
    assert result.effective_sample_size == pytest.approx(19 * result.n, rel=0.15)
    assert result.warnings == ()
