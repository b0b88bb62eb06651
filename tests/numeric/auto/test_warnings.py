"""Auto's warnings fire where they should, and seldom elsewhere."""

import re

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, EAR1, IID, MA1, MM1

TIME = np.arange(2000)


def said(run):
    return " ".join(numeric.estimate(run).warnings)


@pytest.mark.parametrize("process", [IID(), AR1(0.5), AR1(-0.9), MA1(-0.7), EAR1(0.5)], ids=repr)
def test_false_alarms_are_rare(process):
    rng, count, rate = np.random.default_rng(1), 200, 0.01
    alarms = sum(bool(said(numeric.simulate(process, 2000, rng))) for _ in range(count))
    assert alarms <= count * rate + 3 * (count * rate) ** 0.5


@pytest.mark.parametrize("seed", range(5))
def test_a_short_run_is_told_a_length_that_will_do(seed):
    advice = re.search(
        r"too short.*run about ([\d,]+) observations", said(numeric.simulate(AR1(0.99), 2000, seed))
    )
    assert advice
    needed = int(advice[1].replace(",", ""))
    assert needed < 1000 * 199
    assert "short" not in said(numeric.simulate(AR1(0.99), needed, seed))


@pytest.mark.parametrize("run", [[1, 2], [1, 3, 2], [1, -1] * 10])
def test_a_handful_of_values_is_too_short(run):
    assert "too short" in said(run)


@pytest.mark.parametrize(
    "mean",
    [TIME / 2000, TIME**2.0, TIME > 1000, TIME > 1900, 5 * np.exp(-TIME / 50), 1000 * (TIME == 0)],
    ids=["line", "curve", "step", "late step", "warm-up", "wild start"],
)
def test_a_moving_mean_is_drift(mean):
    assert "drift" in said(mean + numeric.simulate(IID(), 2000, seed=2))


@pytest.mark.parametrize("places", [[2500], [4999], [900, 2000, 4100]])
@pytest.mark.parametrize(("usual", "rare"), [(0, 1), (1, 0), (0.1, 7.3)])
def test_a_few_rare_events_are_too_few(places, usual, rare):
    run = np.full(5000, float(usual))
    run[places] = rare
    assert "too short for its rare events" in said(run)


@pytest.mark.parametrize(("n", "chance"), [(200, 0.5), (5000, 0.02), (5000, 0.98)])
def test_many_events_are_enough(n, chance):
    rng = np.random.default_rng(1)
    assert not any("rare" in said(rng.random(n) < chance) for _ in range(50))


def test_few_runs_of_a_busy_queue_miss_without_a_warning():
    rng = np.random.default_rng(2)
    results = [numeric.estimate(numeric.simulate(MM1(0.9), 10_000, rng)) for _ in range(400)]
    misses = [" ".join(r.warnings) for r in results if not r.interval()[0] <= 9 <= r.interval()[1]]
    assert sum("rare excursion" in text for text in misses) > 0
    assert misses.count("") < 0.05 * len(results)


def test_a_line_without_noise_is_drift():
    assert "drift" in said(range(100))


@pytest.mark.parametrize("run", [[0.1, 0.3] * 500, [1.2] + [1.1, 1.3] * 500, [1, 2, 3, 4] * 250])
def test_a_periodic_run_does_not_drift(run):
    assert said(run) == ""


@pytest.mark.parametrize("n", [2, 1000])
def test_constant_data_give_zero_and_one_warning(n):
    result = numeric.estimate([0.1] * n)
    assert (result.sigma2, result.interval()) == (0, (0.1, 0.1))
    assert len(result.warnings) == 1
    assert "constant" in result.warnings[0]
