"""Stopping work that has run too long.

A second thread watches the work, and interrupts it as Ctrl-C would. That needs no signal, so it works in any
thread and on any system. It cannot stop a call into C, so whoever makes a long one calls `check` first.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_TICK = 0.05
# An exception inside these would leave half a module, a held lock or a leaked object.
_DELICATE = ("importlib", "_frozen_importlib", "z3", "threading", "weakref", "_weakrefset")
_WATCHES: ContextVar[tuple["_Watch", ...]] = ContextVar("the watches that are running", default=())


def watched(work: Callable[[], T], is_passed: Callable[[], bool], instead: Callable[[], T]) -> T:
    """The result of the work, or that of `instead` if the limit is passed first. Calls may be nested."""
    watch, outer = _Watch(is_passed), _WATCHES.get()
    try:
        try:
            _WATCHES.set((*outer, watch))
            threading.Thread(target=watch.run, name="tavc watch", daemon=True).start()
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
    return instead()


def check() -> None:
    """Stop here if a limit is passed."""
    for watch in _WATCHES.get():
        if watch.thread == threading.get_ident() and watch.is_passed():
            raise watch.interruption


class _Interruption(BaseException):
    """No Exception, so that nothing between the work and `watched` takes it for a failure of its own."""


class _Watch:
    def __init__(self, is_passed: Callable[[], bool]) -> None:
        self.is_passed, self.thread, self.is_over = is_passed, threading.get_ident(), False
        self.lock, self.wake = threading.Lock(), threading.Lock()
        self.wake.acquire()
        self.interruption = type("Interruption", (_Interruption,), {})  # its own, as watches may nest

    def run(self) -> None:
        while not self.wake.acquire(timeout=_TICK):
            is_passed = self.is_passed()
            with self.lock:
                if self.is_over:
                    return
                if is_passed and not self._is_delicate():
                    # It comes again at each tick, in case the work swallows it.
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(self.thread), ctypes.py_object(self.interruption)
                    )

    def _is_delicate(self) -> bool:
        frame = sys._current_frames().get(self.thread)
        while frame and frame.f_code is not watched.__code__:
            package = str(frame.f_globals.get("__name__")).partition(".")[0]
            if package in _DELICATE or frame.f_code.co_name == "__del__":
                return True
            frame = frame.f_back
        return False
