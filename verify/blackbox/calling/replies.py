"""What comes back from someone else's function: a number, or the reason why there is none."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Function: TypeAlias = Callable[[Any], Any]

_LONGEST_MESSAGE = 300


@dataclass(frozen=True)
class Reply:
    """The outcome of one call. If `failure` says that no number came, `value` is NaN."""

    value: float = math.nan
    failure: str = ""
    timed_out: bool = False
    changed_argument: bool = False

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.value)

    def __str__(self) -> str:
        return self.failure or f"returned {self.value:.12g}".replace("nan", "NaN")


class NoNumber(ValueError):
    """A function or a command gave no number. The message is what it did instead."""


def timed_out(seconds: float) -> Reply:
    return Reply(failure=f"timed out: no answer within {seconds:g} s", timed_out=True)


def call(function: Function, series: Array) -> Reply:
    """Call `function` on a copy of `series`."""
    argument = series.copy()
    try:
        with np.errstate(all="ignore"):
            value = _number(function(argument))
        return Reply(value, changed_argument=not np.array_equal(argument, series, equal_nan=True))
    except NoNumber as error:
        return Reply(failure=str(error))
    except BaseException as error:  # also sys.exit(); this never runs in the caller's own thread
        return Reply(failure=f"raised {describe(error)}")


def describe(error: BaseException) -> str:
    try:
        return shorten(f"{type(error).__name__}: {error}".removesuffix(": "))
    except Exception:  # its own __str__ is broken
        return type(error).__name__


def shorten(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _LONGEST_MESSAGE else f"{line[:_LONGEST_MESSAGE]}…"


def _number(result: Any) -> float:
    if np.ma.is_masked(result):
        return math.nan
    try:
        array = np.asarray(result)
        if array.size != 1:
            raise NoNumber(f"returned {array.size} values, not one number")
        item: Any = array.item()
        if isinstance(item, complex) and abs(item.imag) <= 1e-12 * abs(item.real):  # left by an FFT
            return item.real
        if not isinstance(item, bool | complex | str | bytes):
            return float(item)
    except NoNumber:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise NoNumber(f"returned {shorten(reprlib.repr(result))}, not a real number")
