"""Sliding estimators take the run a segment at a time, and each segment repeats the end of the last.

A segment is a few windows long. Its running sums start afresh, about its own mean, so rounding errors
never outlive it. That is what the published recursions lack, and the work stays O(1) an observation.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...core import Estimator, TooLarge
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.fields import Fields
from ..compiling.vectors import copy
from .kernel import Kernel
from .parabola import Parabola, merge, merge_any

MAX_WINDOW = 10**7
WINDOWS_A_SEGMENT = 4


class Progress(Fields):
    """A segment is `overlap` old values and `fresh` new ones. The buffer holds `filled`; `dropped` came before."""

    filled: int
    overlap: int
    fresh: int
    dropped: int


class Segment(NamedTuple):
    buffer: Array
    progress: Progress
    squares: Parabola


class Segmented(Kernel):
    """A kernel whose observations land straight in its segment's buffer."""

    def is_sound(self, blank: Kernel) -> bool:
        progress, wanted = self.state.progress, blank.state.progress
        same = (progress.overlap, progress.fresh) == (wanted.overlap, wanted.fresh)
        return same and wanted.filled <= progress.filled < progress.overlap + progress.fresh

    def inbox(self) -> tuple[Array, Any]:
        return self.state.buffer, self.state.progress


def require_window(estimator: Estimator, window: int) -> None:
    if window > MAX_WINDOW:
        raise TooLarge(f"{estimator!r} must remember {window} values, past the limit of {MAX_WINDOW}")


def sliding_segment(window: int, arithmetic: Arithmetic, least: int = 0) -> Segment:
    """Room for a few windows' worth of starts, and for at least `least` of them."""
    return empty_segment(window - 1, max(WINDOWS_A_SEGMENT * window, least), arithmetic)


def empty_segment(overlap: int, fresh: int, arithmetic: Arithmetic) -> Segment:
    progress = Progress.zero(arithmetic)
    progress.overlap, progress.fresh = overlap, fresh
    return Segment(arithmetic.zeros(overlap + fresh + arithmetic.block), progress, Parabola.zero(arithmetic))


@helper
def add_segment(
    state: Segment, level: Number, value: Number, slope: Number, weight: Number, is_convex: bool
) -> None:
    """Add a segment's parabola in the mean. Under a user's window it may be flat or concave, with no lowest point."""
    if is_convex:
        merge(state.squares, level, value, slope, weight)
    else:
        fresh = state.progress.fresh + 0 * level
        merge_any(state.squares, level, value, slope, weight, fresh / (fresh + state.progress.dropped))


@helper
def feed(absorb: Callable[[Any, Any, Array], None], state: Any, plan: Any, count: int, finish: bool) -> None:
    """Note `count` more values in the buffer. Call `absorb(state, plan, segment)` on each full or last one."""
    buffer, progress = state.buffer, state.progress
    progress.filled += count
    start, least = 0, 1 if finish else progress.fresh
    while progress.filled - start - progress.overlap >= least:
        fresh = min(progress.fresh, progress.filled - start - progress.overlap)
        absorb(state, plan, buffer[start : start + progress.overlap + fresh])
        start += fresh
        progress.dropped += fresh
    if start:
        copy(buffer[start : progress.filled], buffer)
        progress.filled -= start
