"""Auto's pass over the data: a few lags at every scale.

Level j sees the run as sums over cells of 2ʲ observations, and hands the sums of its pairs to level j + 1.
So all levels together see 2n cells. Each keeps its squared differences at lags 1 to LAGS, which need no
centring, its mean and sum of squares, and its first and last few cells.
"""

from typing import NamedTuple

from ..arithmetic import Array, Number
from ..compiling.compiler import helper, minus, reduction
from ..compiling.vectors import copy, fill
from ..kernels.kernel import Block, Start
from .levels import LAGS

LEVELS = 50
# A level takes its cells a segment at a time. So one with fewer cells than this still holds them all.
SHORTEST_SEGMENT = 32


class State(NamedTuple):
    """A level's part of `cells` is its last LAGS absorbed cells, and then room for a segment."""

    cells: Array
    place: Start
    waiting: Array
    absorbed: Array
    heads: Array
    means: Array
    squares: Array
    differences: Array


class Plan(NamedTuple):
    starts: Array


@helper
def step(state: State, plan: Plan, block: Block) -> None:
    finish = len(block.values) == 0
    state.waiting[0] += len(block.values)
    for level in range(LEVELS):
        room = state.cells[plan.starts[level] : plan.starts[level + 1]]
        count = state.waiting[level]
        if LAGS + count < len(room) and not finish:
            break
        if count:
            _absorb(state, level, room[: LAGS + count])
        if count > 1 and level + 1 < LEVELS:
            above = state.cells[plan.starts[level + 1] + LAGS + state.waiting[level + 1] :]
            _add_pairs(room[LAGS:], above[: count // 2])
            state.waiting[level + 1] += count // 2
        if not finish:
            copy(room[count:], room)
            state.waiting[level] = 0
    state.place.filled = state.waiting[0]


@helper
def _absorb(state: State, level: int, cells: Array) -> None:
    before, count, row = int(state.absorbed[level]), len(cells) - LAGS, level * LAGS
    if not before:
        # Copies of the first cell stand in for the missing past. `fill_level` takes their share out again.
        fill(cells[:LAGS], cells[LAGS])
        copy(cells[LAGS : 2 * LAGS], state.heads[row:])
    linear, squares = _tally(cells, state.differences[row:])
    offset = linear / count
    jump = (cells[LAGS] - state.means[level]) + offset
    state.squares[level] += (squares - linear * offset) + jump * jump * before * count / (before + count)
    state.means[level] += jump * count / (before + count)
    state.absorbed[level] += count


@reduction
def _tally(cells: Array, differences: Array) -> tuple[Number, Number]:
    """Add to the squared differences, and sum the deviations from the first new cell and their squares.

    The six lags are written out, so that one pass keeps every sum in a register.
    """
    first = cells[6]
    linear = squares = lag1 = lag2 = lag3 = lag4 = lag5 = lag6 = 0
    for i in range(len(cells) - 6):
        cell = cells[i + 6]
        deviation = minus(cell, first)
        linear += deviation
        squares += deviation * deviation
        lag1 += _squared_gap(cell, cells[i + 5])
        lag2 += _squared_gap(cell, cells[i + 4])
        lag3 += _squared_gap(cell, cells[i + 3])
        lag4 += _squared_gap(cell, cells[i + 2])
        lag5 += _squared_gap(cell, cells[i + 1])
        lag6 += _squared_gap(cell, cells[i])
    differences[0] += lag1
    differences[1] += lag2
    differences[2] += lag3
    differences[3] += lag4
    differences[4] += lag5
    differences[5] += lag6
    return linear, squares


@reduction
def _squared_gap(a: Number, b: Number) -> Number:
    gap = minus(a, b)
    return gap * gap


@helper
def _add_pairs(cells: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = cells[2 * i] + cells[2 * i + 1]
