import itertools
import pickle
import tracemalloc

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, BadData, NotEnoughData
from tavc.numeric.runs.warmup import TransientWarning


def settling(n, seed):
    return numeric.simulate(AR1(0.5), n, seed) + 8 * np.exp(-np.arange(n) / (n / 30))


def mser5(run, cuts):
    batches = run[: len(run) // 5 * 5].reshape(-1, 5).mean(axis=1)
    return [batches[d:].var() / len(batches[d:]) for d in cuts]


@pytest.mark.parametrize(("n", "seed"), [(50, 1), (203, 2), (1000, 3), (5004, 4)])
def test_it_is_the_definition(n, seed):
    run = settling(n, seed)
    found = numeric.warmup(run)
    assert found == 5 * np.argmin(mser5(run, range(n // 10 + 1)))
    assert isinstance(found, int)
    assert found.settled


def test_the_form_level_and_unit_of_the_data_do_not_matter():
    run = settling(1003, 5)
    mixed = [run[0], [], run[1:500], *run[500:600].tolist(), iter(run[600:])]
    forms = [run.tolist(), iter(run), np.array_split(run, 7), mixed, run + 1e9, run * 1e-200, run * 1e200]
    assert {numeric.warmup(form) for form in forms} == {numeric.warmup(run)}


def test_a_late_cut_is_right_to_its_spacing():
    run = numeric.simulate(AR1(0.5), 3_000_000, seed=6)
    run[:1_000_003] += 5
    assert abs(numeric.warmup(run) - 1_000_003) <= 5 * 3**2


def test_a_long_source_is_read_in_bounded_memory():
    chunk = numeric.simulate(AR1(0.5), 100_000, seed=7)
    tracemalloc.start()
    found = numeric.warmup(itertools.chain([[1000.0] * 100], itertools.repeat(chunk, 200)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 100 <= found < len(chunk)
    assert peak < 200 * chunk.nbytes / 6


@pytest.mark.parametrize(
    "mean", [np.linspace(0, 10, 2000), 5.0 * (np.arange(2000) > 1500)], ids=["line", "step"]
)
def test_it_says_when_the_whole_run_is_transient(mean):
    with pytest.warns(TransientWarning, match="whole run"):
        found = numeric.warmup(mean + numeric.simulate(AR1(0), 2000, seed=8))
    assert found <= 1000
    assert not found.settled
    assert pickle.loads(pickle.dumps(found)).warnings == found.warnings


def test_steady_runs_are_settled():
    assert all(numeric.warmup(numeric.simulate(AR1(0.8), 2000, seed)).settled for seed in range(100))
    assert numeric.warmup([0.1] * 100) == 0


def test_too_few_values():
    with pytest.raises(NotEnoughData, match="at least 50"):
        numeric.warmup(range(49))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([[1.0] * 60, [2.0, np.nan]], "position 61.*NaN"),
        ([1.0] * 60 + ["x"], "position 60.*text"),
        (np.zeros((60, 2)), "1-D"),
        (np.ma.masked_equal(np.arange(60.0), 3), "masked"),
        ("run.csv", "not str"),
        (3.0, "not float"),
        ([1.7e308] * 60, "overflow"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(BadData, match=message):
        numeric.warmup(data)
