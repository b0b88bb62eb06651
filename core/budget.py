"""The time and memory that one request may take.

Call `check` before a long step in C, during which nothing can stop the request.
"""

import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial, wraps
from typing import NoReturn, ParamSpec, TypeVar

import psutil

from .errors import TooLarge
from .watch import check as check
from .watch import watched

MAX_SECONDS = 30
MAX_BYTES = 2**30  # the rest of 2 GB is for the interpreter, and for the step that is under way
ADVICE = "try numbers in place of symbols, a smaller case, or verify.experiment"

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

_LIMITED = ContextVar("the thread whose request is being watched", default=0)
_BUDGETS: ContextVar[tuple["_Budget", ...]] = ContextVar("the budgets that are being spent", default=())


def limited(function: Callable[Arguments, T]) -> Callable[Arguments, T]:
    """Make each call end in a result or TooLarge. The requests that it makes share its time."""

    @wraps(function)
    def request(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> T:
        work, outer = partial(function, *arguments, **keywords), _LIMITED.get()
        if outer == threading.get_ident():
            return work()
        try:
            _LIMITED.set(threading.get_ident())
            return within(MAX_SECONDS, work)
        except RecursionError:
            raise TooLarge("an expression is nested past Python's limit on recursion") from None
        except MemoryError:
            raise TooLarge(f"the request is past the limit of the memory that is free: {ADVICE}") from None
        finally:
            _LIMITED.set(outer)

    return request


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of the work, or TooLarge once it has taken so much processor time, or MAX_BYTES."""
    budget, outer = _Budget(seconds), _BUDGETS.get()
    try:
        _BUDGETS.set((*outer, budget))
        return watched(work, budget.is_passed, budget.refuse)
    finally:
        _BUDGETS.set(outer)


def allow(times: int) -> None:
    """Give the request that is under way so many times the usual time."""
    budget = _BUDGETS.get()[-1]
    budget.seconds = max(budget.seconds, times * MAX_SECONDS)


def charge(seconds: float) -> None:
    """Count time that another process has spent on this thread's work."""
    for budget in _BUDGETS.get():
        budget.started -= seconds


class _Budget:
    def __init__(self, seconds: float) -> None:
        self.seconds, self.clock, self.passed = seconds, _thread_clock(), ""
        self.started = self.clock()
        self.process = psutil.Process()
        self.most = self.process.memory_info().rss + MAX_BYTES

    def is_passed(self) -> bool:
        # The time first: reading the memory lets the work go on for a few more steps.
        if not self.passed and self.clock() - self.started > self.seconds:
            self.passed = f"{self.seconds:g} seconds of work"
        if not self.passed and self.process.memory_info().rss > self.most:
            self.passed = "1 GB of memory"
        return bool(self.passed)

    def refuse(self) -> NoReturn:
        raise TooLarge(f"the request is past the limit of {self.passed}: {ADVICE}")


def _thread_clock() -> Callable[[], float]:
    """This thread's processor time, for another thread to read. A busy machine must not cause a refusal."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    # The whole process's time then, but no more than has passed: a matrix product runs on many cores.
    used, now = time.process_time(), time.monotonic()
    return lambda: min(time.process_time() - used, time.monotonic() - now)
