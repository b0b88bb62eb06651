import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tavc.core import TooLarge, budget, watch
from tavc.core.budget import charge, check, limited, within


def spin():
    while True:
        with suppress(Exception):
            sum(range(1000))


def test_results_and_errors_pass_through():
    assert limited(divmod)(7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        limited(divmod)(7, 0)


@pytest.mark.parametrize("has_thread_clock", [True, False])
def test_work_is_stopped_in_any_thread(monkeypatch, has_thread_clock):
    if not has_thread_clock:  # as on Windows
        monkeypatch.delattr(time, "pthread_getcpuclockid", raising=False)
    with ThreadPoolExecutor(2) as pool:
        for future in [pool.submit(within, 0.1, spin) for _ in range(2)]:
            with pytest.raises(TooLarge, match=r"0\.1 seconds"):
                future.result()
        assert pool.submit(within, 9, lambda: 1).result() == 1


def test_waiting_is_no_work_unless_it_is_charged():
    assert within(0.1, lambda: time.sleep(0.3)) is None
    with pytest.raises(TooLarge):
        within(1000, lambda: (charge(1000), spin()))


def test_inner_requests_share_the_time_and_cannot_swallow_the_stop(monkeypatch):
    monkeypatch.setattr(budget, "MAX_SECONDS", 0.1)

    @limited
    def outer():
        while True:
            with suppress(TooLarge):
                limited(sum)(range(1000))

    with pytest.raises(TooLarge):
        outer()


def test_the_share_that_runs_out_is_the_one_that_stops():
    def tries(seconds):
        with suppress(TooLarge):
            within(seconds, spin)
        return "went on"

    assert within(1000, lambda: tries(0.1)) == "went on"
    with pytest.raises(TooLarge, match=r"0\.1 seconds"):
        within(0.1, lambda: tries(1000))


def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(budget, "MAX_BYTES", 2**24)

    def hoard():
        kept = []
        while len(kept) < 1000:
            kept.append(b"x" * 2**20)
            time.sleep(0.005)

    with pytest.raises(TooLarge, match="memory"):
        within(1000, hoard)


def test_no_stop_arrives_late_and_no_thread_is_left(monkeypatch):
    monkeypatch.setattr(watch, "_TICK", 1e-4)
    outcomes = set()
    for length in [*range(0, 60_000, 200), 10**7]:
        try:
            within(5e-4, lambda length=length: all(at >= 0 for at in range(length)))
            outcomes.add("result")
        except TooLarge:
            outcomes.add("stopped")
    assert outcomes == {"result", "stopped"}
    for thread in threading.enumerate():
        if thread.name == "tavc watch":
            thread.join(30)
            assert not thread.is_alive()


def test_work_can_ask_before_a_long_step(monkeypatch):
    monkeypatch.setattr(watch, "_TICK", 1000)
    assert within(1000, check) is None
    with pytest.raises(TooLarge):
        within(1000, lambda: (charge(1001), check()))
