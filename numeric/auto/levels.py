"""What Auto knows of the run at one scale, and the batch means estimators that follow from it."""

from typing import NamedTuple

from ..arithmetic import Array, Number
from ..compiling.compiler import helper

LAGS = 6
# A batch of the profile is this many cells, where it can be.
_SHIFTS = 4


class Level(NamedTuple):
    """The run as `size` sums over cells of `width` observations, whose average is `mean`.

    The rest are about that average: `products[h]` sums the products of cells h apart, `head` has the first
    few cells, and `tail` the last few, from the end backwards.
    """

    width: int
    size: int
    mean: Number
    products: Array
    head: Array
    tail: Array


@helper
def fill_level(level: Level, squares: Number, differences: Array, first: Array, last: Array) -> None:
    """From the sums of squared differences at each lag, and the cells with which the run starts and ends."""
    level.products[0] = squares
    unpaired = 0
    for lag in range(LAGS):
        if lag < level.size:
            head, tail = first[lag] - level.mean, last[len(last) - 1 - lag] - level.mean
            level.head[lag], level.tail[lag] = head, tail
            # The pass let copies of the first cell stand in for the missing past.
            padding = head - level.head[0]
            unpaired += head * head + tail * tail - padding * padding
        paired = lag + 1 < level.size
        level.products[lag + 1] = squares - (unpaired + differences[lag]) / 2 if paired else 0 * squares


@helper
def batch_means(level: Level, cells: int, n: int, run_mean: Number) -> Number:
    """BatchMeans(cells·width, width), for batches of at most LAGS + 1 cells (Chih 2019, Eq 2)."""
    # The products give the squared sums of all windows, also of those that hang over an end.
    squares = cells * level.products[0]
    linear = front = back = 0
    for lag in range(1, cells):
        front += level.head[lag - 1]
        back += level.tail[lag - 1]
        squares += 2 * (cells - lag) * level.products[lag] - front * front - back * back
        linear -= front + back
    m, batches = cells * level.width, level.size - cells + 1
    offset = cells * (level.mean - level.width * run_mean)
    squares += offset * (2 * linear + batches * offset)
    return max(squares, 0 * abs(squares)) / batches / m / (n - m) * n


@helper
def add_to_profile(level: Level, j: int, n: int, run_mean: Number, profile: Array) -> None:
    """Level j's share of `profile`, whose entry k is BatchMeans(m, max(1, m/4)) for m = 2ᵏ."""
    for k in range(j + 2 if j else 0, min(j + 3, len(profile))):
        profile[k] = batch_means(level, min(1 << k, _SHIFTS), n, run_mean)
