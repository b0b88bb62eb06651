from fractions import Fraction

import mpmath
import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, NBM, QUADRATIC, BadData, BadParameter, NotEnoughData, SampleVariance, Spectral


def chains(lengths, shifts, rng):
    runs = [numeric.simulate(AR1(0.7), n, rng) + shift for n, shift in zip(lengths, shifts, strict=True)]
    return numeric.pool(map(numeric.estimate, runs))


def test_unequal_runs_are_weighted_by_their_lengths_exactly():
    first, second = (
        numeric.estimate(run, NBM(2), Fraction) for run in ([1, 3, 2, 6, 4, 8, 5, 3], [2, 4, 7, 1])
    )
    pooled = numeric.pool([first, second])
    assert (pooled.n, pooled.mean, pooled.sigma2) == (
        12,
        Fraction(46, 12),
        (8 * Fraction(16, 3) + 4 * 1) / 12,
    )
    assert pooled.variance == (36 + 21) / Fraction(10)


def test_like_runs_add_their_degrees_of_freedom_and_effective_sizes():
    one = numeric.estimate(numeric.simulate(AR1(0.5), 1000, seed=1), NBM(100))
    pooled = numeric.pool([one] * 4)
    assert (pooled.dof, pooled.effective_sample_size) == pytest.approx((36, 4 * one.effective_sample_size))
    assert pooled.standard_error == pytest.approx(one.standard_error / 2)
    assert numeric.pool([one]) is one


def test_a_shifted_chain_is_named_and_does_not_raise_the_effective_size():
    pooled = chains([2000, 500, 4000], [0, 1, 0], np.random.default_rng(2))
    assert "disagree: the mean of run 2 " in pooled.warnings[0]
    assert pooled.effective_sample_size < pooled.n / 3


def test_chains_of_one_process_seldom_disagree():
    rng, count, rate = np.random.default_rng(3), 200, 0.002
    pools = [chains([2000, 500, 4000], [0, 0, 0], rng) for _ in range(count)]
    assert sum("disagree" in " ".join(p.warnings) for p in pools) <= count * rate + 3 * (count * rate) ** 0.5


def test_constant_runs_disagree_only_if_they_differ():
    low, high = numeric.estimate([0.1] * 7), numeric.estimate([0.2] * 9)
    same = numeric.pool([low, numeric.estimate([0.1] * 30)])
    assert (same.interval(), len(same.warnings)) == ((0.1, 0.1), 1)
    assert "disagree" in numeric.pool([low, high]).warnings[0]


def test_each_kind_of_warning_is_passed_on_once():
    runs = [numeric.simulate(AR1(0.9), n, seed=4) for n in (10_000, 100, 200)]
    (warning,) = numeric.pool(map(numeric.estimate, runs)).warnings
    assert warning.startswith("Run 2 (and 1 more of the 3): The run is too short")


def test_a_negative_estimate_is_not_hidden():
    negative = numeric.estimate([1, -1] * 4, Spectral(2, QUADRATIC))
    pooled = numeric.pool([negative, negative])
    assert pooled.sigma2 == negative.sigma2 < 0
    assert "negative" in pooled.warnings[0]


@pytest.mark.parametrize("scale", [2.0**-400, 2.0**400])
def test_the_unit_does_not_matter(scale):
    runs = np.array([1.0, 2, 4, 3]), np.array([91.0, 92, 95])
    plain, scaled = (
        numeric.pool(numeric.estimate(s * r, SampleVariance()) for r in runs) for s in (1, scale)
    )
    assert (scaled.sigma2, scaled.dof) == (plain.sigma2 * scale**2, plain.dof)
    assert "disagree" in scaled.warnings[0]


def test_bad_input():
    result = numeric.estimate([1, 2, 4])
    with pytest.raises(NotEnoughData):
        numeric.pool([])
    for bad in (result, [[1, 2, 3]], [result, numeric.estimate([1, 2], number=Fraction)]):
        with pytest.raises(BadParameter):
            numeric.pool(bad)


def test_a_table_of_chains_is_pooled():
    chains = numeric.table({"a": [1, 3, 2, 6], "b": [2, 4, 7, 1, 5]})
    assert numeric.pool(chains) == numeric.pool([chains["a"], chains["b"]])


def ar1(phi, shape, rng):
    x = rng.normal(size=shape)
    for t in range(1, shape[1]):
        x[:, t] = phi * x[:, t - 1] + (1 - phi * phi) ** 0.5 * x[:, t]
    return x


def variance_of_sum(phi, n):
    return n + 2 * sum((n - lag) * phi**lag for lag in range(1, n))


@pytest.mark.parametrize("number", [float, Fraction, mpmath.mpf])
def test_the_spread_between_runs_counts_if_it_is_larger(number):
    runs = [numeric.estimate(run, NBM(2), number) for run in ([1, 3, 2, 6], [5, 7, 9, 7], [0, 2, 4, 2])]
    pooled, within = numeric.pool(runs), numeric.pool(runs, between=False)
    assert (float(within.sigma2), within.dof) == pytest.approx((4, 3))
    assert (float(pooled.mean), float(pooled.sigma2)) == pytest.approx((4, 28))
    assert pooled.dof == pytest.approx(1 / ((6 / 7) ** 2 / 2 + (1 / 7) ** 2 / 3))
    assert float(pooled.variance) == pytest.approx(86 / 11)
    assert {type(pooled.mean), type(pooled.sigma2), type(pooled.variance)} == {number}


def test_fractions_beyond_a_doubles_range():
    runs, unit = ([1, 3, 2, 6], [5, 7, 9, 7]), Fraction(10) ** 400
    plain, scaled = (
        numeric.pool(numeric.estimate([s * x for x in run], NBM(2), Fraction) for run in runs)
        for s in (1, unit)
    )
    assert (scaled.sigma2, scaled.dof) == (plain.sigma2 * unit**2, plain.dof)


def test_a_spread_that_overflows_is_an_error():
    runs = [numeric.estimate([x, x]) for x in (1e200, -1e200)]
    with pytest.raises(BadData, match="overflow"):
        numeric.pool(runs)


@pytest.mark.parametrize("phi", [-0.9, 0, 0.95])
@pytest.mark.parametrize("lengths", [[1], [2], [20], [1, 3, 60]])
def test_many_short_runs_give_the_true_error_and_get_no_blame(phi, lengths):
    lengths = lengths * (3000 // len(lengths))
    draws = ar1(phi, (3000, max(lengths)), np.random.default_rng(5))
    pooled = numeric.chains([run[:n] for run, n in zip(draws, lengths, strict=True)])
    truth = sum(variance_of_sum(phi, n) for n in lengths) ** 0.5 / sum(lengths)
    assert pooled.standard_error == pytest.approx(truth, rel=4 / (2 * pooled.dof) ** 0.5)
    assert pooled.dof > 1000
    assert [warning[:22] for warning in pooled.warnings] == ["The runs are too short"] * (max(lengths) > 1)


def test_without_the_spread_short_runs_are_said_to_need_it():
    draws = ar1(0.95, (100, 20), np.random.default_rng(6))
    assert "between=True" in numeric.chains(draws, between=False).warnings[0]


def test_copies_of_a_short_run_do_not_give_an_error_of_zero():
    one = numeric.estimate([0.1, 0.7, 0.2])
    assert numeric.pool([one] * 50).sigma2 == pytest.approx(one.sigma2)


@pytest.mark.parametrize(("count", "n", "phi"), [(100, 10, 0), (4, 30, 0.99), (4, 500, 0.5), (100, 100, 0.3)])
def test_false_alarms_keep_to_their_rate(count, n, phi):
    trials, rate = 400, 0.002
    table = numeric.chains(ar1(phi, (count, n, trials), np.random.default_rng(7)))
    alarms = sum("disagree" in " ".join(result.warnings) for result in table.values())
    assert alarms <= trials * rate + 3 * (trials * rate) ** 0.5


def test_chains_in_two_modes_are_covered_and_flagged():
    draws = ar1(0.5, (4, 1000), np.random.default_rng(8)) + np.array([[3], [3], [3], [-3]])
    pooled = numeric.chains(draws)
    assert pooled.interval()[0] < 0
    assert pooled.dof == pytest.approx(3, abs=0.01)
    assert pooled.effective_sample_size < 4
    assert "disagree" in pooled.warnings[0]


def test_skewness_is_that_of_the_pooled_mean():
    one = numeric.estimate(np.random.default_rng(9).exponential(size=500) ** 3)
    assert one.skewness > 0
    assert numeric.pool([one] * 4).skewness == pytest.approx(one.skewness / 2)
