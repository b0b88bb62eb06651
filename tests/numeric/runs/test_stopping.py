import itertools

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, IID, MM1, OBM, BadParameter, NotEnoughData


def source(process, seed=1, size=1000):
    return numeric.simulate_chunks(process, size, seed)


def test_it_stops_near_the_length_that_theory_gives():
    result = numeric.run_until(source(AR1(0.5)), half_width=0.01, level=0.99)
    assert result.half_width(0.99) <= 0.01
    assert result.n == pytest.approx(3 * (2.576 / 0.01) ** 2, rel=0.15)
    assert result == numeric.estimate(numeric.simulate(AR1(0.5), result.n, seed=1))


def test_a_relative_width_suits_a_negative_mean():
    result = numeric.run_until((chunk - 10 for chunk in source(IID())), half_width=0.001, relative=True)
    assert 0.009 < result.half_width() <= 0.001 * abs(result.mean)


def test_values_and_chunks_agree_and_no_spare_value_is_drawn():
    run = numeric.simulate(AR1(0.5), 20_000, seed=1)
    values = iter(run.tolist())
    result = numeric.run_until(values, 0.05)
    assert result == numeric.run_until(source(AR1(0.5), size=777), 0.05) == numeric.run_until(run, 0.05)
    assert next(values) == run[result.n]


def test_the_least_and_the_greatest_n():
    assert numeric.run_until(source(IID()), 10).n == 1000
    assert numeric.run_until(source(IID()), 10, min_n=2345).n == 2345
    for max_n in (500, 5432):
        result = numeric.run_until(source(IID()), 1e-6, max_n=max_n)
        assert result.n == max_n
        assert "not reached" in result.warnings[0]
        assert "max_n" in result.warnings[0]


@pytest.mark.parametrize(("half_width", "min_n"), [(1e-6, None), (10, 5000)])
def test_a_source_that_ends_first(half_width, min_n):
    result = numeric.run_until(numeric.simulate(IID(), 1500, seed=2), half_width, min_n=min_n)
    assert result.n == 1500
    assert "the source ended" in result.warnings[0]


def test_an_empty_source():
    with pytest.raises(NotEnoughData):
        numeric.run_until([], 1)


def test_a_constant_start_or_a_short_run_does_not_stop_it():
    assert numeric.run_until(itertools.chain([[0.0] * 3000], source(IID())), 10).n > 3000
    assert numeric.run_until(source(AR1(0.99)), 10).n > 5000


def test_it_waits_until_the_estimator_is_defined():
    result = numeric.run_until(source(IID()), 1e9, estimator=OBM(2000))
    assert (result.estimator, result.n > 2000) == (OBM(2000), True)


def test_coverage_and_length_on_a_queue():
    count, ideal = 300, 1976 * (1.96 / 0.8) ** 2
    results = [numeric.run_until(source(MM1(0.8), seed, 2**13), 0.2, True) for seed in range(count)]
    covered = np.mean([low <= 4 <= high for low, high in (r.interval() for r in results)])
    assert covered > 0.93 - 2 * (0.93 * 0.07 / count) ** 0.5
    assert all(r.half_width() <= 0.2 * r.mean for r in results)
    assert np.mean([r.n for r in results]) < 2.5 * ideal


@pytest.mark.parametrize(("estimator", "least", "most"), [(None, 1.01, 1.4), (OBM(100), 1.9, 2.2)])
def test_it_goes_on_past_a_narrow_first_look(estimator, least, most):
    run = numeric.simulate(IID(), 10_000, seed=3)
    target = 1.1 * numeric.estimate(run[:1000], estimator).half_width()
    assert least <= numeric.run_until(run, target, estimator=estimator).n / 1000 <= most
    for result in (
        numeric.run_until(run[:1001], target, estimator=estimator),
        numeric.run_until(run, target, max_n=1001, estimator=estimator),
    ):
        assert (result.n, result.warnings) == (1001, ())


def test_a_single_column_is_a_series():
    run = numeric.simulate(IID(), 3000, seed=3)
    assert numeric.run_until(run[:, None], 0.05) == numeric.run_until(run, 0.05)


@pytest.mark.parametrize(
    "options",
    [
        {"half_width": 0},
        {"half_width": np.nan},
        {"half_width": "0.1"},
        {"level": 95},
        {"min_n": 1},
        {"max_n": 10.5},
        {"min_n": 100, "max_n": 50},
    ],
    ids=str,
)
def test_bad_options_are_named_before_anything_is_drawn(options):
    values = itertools.count()
    with pytest.raises(BadParameter, match=next(iter(options))):
        numeric.run_until(values, **{"half_width": 1, **options})
    assert next(values) == 0


def test_one_rare_event_does_not_end_the_run():
    run = np.random.default_rng(1).random(200_000) < 0.001
    result = numeric.run_until(run, half_width=0.01)
    assert round(result.n * result.mean) >= 8


def test_a_level_in_the_place_of_relative_is_refused():
    with pytest.raises(ValueError, match="relative must be True or False"):
        numeric.run_until([1, 2, 3], 0.1, 0.9)
