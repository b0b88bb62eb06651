from fractions import Fraction

import numpy as np
import pytest

from tavc import numeric
from tavc.core import AR1, NBM, QUADRATIC, BadParameter, NotEnoughData, SampleVariance, Spectral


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
