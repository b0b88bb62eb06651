"""The time and memory that one request may take.

A second thread watches the request, and interrupts it as Ctrl-C would. That needs no signal, so it works in
any thread and on any system. It cannot stop a call into C, so whoever makes a long one estimates it first.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial, wraps
from typing import ParamSpec, TypeVar

import psutil

from .errors import TooLarge

MAX_SECONDS = 30
MAX_BYTES = 2**30  # the rest of 2 GB is for the interpreter, and for the step that is under way
ADVICE = "try numbers in place of symbols, a smaller case, or verify.experiment"
_TICK = 0.05

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

_LIMITED = ContextVar("the thread whose request is being watched", default=0)
_WATCHES: ContextVar[tuple["_Watch", ...]] = ContextVar("the watches that are running", default=())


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
    watch, outer = _Watch(seconds), _WATCHES.get()
    try:
        try:
            _WATCHES.set((*outer, watch))
            threading.Thread(target=watch.run, name="tavc budget", daemon=True).start()
            return work()
        finally:
            with watch.lock:
                watch.is_over = True
            watch.wake.release()  # an interruption that is on its way lands here at the latest
    except _Interruption as interruption:
        watch.is_over = True
        if type(interruption) is not watch.interruption:
            raise
    finally:
        _WATCHES.set(outer)
    raise TooLarge(f"the request is past the limit of {watch.passed}: {ADVICE}")


def check() -> None:
    """Stop here if the budget is spent. Call it before a long step in C, during which no watch can run."""
    for watch in _WATCHES.get():
        if watch.thread == threading.get_ident() and watch.is_passed():
            raise watch.interruption


def charge(seconds: float) -> None:
    """Count time that another process has spent on this thread's work."""
    for watch in _WATCHES.get():
        watch.started -= seconds


class _Interruption(BaseException):
    """No Exception, so that nothing between the work and `within` takes it for a failure of its own."""


class _Watch:
    def __init__(self, seconds: float) -> None:
        self.seconds, self.thread, self.clock = seconds, threading.get_ident(), _thread_clock()
        self.started = self.clock()
        self.lock, self.wake = threading.Lock(), threading.Lock()
        self.wake.acquire()
        self.is_over, self.passed = False, ""
        self.interruption = type("Interruption", (_Interruption,), {})  # its own, as watches may nest
        self.process = psutil.Process()
        self.most = self.process.memory_info().rss + MAX_BYTES

    def is_passed(self) -> bool:
        # The time first: reading the memory lets the work go on for a few more steps.
        if not self.passed and self.clock() - self.started > self.seconds:
            self.passed = f"{self.seconds:g} seconds of work"
        if not self.passed and self.process.memory_info().rss > self.most:
            self.passed = "1 GB of memory"
        return bool(self.passed)

    def run(self) -> None:
        while not self.wake.acquire(timeout=_TICK):
            is_passed = self.is_passed()
            with self.lock:
                if self.is_over:
                    return
                if is_passed and not self._is_importing():
                    # It comes again at each tick, in case the work swallows it.
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(self.thread), ctypes.py_object(self.interruption)
                    )

    def _is_importing(self) -> bool:
        """Whether the work is inside an import of its own, which an interruption would leave half done."""
        frame = sys._current_frames().get(self.thread)
        while frame and frame.f_code is not within.__code__:
            if frame.f_code.co_filename.startswith("<frozen importlib"):
                return True
            frame = frame.f_back
        return False


def _thread_clock() -> Callable[[], float]:
    """This thread's processor time, for another thread to read. A busy machine must not cause a refusal."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    # The whole process's time then, but no more than has passed: a matrix product runs on many cores.
    used, now = time.process_time(), time.monotonic()
    return lambda: min(time.process_time() - used, time.monotonic() - now)
