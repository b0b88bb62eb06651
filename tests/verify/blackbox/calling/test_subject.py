import itertools
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from tavc import numeric, verify
from tavc.core import OBM, BadParameter, SampleVariance
from tavc.verify.blackbox.calling.subject import CAN_FORK

needs_fork = pytest.mark.skipif(not CAN_FORK, reason="functions run in a thread on this system")
both_ways = pytest.mark.parametrize("isolate", [True, False])


def variance(y):
    return np.var(y, ddof=1)


def spin(y):
    while True:
        pass


def counting():
    calls = itertools.count(1)
    return lambda y: variance(y) * next(calls)


class Unprintable(Exception):
    def __str__(self):
        raise TypeError


def unprintable(y):
    raise Unprintable


UNUSABLE = {
    "raised Unprintable": unprintable,
    "raised ZeroDivisionError": lambda y: 1 / 0,
    "raised SystemExit": lambda y: sys.exit(3),
    "returned NaN": lambda y: np.nan,
    "returned inf": lambda y: np.inf,
    "returned None": lambda y: None,
    "returned '1.5'": lambda y: "1.5",
    "returned 1j": lambda y: 1j,
    "returned 2 values": lambda y: y[:2],
    "not a real number": lambda y: (1.0, [2, 3]),
    "at random": lambda y: variance(y) + 1e-8 * np.random.default_rng().random(),
    "remembers earlier calls": counting(),
}


@both_ways
@pytest.mark.parametrize("words", UNUSABLE)
def test_misbehaviour_is_a_report(words, isolate):
    found = verify.identify(UNUSABLE[words], isolate=isolate)
    verdict = verify.check(UNUSABLE[words], SampleVariance(), n=6, isolate=isolate)
    stressed = verify.stress(UNUSABLE[words], isolate=isolate)
    assert found.estimator is None and not found.is_quadratic and not verdict.ok and not stressed.ok
    for report in (found, verdict, stressed):
        assert words in str(report) and "<p" in report._repr_html_()


def test_the_callers_floating_point_traps_do_not_fire():
    with np.errstate(all="raise"):
        assert verify.identify(lambda y: 1e-250 * (y[0] - y[2]) ** 2, n=5).is_quadratic
        assert np.geterr()["under"] == "raise"


def test_one_odd_answer_is_not_blamed_on_the_data():
    def once():
        calls = itertools.count()
        return lambda y: variance(y) * (2 if np.abs(y).max() > 1e11 and next(calls) == 0 else 1)

    assert "at random" in verify.identify(once(), n=6).problem
    assert "at random" in verify.check(once(), SampleVariance(), n=6).diagnosis


@pytest.mark.parametrize("wrap", [np.atleast_2d, lambda v: [v], Fraction, Decimal, complex, np.longdouble])
def test_one_number_in_any_wrapping(wrap):
    assert verify.check(lambda y: wrap(variance(y)), SampleVariance(), n=6).ok


@both_ways
def test_a_function_that_changes_its_argument(isolate):
    def sorting(y):
        y.sort()
        return variance(y)

    found = verify.identify(sorting, n=6, isolate=isolate)
    assert found.estimator == SampleVariance() and "changes its argument" in str(found)


@both_ways
def test_a_hang_times_out_and_is_stopped_even_from_a_thread(isolate):
    before = set(threading.enumerate())
    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(verify.identify, spin, timeout=0.2, isolate=isolate).result(60)
    assert "timed out" in found.problem
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


@needs_fork
def test_a_hang_in_compiled_code_leaves_no_process(tmp_path):
    def stuck(y):
        (tmp_path / "pid").write_text(str(os.getpid()))
        return sum(itertools.repeat(0))

    assert "timed out" in verify.check(stuck, OBM(4), n=20, timeout=1).diagnosis
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


@needs_fork
def test_a_crash_spares_the_caller():
    assert "status 3" in verify.identify(lambda y: os._exit(3)).problem
    assert "crashed" in verify.identify(lambda y: signal.raise_signal(signal.SIGKILL)).problem


def test_a_hang_at_other_lengths_does_not_cost_the_name():
    found = verify.identify(lambda y: variance(y) if len(y) == 6 else time.sleep(60), n=6, timeout=1)
    assert (found.estimator, found.lengths) == (SampleVariance(), (6,))


@needs_fork
def test_what_a_function_prints_is_dropped(capfd):
    assert verify.check(lambda y: print("chatter") or variance(y), SampleVariance(), n=6).ok
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("update", "chunk"), [("update", None), (lambda s, part: s.extend(part), 7)])
def test_a_streaming_object(update, chunk):
    function = verify.streaming(
        lambda: numeric.stream(OBM(3)), update, lambda s: s.result().sigma2, chunk=chunk
    )
    assert verify.check(function, OBM(3), n=20).ok


def test_a_stream_is_read_by_attribute_or_method():
    assert verify.streaming(list, "append", "__len__")([1, 2, 3]) == 3
    assert verify.streaming(lambda: numeric.stream(OBM(2)), "update", "n")([1, 2, 3]) == 3
    with pytest.raises(BadParameter, match="factory"):
        verify.streaming([], "append", len)
