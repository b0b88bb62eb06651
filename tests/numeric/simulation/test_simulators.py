import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy import linalg, stats

from tavc import core, numeric, symbolic
from tavc.core import AR1, ARMA, EAR1, IID, MA1, MM1, NBM, Markov, Stationary
from tavc.numeric.simulation.recursions import banded_cholesky
from tavc.symbolic.processes.models import model_of

# The densities of the last three touch zero: at frequency 0, at π, and to the eighth order.
PROCESSES = [
    IID(),
    IID(4, kurtosis=1),
    IID(2, kurtosis=1.8),
    IID(0.5, kurtosis=9),
    AR1(0.9),
    AR1(-0.5),
    MA1(0.5),
    MA1(-2),
    EAR1(0),
    EAR1(0.85),
    MM1(0.3),
    MM1(0.8),
    ARMA([1, -0.9], [0.5, -0.25]),
    ARMA([], [2]),
    ARMA([0.5, -0.3, 0.6]),
    Markov([[0.5, 0.5, 0], [0, 0.25, 0.75], [0.5, 0, 0.5]], [0, 1, 3]),
    Markov([[0.5, 0.5, 0, 0], [0, 0, 0.25, 0.75], [0, 1, 0, 0], [0, 1, 0, 0]], [99, 0, 1, 5]),
    Stationary([3]),
    Stationary([2, 0, 0.5, 0.25]),
    Stationary([2, -1]),
    Stationary([2, 1]),
    Stationary([70, -56, 28, -8, 1]),
]
each_process = pytest.mark.parametrize("process", PROCESSES, ids=repr)


def mean_of(process):
    return float(model_of(process).mean)


def assert_mean(samples, expected):
    """The samples are independent, or nearly."""
    assert abs(np.mean(samples) - float(expected)) <= 4.5 * stats.sem(samples) + 1e-9


def long_runs(process):
    return numeric.simulate(process, 10**6, seed=1).reshape(200, -1)


@each_process
def test_a_long_run_has_the_exact_moments(process):
    runs = long_runs(process) - mean_of(process)
    assert_mean(runs.mean(axis=1), 0)
    for lag in (0, 1, 2, 3, 6):
        products = runs[:, lag:] * runs[:, : runs.shape[1] - lag]
        assert_mean(products.mean(axis=1), symbolic.autocovariance(process, lag))


@each_process
def test_the_start_is_in_steady_state(process):
    generator = np.random.default_rng(2)
    starts = np.array([numeric.simulate(process, 3, generator) for _ in range(3000)]) - mean_of(process)
    assert_mean(starts[:, 0], 0)
    for i, j in itertools.combinations_with_replacement(range(3), 2):
        assert_mean(starts[:, i] * starts[:, j], symbolic.autocovariance(process, j - i))


@each_process
def test_an_estimate_has_the_exact_variance(process):
    """This depends on the fourth cumulants."""
    estimates = 2 * long_runs(process).reshape(200, -1, 4, 2).mean(axis=3).var(axis=2, ddof=1)
    mean = float(symbolic.mean(NBM(2), n=8, process=process))
    assert_mean(((estimates - mean) ** 2).mean(axis=1), symbolic.variance(NBM(2), n=8, process=process))


@pytest.mark.parametrize("kurtosis", [1, 1.001, 1.8, 2.999, 3, 3 + Fraction(1, 10**40), 3.001, 6, 30])
def test_any_kurtosis(kurtosis):
    runs = long_runs(IID(kurtosis=kurtosis))
    assert_mean((runs**2).mean(axis=1), 1)
    assert_mean((runs**4).mean(axis=1), kurtosis)


@pytest.mark.parametrize(("process", "law"), [(AR1(0.5), "norm"), (EAR1(0.5), "expon"), (MA1(0), "norm")])
def test_the_marginal_law(process, law):
    assert stats.kstest(numeric.simulate(process, 200_000, seed=3)[::40], law).pvalue > 1e-4


def test_a_customer_who_finds_the_queue_empty_waits_exactly_0():
    assert_mean((long_runs(MM1(0.8)) == 0).mean(axis=1), 0.2)


@each_process
def test_the_chunk_size_does_not_change_the_series(process):
    whole = numeric.simulate(process, 40_000, seed=4)
    for size, count in [(1, 50), (7, 50), (20_000, 2)]:
        chunks = list(itertools.islice(numeric.simulate_chunks(process, size, seed=4), count))
        assert np.array_equal(np.concatenate(chunks), whole[: size * count])
    assert not np.array_equal(numeric.simulate(process, 100, seed=5), whole[:100])


def test_writing_to_a_chunk_does_not_change_the_next():
    for process in (AR1(0.9), MA1(1), Stationary([2, 1])):
        chunks = numeric.simulate_chunks(process, 5, seed=1)
        next(chunks)[:] = 99
        assert np.array_equal(next(chunks), numeric.simulate(process, 10, seed=1)[5:])


def test_no_seed_gives_a_new_series():
    assert not np.array_equal(numeric.simulate(IID(), 5), numeric.simulate(IID(), 5))
    assert numeric.simulate(MM1(0.5), 0).shape == (0,)


def test_the_factor_gives_the_covariance_matrix():
    autocovariances, factor = np.array([6.0, -4, 1]), np.eye(30)
    for unit in factor:
        column = autocovariances / np.sqrt(6)
        assert banded_cholesky(unit, column, np.append(column[1:], 0), np.zeros(3))
    assert factor.T @ factor == pytest.approx(linalg.toeplitz(np.pad(autocovariances, (0, 27))), abs=1e-12)
    assert not banded_cholesky(np.ones(30), np.array([1, 0.9]), np.array([0.9, 0]), np.zeros(2))


@pytest.mark.parametrize("coefficients", [[1, -1], [1, -2, 1], [1, -6, 15, -20, 15, -6, 1], [1] * 12])
def test_a_density_that_touches_zero_stays_right_in_a_long_run(coefficients):
    autocovariances = np.correlate(coefficients, coefficients, "full")[len(coefficients) - 1 :]
    late = numeric.simulate(Stationary(autocovariances), 5 * 10**6, seed=6)[-(10**6) :].reshape(200, -1)
    for lag in (0, 1):
        assert_mean((late[:, lag:] * late[:, : late.shape[1] - lag]).mean(axis=1), autocovariances[lag])


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: numeric.simulate("AR1(0.9)", 5), core.BadParameter, "expected a process"),
        (lambda: numeric.simulate(core.parse("AR1(phi)"), 5), core.BadParameter, "symbols"),
        (lambda: numeric.simulate(IID(), -1), core.BadParameter, "n must be a whole number"),
        (lambda: numeric.simulate(IID(), symbolic.n), core.BadParameter, "n must be a number"),
        (lambda: numeric.simulate(IID(), 10**12), core.TooLarge, "chunks"),
        (lambda: numeric.simulate(IID(10**400), 5), core.TooLarge, "doubles"),
        (lambda: numeric.simulate(IID(), 5, seed=-1), core.BadParameter, "seed"),
        (lambda: numeric.simulate_chunks(IID(), seed="one"), core.BadParameter, "seed"),
        (lambda: numeric.simulate_chunks(IID(), size=0), core.BadParameter, "size must be"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
