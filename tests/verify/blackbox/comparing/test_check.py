import json
import math
import time
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

from tavc import core, numeric, symbolic, verify
from tavc.core import NBM, OBM, QUADRATIC, TUKEY_HANNING, Combination, SampleVariance, Spectral
from tavc.verify.plots.comparison import comparison

KINDS = {type(example): example for example in core.examples()}


@pytest.mark.parametrize("estimator", KINDS.values(), ids=repr)
def test_every_estimator_passes_and_a_millionth_more_fails(estimator):
    form = cache(lambda n: symbolic.float_form(estimator, n))

    def right(y):
        return y @ form(len(y)) @ y if estimator.is_quadratic else numeric.estimate(y, estimator).sigma2

    assert verify.check(right, estimator, n=15).ok
    assert "constant factor" in verify.check(lambda y: right(y) * (1 + 1e-6), estimator, n=15).diagnosis


FAULTS = {
    "n for n − 1": (
        lambda h, y: h.obm(y) * (len(y) - 1) / len(y),
        OBM(4),
        "constant factor: it is (n − 1)/n",
    ),
    "near miss": (lambda h, y: h.obm(y) * (1 + 1e-8), OBM(4), "constant factor: it is 1.00000001"),
    "tiny": (lambda h, y: h.obm(y) * 1e-30, OBM(4), "constant factor: it is 1e-30"),
    "of the mean": (lambda h, y: h.obm(y) / len(y), OBM(4), "variance of the mean"),
    "sign": (lambda h, y: -h.obm(y), OBM(4), "sign is wrong"),
    "root": (lambda h, y: h.obm(y) ** 0.5, OBM(4), "square root"),
    "m + 1": (lambda h, y: h.obm(y, 5), OBM(4), "off by one: m is 5, not 4"),
    "lags": (lambda h, y: h.spectral(y, 3), Spectral(4), "lags is m − 1"),
    "2m": (lambda h, y: h.obm(y, 8), OBM(4), "batch size is 8"),
    "last batch": (lambda h, y: h.obm(y, batches=slice(-1)), OBM(4), "only at the end"),
    "first value": (lambda h, y: h.obm(y[1:]), OBM(4), "only at the start"),
    "leftovers": (lambda h, y: h.nbm(y[len(y) % 4 :]), NBM(4), "edge is handled differently"),
    "centring": (lambda h, y: h.spectral(y, centre=False), Spectral(4), "centring differs"),
    "another": (lambda h, y: h.nbm(y), OBM(4), "Identified as NBM(4)"),
    "clamped": (lambda h, y: max(0, h.indefinite(y)), Spectral(4, QUADRATIC), "clamped"),
    "absolute": (lambda h, y: abs(h.indefinite(y)), Spectral(4, QUADRATIC), "made positive"),
    "epsilon": (lambda h, y: h.obm(y) + 1e-20, OBM(4), "scaled by 1e-6"),
    "float32": (lambda h, y: np.float32(h.obm(y)), OBM(4), "single precision"),
    "rounded": (lambda h, y: round(h.obm(y), 2), OBM(4), "rounds its result"),
    "zero": (lambda h, y: 0, OBM(4), "is not OBM(4)"),
}


AT_LENGTH = ["n for n − 1", "near miss", "lags", "last batch", "leftovers", "clamped"]


@pytest.mark.parametrize(
    ("name", "n"), [*((name, 19) for name in FAULTS), *((name, 1001) for name in AT_LENGTH)]
)
def test_a_fault_is_diagnosed_and_shown(by_hand, name, n):
    function, estimator, words = FAULTS[name]
    verdict = verify.check(lambda y: function(by_hand, y), estimator, n=n)
    assert verdict.ok is False and not verdict
    assert words in verdict.diagnosis
    example = verdict.counterexample
    data = np.array(example.data, dtype=float)
    assert example.got == float(function(by_hand, data)) != float(example.expected)
    assert float(example.expected) == pytest.approx(
        numeric.estimate(data, estimator).sigma2, rel=1e-12, abs=0
    )
    json.dumps(verdict.to_dict(), allow_nan=False)


def test_the_failing_input_is_small_and_its_value_exact():
    example = verify.check(np.var, SampleVariance(), n=1000).counterexample
    assert len(example.data) == 4
    mean = Fraction(sum(example.data), 4)
    assert example.expected == sum((y - mean) ** 2 for y in example.data) / 3


def test_a_long_series_is_checked_without_a_matrix(by_hand):
    verdict = verify.check(by_hand.obm, OBM(4), n=21_000)
    assert verdict.ok and verdict.matrix is None and verdict.error < 1e-9
    assert "off by one" in verify.check(by_hand.obm, OBM(5), n=21_000).diagnosis
    assert not verify.check(lambda y: by_hand.obm(y[1:]), OBM(4), n=21_000).ok


def test_a_clamp_is_found_where_only_a_narrow_band_is_negative(by_hand):
    def hanning(y):
        return by_hand.spectral(y, 12, lambda t: (1 + math.cos(math.pi * t)) / 2)

    assert verify.check(hanning, Spectral(12, TUKEY_HANNING), n=500).ok
    assert (
        "clamped" in verify.check(lambda y: max(0, hanning(y)), Spectral(12, TUKEY_HANNING), n=500).diagnosis
    )


def test_the_default_lengths_have_leftovers(by_hand):
    def from_the_end(y):
        return by_hand.nbm(y[len(y) % 4 :])

    assert verify.check(from_the_end, NBM(4), n=20).ok
    assert not verify.check(from_the_end, NBM(4)).ok
    assert verify.check(from_the_end, NBM(4), n=[20, 21, 22]).lengths == (20, 21)


@pytest.mark.parametrize("scale", ["1/n", Fraction(1, 23), 1 / symbolic.n, lambda n: Fraction(1, n)])
def test_a_standard_error(by_hand, scale):
    def error(y):
        return math.sqrt(by_hand.indefinite(y) / len(y))

    assert verify.check(error, "Spectral(4, QUADRATIC)", n=23, scale=scale, is_root=True).ok


def test_a_negative_root_fails(by_hand):
    assert not verify.check(lambda y: -(by_hand.obm(y) ** 0.5), OBM(4), n=20, is_root=True).ok


def test_single_precision_passes_only_when_allowed(by_hand):
    assert verify.check(lambda y: by_hand.obm(y.astype("f4")), OBM(4), n=23, rtol=1e-4).ok


@pytest.mark.parametrize(
    "arguments",
    [
        {"estimator": OBM(40)},
        {"estimator": OBM},
        {"estimator": "OBM(m)"},
        {"estimator": "AR1(0.5)"},
        {"scale": 0},
        {"scale": "1/m", "estimator": SampleVariance()},
        {"rtol": 1},
        {"n": []},
        {"n": 10**9},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=r"\w"):
        verify.check(np.var, **{"estimator": OBM(4), "n": 20, **arguments})


def test_the_picture_shows_both_matrices_and_their_difference(by_hand):
    lugsail = Combination({OBM(4): 2, OBM(2): -1})
    verdict = verify.check(by_hand.obm, lugsail, n=12)
    axes = Figure().subplots(1, 3)
    assert verdict.plot(axes) is axes
    found, expected, difference = (panel.images[0].get_array() for panel in axes)
    assert np.allclose(found, symbolic.float_form(OBM(4), 12))
    assert np.allclose(expected, symbolic.float_form(lugsail, 12))
    assert np.allclose(difference, found - expected)
    assert "<table>" in verdict._repr_html_() and "data:image/png" in verdict._repr_html_()


def test_rounding_is_not_drawn_as_a_difference():
    axes = comparison(Figure().subplots(1, 3), np.eye(3) + 1e-15, np.eye(3))
    assert axes[2].get_title() == "no difference"
    with pytest.raises(core.BadParameter):
        comparison(axes, np.eye(3), np.eye(4))


def test_the_default_lengths_reach_past_a_buffer(by_hand):
    verdict = verify.check(lambda y: by_hand.obm(y[-1024:]), OBM(4))
    assert not verdict.ok and verdict.lengths[-1] > 1024
    assert verify.check(by_hand.obm, OBM(4)).lengths == verdict.lengths


def test_slow_code_is_not_failed_for_the_long_length(by_hand):
    verdict = verify.check(lambda y: by_hand.obm(y) if len(y) < 100 else time.sleep(60), OBM(4), timeout=1)
    assert verdict.ok and max(verdict.lengths) < 100 and "is not checked" in str(verdict)


def test_chunks_are_joined_or_the_report_says_not():
    last_chunk = verify.streaming(list, "append", lambda parts: np.var(parts[-1], ddof=1), chunk=7000)
    assert not verify.check(last_chunk, SampleVariance()).ok
    assert "longer than one chunk" in str(verify.check(last_chunk, SampleVariance(), n=6))


@pytest.mark.parametrize(
    "factor", [lambda n: 1 / (n // 4 * 4), lambda n: 1 / (2 * math.pi * n), lambda n: 1e290]
)
def test_the_scale_that_identify_prints_passes(by_hand, factor):
    def function(y):
        return by_hand.nbm(y) * factor(len(y))

    assert verify.check(function, NBM(4), n=[9, 14], scale=verify.identify(function, n=9).scale_formula).ok


def test_a_scale_that_was_given_is_not_suggested_again(by_hand):
    verdict = verify.check(lambda y: by_hand.obm(y) / len(y) ** 2, OBM(4), n=9, scale="1/n")
    assert "1/n = 1/9 times" in verdict.diagnosis and "pass it" not in verdict.diagnosis


def test_rounded_weights_are_a_near_miss(by_hand):
    verdict = verify.check(lambda y: by_hand.spectral(y, 3, lambda t: round(1 - t, 7)), Spectral(3), n=9)
    assert not verdict.ok and "may be rounded" in verdict.diagnosis


def test_sums_in_any_order_may_differ_within_the_tolerance():
    def shuffled(y):
        return np.var(np.random.default_rng().permutation(y).astype("f4"), ddof=1)

    assert verify.check(shuffled, SampleVariance(), n=101, rtol=1e-4).ok


def test_a_refusal_is_shown_on_whole_numbers():
    verdict = verify.check(lambda y: 4 * y.reshape(-1, 4).mean(axis=1).var(ddof=1), NBM(4))
    assert "It does answer at n = 24" in verdict.diagnosis
    assert all(isinstance(y, int) for y in verdict.counterexample.data)


def test_a_search_of_some_sizes_does_not_deny_a_name(by_hand):
    assert "at the batch sizes tried" in verify.check(lambda y: by_hand.obm(y, 23), OBM(4), n=201).diagnosis


SECOND_FAULTS = {
    "a factor": (
        lambda h, y: 1.5 * h.obm(y),
        OBM(4),
        lambda data, got, right: got == pytest.approx(1.5 * right),
    ),
    "a size": (
        lambda h, y: h.obm(y, 5),
        OBM(4),
        lambda data, got, right: got == pytest.approx(numeric.estimate(data, OBM(5)).sigma2),
    ),
    "a clamp": (
        lambda h, y: max(0, h.indefinite(y)),
        Spectral(4, QUADRATIC),
        lambda data, got, right: right < got == 0,
    ),
    "a floor": (lambda h, y: max(1e-9, h.obm(y)), OBM(4), lambda data, got, right: right < got == 1e-9),
    "no name": (lambda h, y: h.obm(y[1:]), OBM(4), lambda data, got, right: len(data) == 30),
    "rounding": (
        lambda h, y: np.float32(h.obm(y)),
        OBM(4),
        lambda data, got, right: got == pytest.approx(right),
    ),
}


@pytest.mark.parametrize("name", SECOND_FAULTS)
def test_the_failing_input_shows_the_diagnosed_fault_and_not_another(by_hand, name):
    function, estimator, shows = SECOND_FAULTS[name]
    verdict = verify.check(lambda y: function(by_hand, y) if len(y) >= 20 else np.var(y), estimator, n=30)
    example = verdict.counterexample
    assert len(example.data) >= 20 and shows(example.data, example.got, float(example.expected))


def test_a_size_in_proportion_to_n():
    def bartlett(y, m):
        return numeric.estimate(y, Spectral(m)).sigma2

    assert verify.check(lambda y: bartlett(y, len(y) / 4), "Spectral(n/4)").ok
    assert not verify.check(lambda y: bartlett(y, len(y) // 4), "Spectral(n/4)").ok
