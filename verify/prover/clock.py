"""A bound on time that needs no signals, and so works in any thread and on any platform.

A watcher thread raises `OutOfTime` in the working thread, which stops at its next line of Python. The calls
that leave Python are kept short: Z3 is told the time left, and the others have limits on size.
"""

import contextvars
import ctypes
import math
import numbers
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

import mpmath

from ...core import BadParameter

T = TypeVar("T")

_RETRY_SECONDS = 0.01
# An exception inside these would leave half a module, a held lock or a leaked object.
_DELICATE = ("importlib", "_frozen_importlib", "z3", "threading", "weakref", "_weakrefset")
_deadline = contextvars.ContextVar("deadline", default=math.inf)


class OutOfTime(BaseException):
    """Not an Exception, so that no `except Exception` on the way can swallow it."""


def read_timeout(timeout: Any) -> float:
    """Seconds, with None for no limit."""
    if timeout is None:
        return math.inf
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real) or not float(timeout) > 0:
        raise BadParameter(f"timeout must be a positive number of seconds, or None, not {timeout!r}")
    return float(timeout)


def seconds_left() -> float:
    """Of the tightest `limited` call that is under way in this thread."""
    return _deadline.get() - time.monotonic()


def check() -> None:
    """Stop now if the time is up. This is for loops that spend their time where the watcher must wait."""
    if seconds_left() <= 0:
        raise OutOfTime


def limited(seconds: float, work: Callable[[], T]) -> T | None:
    """What `work` returns, or None if it takes too long. Calls may be nested."""
    if seconds >= seconds_left() or seconds > threading.TIMEOUT_MAX:
        return work()  # an outer limit comes first
    precision, outer = mpmath.mp.prec, _deadline.get()
    watcher, end = _Watcher(seconds, sys._getframe()), time.monotonic() + seconds
    try:
        try:
            _deadline.set(end)
            watcher.start()
            return _watched(work)
        finally:
            with watcher.lock:
                watcher.is_armed = False
            if watcher.has_fired:
                _watched(lambda: None)  # one that is still on its way arrives in this call
    except OutOfTime:
        if time.monotonic() >= outer:
            raise
        mpmath.mp.prec = precision  # the work may have been stopped with it raised
        return None
    finally:
        _deadline.set(outer)
        watcher.done.set()


def _watched(work: Callable[[], T]) -> T:
    return work()


class _Watcher(threading.Thread):
    def __init__(self, seconds: float, caller: Any) -> None:
        super().__init__(name="tavc timeout", daemon=True)
        self.target, self.lock, self.done = threading.get_ident(), threading.Lock(), threading.Event()
        self.is_armed, self.has_fired = True, False
        self._seconds, self._caller = seconds, caller

    def run(self) -> None:
        wait = self._seconds
        while not self.done.wait(wait) and self.is_armed:  # again and again, as a bare `except` may catch it
            wait = _RETRY_SECONDS
            with self.lock:
                if self.is_armed and self._may_stop():
                    self.has_fired = True
                    thread, kind = ctypes.c_ulong(self.target), ctypes.py_object(OutOfTime)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, kind)

    def _may_stop(self) -> bool:
        frame, inner = sys._current_frames().get(self.target), None
        while frame is not None and frame is not self._caller:
            package = str(frame.f_globals.get("__name__")).partition(".")[0]
            if package in _DELICATE or frame.f_code.co_name == "__del__":
                return False
            frame, inner = frame.f_back, frame
        return frame is not None and inner is not None and inner.f_code is _watched.__code__
