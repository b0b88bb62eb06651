import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy

from tavc.core import BadParameter
from tavc.verify.identities.equality import compare, in_time
from tavc.verify.prover.clock import limited

m = sympy.Symbol("m", integer=True, positive=True)


def forever():
    while True:
        sum(range(100))


class Endless(sympy.Function):
    @classmethod
    def eval(cls, argument):
        if argument.is_number:
            forever()


def test_running_out_of_time_is_undecided_in_any_thread():
    def ask(_=None):
        return compare(Endless(m), m, timeout=0.05)

    with ThreadPoolExecutor(2) as pool:
        outcomes = [ask(), *pool.map(ask, range(2))]
    for outcome in outcomes:
        assert (outcome.verdict, outcome.ok, outcome.valid_for) == ("undecided", False, None)
        assert "The time ran out after 0.05 s" in outcome.text


def test_the_tighter_of_two_limits_ends_the_work():
    assert limited(600, lambda: (limited(0.02, forever), "went on")) == (None, "went on")
    assert limited(0.02, lambda: (limited(600, forever), "went on")) is None
    assert "0.05 s" in in_time(0.05, lambda: compare(Endless(m), m, timeout=None)).text


def test_work_that_swallows_the_first_stop_is_stopped_again():
    def stubborn():
        mpmath.mp.prec = 300
        try:
            forever()
        except BaseException:
            forever()

    before = mpmath.mp.prec
    assert limited(0.02, stubborn) is None
    assert mpmath.mp.prec == before


def test_no_stop_arrives_after_the_call():
    for count in range(0, 400_000, 8_000):
        assert limited(0.001, lambda count=count: sum(1 for _ in range(count))) in (None, count)
    for thread in threading.enumerate():
        if thread.name == "tavc watch":
            thread.join()


@pytest.mark.parametrize("bad", [0, -1, "3", True, float("nan")])
def test_refuses_what_is_no_time(bad):
    with pytest.raises(BadParameter, match="timeout"):
        compare(m, m, timeout=bad)
