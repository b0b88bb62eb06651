import json
import math
import time

import numpy as np
import pytest

from tavc import verify


def failed(report):
    return {trial.name for trial in report.failures}


@pytest.mark.parametrize("power", [1, 0.5])
def test_a_sound_function_passes(by_hand, power):
    report = verify.stress(lambda y: by_hand.obm(y) ** power)
    assert report.ok and min(report.digits.values()) > 7
    assert "1,000,000 values" in str(report)
    json.dumps(report.to_dict(), allow_nan=False)


def test_a_ratio_is_expected_not_to_scale(by_hand):
    assert verify.stress(lambda y: by_hand.obm(y) / np.var(y), long_runs=[]).ok


def test_raw_squares_lose_twice_the_digits_of_the_offset():
    report = verify.stress(lambda y: np.mean(y**2) - np.mean(y) ** 2, long_runs=[])
    assert not report.ok
    assert 9 < report.digits["add 1e3"] < 12 and report.digits["add 1e9"] == 0


def test_a_threshold_is_found():
    report = verify.stress(lambda y: np.var(y) * (np.var(y) > 1e-50), long_runs=[])
    assert failed(report) == {"multiply by 1e-30", "multiply by 1e-100"}


def test_an_error_that_builds_up_shows_only_on_a_long_run():
    def drifting(y):  # the squares, by undoing three running sums
        total = np.cumsum(np.cumsum(np.cumsum((y - y.mean()) ** 2)))
        return np.mean(np.abs(np.diff(total, 3)))

    names = failed(verify.stress(drifting))
    assert "1,000,000 values" in names and all("values" in name for name in names)


def test_odd_input_and_extreme_scales_do_not_decide():
    def careless(y):
        if y.dtype != float or len(y) < 4 or np.ptp(y) == 0 or np.abs(y).max() > 1e120:
            return 7.0
        return np.var(np.nan_to_num(y))

    report = verify.stress(careless, long_runs=[])
    assert report.ok
    for name in ("constant", "int64 of about 10", "1 value", "one NaN", "multiply by 1e150"):
        assert report[name].ok is False


def test_a_hang_on_one_trial_costs_only_that_trial():
    def variance(y):
        while np.isnan(y).any() or len(y) > 10**4:
            pass
        return np.var(y)

    report = verify.stress(variance, timeout=1)
    assert report.ok
    assert "timed out" in report["one NaN"].outcome and "not measured" in report["100,000 values"].outcome


def test_digits_that_are_not_there_are_not_kept():
    assert "whatever the data" in verify.stress(lambda y: 1.0).problem
    assert "2 digits" in verify.stress(lambda y: float(f"{np.var(y):.2g}")).problem


def test_a_sound_function_passes_with_two_batches_of_any_size(by_hand):
    for m in range(2, 60):  # some estimates are near 0 by chance
        assert verify.stress(lambda y, m=m: by_hand.nbm(y, m), n=2 * m, long_runs=[]).ok


def test_an_integer_that_overflows_on_a_long_run_fails():
    report = verify.stress(lambda y: np.var(y) * len(y) / np.int32(len(y)) ** 2, long_runs=50_000)
    assert failed(report) == {"50,000 values"}


def test_a_refusal_is_not_blamed_on_the_centring():
    report = verify.stress(lambda y: np.var(y) if y.max() < 100 else None, long_runs=[])
    assert not report.ok and not report.notes


def test_a_function_that_never_answers_does_not_pass():
    for function in (lambda y: 1 / 0, lambda y: 0.0, lambda y: np.random.default_rng().random()):
        report = verify.stress(function)
        assert not report.ok and report.problem in str(report)


@pytest.mark.parametrize("answers", [1, 2, 3])
def test_running_out_of_time_on_a_long_run_is_no_failure(tmp_path, answers):
    def variance(y):
        if len(y) > 1000:
            with (tmp_path / "calls").open("a") as calls:
                calls.write(".")
            if (tmp_path / "calls").stat().st_size > answers:
                time.sleep(60)
        return np.var(y)

    report = verify.stress(variance, long_runs=[2000, 3000], timeout=1)
    assert report.ok and "not measured: the function timed out" in str(report)
    assert report["3,000 values"].ok is None


def test_a_quick_function_that_hangs_on_hard_data_fails():
    report = verify.stress(
        lambda y: time.sleep(60) if y.sum() > 1e11 > y.std() > 0.1 else np.var(y), timeout=1
    )
    assert "add 1e9" in failed(report)


NEGATIVE = {
    "a negative estimate": (lambda h, y: h.indefinite(y), False),
    "under its root": (lambda h, y: math.sqrt(h.indefinite(y)), False),
    "clamped": (lambda h, y: max(0, h.indefinite(y)), None),
    "always above 0": (lambda h, y: h.spectral(y), True),
}


@pytest.mark.parametrize("words", NEGATIVE)
def test_negative_estimates_are_reported(by_hand, words):
    function, ok = NEGATIVE[words]
    report = verify.stress(lambda y: function(by_hand, y), long_runs=[])
    assert report.ok and report["periodic data"].ok is ok and words in report["periodic data"].outcome
    assert ("Warning" in str(report)) == (ok is False)


def test_negative_correlation_shows_a_truncated_sum(by_hand):
    trial = verify.stress(lambda y: by_hand.spectral(y, 2, lambda t: 1), long_runs=[])["negative correlation"]
    assert trial.ok is False and trial.wrong < 0
