import itertools
import pickle
import tracemalloc

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, MM1, BadData, BadParameter, NotEnoughData
from tavc.numeric.runs.warmup import TransientWarning


def settling(n, seed):
    return numeric.simulate(AR1(0.5), n, seed) + 8 * np.exp(-np.arange(n) / (n / 30))


def mser5(run, cuts):
    batches = run[: len(run) // 5 * 5].reshape(-1, 5).mean(axis=1)
    return [batches[d:].var() / len(batches[d:]) for d in cuts]


@pytest.mark.parametrize(("n", "seed"), [(50, 1), (203, 2), (1000, 3), (5004, 4)])
def test_it_is_the_definition(n, seed):
    run = settling(n, seed)
    found = numeric.warmup(run, rule="mser")
    assert found == 5 * np.argmin(mser5(run, range(n // 10 + 1)))
    assert isinstance(found, int)
    assert found.settled


TIME = np.arange(4000)


@pytest.mark.parametrize(
    "mean",
    [
        20 * 0.99**TIME,
        -2 * 0.997**TIME,
        1.0 * (TIME < 700),
        15 * 0.995**TIME * np.cos(TIME / 20),
        50 * (TIME < 3),
    ],
    ids=["decay", "mild decay", "shift within the range", "swings", "wild start"],
)
def test_a_real_transient_is_cut_as_by_mser(mean):
    runs = [mean + numeric.simulate(AR1(0.3), len(TIME), seed) for seed in range(20)]
    ours, plain = (np.array([numeric.warmup(run, rule=rule) for run in runs]) for rule in ("guarded", "mser"))
    assert (ours > 0).all()
    assert (ours <= plain).all()
    assert np.median(ours / plain) == 1


def test_a_peak_after_an_ordinary_start_is_kept():
    run = numeric.simulate(AR1(0.5), len(TIME), seed=1) + 20 * (abs(TIME - 900) < 100)
    assert (numeric.warmup(run), numeric.warmup(run, rule="mser") >= 1000) == (0, True)
    run[:20] += 10
    assert 20 <= numeric.warmup(run) < 800


def test_it_does_not_bias_a_steady_queue_as_mser_does():
    runs = [numeric.simulate(MM1(0.85), 5000, seed) for seed in range(100)]
    ours, plain = (
        np.mean([run[numeric.warmup(run, warn=False, rule=rule) :].mean() - run.mean() for run in runs])
        for rule in ("guarded", "mser")
    )
    assert plain < 5 * ours <= 0


@pytest.mark.parametrize("rule", ["MSER5", None, ["mser"]])
def test_an_unknown_rule(rule):
    with pytest.raises(BadParameter, match="'guarded' or 'mser'"):
        numeric.warmup(range(100), rule=rule)


def test_the_form_level_and_unit_of_the_data_do_not_matter():
    run = settling(1003, 5)
    mixed = [run[0], [], run[1:500], *run[500:600].tolist(), iter(run[600:])]
    forms = [
        run[:, None],
        -run,
        run.tolist(),
        iter(run),
        np.array_split(run, 7),
        mixed,
        run + 1e9,
        run * 1e-200,
        run * 1e200,
    ]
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
