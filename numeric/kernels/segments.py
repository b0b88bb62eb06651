"""Sliding estimators take the run a segment at a time, and each segment repeats the end of the last.

A segment is a few windows long. Its running sums start afresh, about its own mean, so rounding errors
never outlive it. That is what the published recursions lack, and the work stays O(1) an observation.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...core import Estimator, TooLarge
from ..arithmetic import Arithmetic, Array
from .compiler import helper
from .fields import Fields
from .parabola import Parabola
from .vectors import copy

MAX_WINDOW = 10**7
_WINDOWS_A_SEGMENT = 3


class Progress(Fields):
    """The buffer holds `filled` values. The first `overlap` of them are kept over; `dropped` came before."""

    filled: int
    overlap: int
    dropped: int


class Segment(NamedTuple):
    buffer: Array
    progress: Progress
    squares: Parabola


def require_window(estimator: Estimator, window: int) -> None:
    if window > MAX_WINDOW:
        raise TooLarge(f"{estimator!r} must remember {window} values, past the limit of {MAX_WINDOW}")


def sliding_segment(window: int, arithmetic: Arithmetic, least: int = 0) -> Segment:
    """Room for a few windows' worth of starts, and for at least `least` of them."""
    return empty_segment(window - 1, max(_WINDOWS_A_SEGMENT * window, least), arithmetic)


def empty_segment(overlap: int, fresh: int, arithmetic: Arithmetic) -> Segment:
    progress = Progress.zero(arithmetic)
    progress.overlap = overlap
    return Segment(arithmetic.zeros(overlap + fresh), progress, Parabola.zero(arithmetic))


@helper
def feed(
    absorb: Callable[[Any, Any, Array], None], state: Any, plan: Any, values: Array, finish: bool
) -> None:
    """Buffer `values`, and call `absorb(state, plan, segment)` on each full segment, or at the finish."""
    buffer, progress = state.buffer, state.progress
    start = 0
    while True:
        stop = min(len(values), start + len(buffer) - progress.filled)
        copy(values[start:stop], buffer[progress.filled :])
        progress.filled += stop - start
        start = stop
        fresh = progress.filled - progress.overlap
        if progress.filled < len(buffer) and not (finish and fresh > 0):
            return
        absorb(state, plan, buffer[: progress.filled])
        copy(buffer[fresh : progress.filled], buffer)
        progress.filled = progress.overlap
        progress.dropped += fresh
