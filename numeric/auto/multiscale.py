"""Auto's pass over the data: a few lags at every scale.

Level j sees the run as sums over cells of 2ʲ observations, and hands the sums of its pairs to level j + 1.
So all levels together see 2n cells. Each keeps its squared differences at lags 1 to LAGS, which need no
centring, its mean and sum of squares, and its first and last few cells.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ...core import Auto
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper, minus, reduction
from ..compiling.vectors import copy, fill
from ..kernels.kernel import Block, Kernel, Reading, Start
from .estimate import read_levels
from .levels import LAGS, Level

_LEVELS = 50
# A level takes its cells a segment at a time. Long segments are faster, and only the low levels are busy.
_SHORTEST_SEGMENT = 32
_BUSY_LEVELS = 3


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
def _step(state: State, plan: Plan, block: Block) -> None:
    finish = len(block.values) == 0
    state.waiting[0] += len(block.values)
    for level in range(_LEVELS):
        room = state.cells[plan.starts[level] : plan.starts[level + 1]]
        count = state.waiting[level]
        if LAGS + count < len(room) and not finish:
            break
        if count:
            _absorb(state, level, room[: LAGS + count])
        if count > 1 and level + 1 < _LEVELS:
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
        # Copies of the first cell stand in for the missing past. `_level` takes their share out again.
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


class MultiscaleKernel(Kernel, serves=(Auto,)):
    step = staticmethod(_step)

    def __init__(self, estimator: Auto, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        # A segment is at least half of the one below, so the pairs from below fill it exactly.
        # Level 0 takes each block at once, while the next is on its way from memory.
        lengths = [
            arithmetic.block,
            *(2 * arithmetic.block >> max(j - _BUSY_LEVELS, 0) for j in range(1, _LEVELS)),
        ]
        segments = [max(length, _SHORTEST_SEGMENT) for length in lengths]
        starts = [0, *itertools.accumulate(LAGS + segment for segment in segments)]
        self.plan = Plan(np.array(starts, dtype=np.int64))
        self.state = State(
            cells=arithmetic.zeros(starts[-1]),
            place=Start.zero(arithmetic),
            waiting=np.zeros(_LEVELS, dtype=np.int64),
            absorbed=np.zeros(_LEVELS, dtype=np.int64),
            heads=arithmetic.zeros(_LEVELS * LAGS),
            means=arithmetic.zeros(_LEVELS),
            squares=arithmetic.zeros(_LEVELS),
            differences=arithmetic.zeros(_LEVELS * LAGS),
        )

    def inbox(self) -> tuple[Array, Any]:
        return self.state.cells[LAGS:], self.state.place

    def is_sound(self, blank: Kernel) -> bool:
        state, arrived = self.state, self.n
        for level, room in enumerate(np.diff(self.plan.starts).tolist()):
            waiting = arrived % (room - LAGS)
            if (state.waiting[level], state.absorbed[level]) != (waiting, arrived - waiting):
                return False
            arrived = (arrived - waiting) // 2
        return state.place.filled == state.waiting[0] and not arrived

    def read(self) -> Reading:
        outline = self._held(next(j for j in range(_LEVELS) if self.n >> j < _SHORTEST_SEGMENT))[LAGS:]
        return read_levels(self.levels(), outline.tolist(), self.mean, self.variance, self.arithmetic)

    def levels(self) -> list[Level]:
        """Every level with two cells or more. Like `read`, it is for a finished copy."""
        return [self._level(j) for j in range(min(self.n.bit_length() - 1, _LEVELS))]

    def _held(self, level: int) -> Array:
        start = self.plan.starts[level]
        return self.state.cells[start : start + LAGS + self.state.waiting[level]]

    def _level(self, level: int) -> Level:
        state, row = self.state, level * LAGS
        count, mean, squares = state.absorbed.item(level), state.means.item(level), state.squares.item(level)
        edge = min(count, LAGS)
        head = [cell - mean for cell in state.heads[row : row + edge].tolist()]
        tail = [cell - mean for cell in self._held(level)[: -edge - 1 : -1].tolist()]
        products, unpaired = [squares], 0
        for first, last, differences in zip(
            head, tail, state.differences[row : row + edge].tolist(), strict=True
        ):
            padding = first - head[0]
            unpaired += first * first + last * last - padding * padding
            products.append(squares - (unpaired + differences) / 2)
        return Level(1 << level, count, mean, products[:count], head, tail)
