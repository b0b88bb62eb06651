"""The `timeout` of a comparison, in seconds on the clock. Z3 is told the time that is left."""

import contextvars
import math
import numbers
import time
from collections.abc import Callable
from typing import Any, TypeVar

import mpmath

from ...core import BadParameter
from ...core.watch import watched

T = TypeVar("T")

_deadline = contextvars.ContextVar("deadline", default=math.inf)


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


def limited(seconds: float, work: Callable[[], T]) -> T | None:
    """What `work` returns, or None if it takes too long. Calls may be nested."""
    if seconds >= seconds_left():
        return work()  # an outer limit comes first
    precision, outer, end = mpmath.mp.prec, _deadline.get(), time.monotonic() + seconds

    def give_up() -> None:
        mpmath.mp.prec = precision  # the work may have been stopped with it raised

    try:
        _deadline.set(end)
        return watched(work, lambda: time.monotonic() >= end, give_up)
    finally:
        _deadline.set(outer)
