"""Batch means at any shift: BatchMeans and OBM.

Batches begin and end on multiples of gcd(m, shift), so only cells of that size are remembered.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from ...core import OBM, BatchMeans
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.vectors import run_on, total
from .cells import OpenCell, gather, is_open, open_cell
from .kernel import Block, Kernel, Reading
from .parabola import Parabola, squares_about, tally
from .segments import Progress, Segmented, feed, require_window, sliding_segment


class State(NamedTuple):
    buffer: Array
    progress: Progress
    squares: Parabola
    cell: OpenCell


class Plan(NamedTuple):
    width: int
    stride: int
    sums: Array


@helper
def _step(state: State, plan: Plan, block: Block) -> None:
    count = len(block.values)
    if state.cell.width > 1:
        count = gather(state.cell, block.values, state.buffer[state.progress.filled :])
    feed(_absorb, state, plan, count, len(block.values) == 0)


@helper
def _absorb(state: State, plan: Plan, cells: Array) -> None:
    skipped = -state.progress.dropped % plan.stride
    tally_batches(state.squares, cells[skipped:], plan.width, plan.stride, plan.sums)


@helper
def tally_batches(squares: Parabola, cells: Array, width: int, stride: int, scratch: Array) -> None:
    """Tally the sum of `width` cells from every `stride`-th cell."""
    if len(cells) < width:
        return
    sums = scratch[: len(cells) - width + 1]
    first = total(cells[:width])
    sums[0] = running = 0 * first
    new, old, later = cells[width:], cells, sums[1:]
    for group in range(len(new) // 4):
        i = 4 * group
        a, b, c, d = (
            new[i] - old[i],
            new[i + 1] - old[i + 1],
            new[i + 2] - old[i + 2],
            new[i + 3] - old[i + 3],
        )
        running = run_on(running, a, b, c, d, later, i)
    for i in range(len(new) // 4 * 4, len(new)):
        running += new[i] - old[i]
        later[i] = running
    count = (len(sums) + stride - 1) // stride
    if stride > 1:
        for i in range(count):
            sums[i] = sums[i * stride]
    tally(squares, sums[:count], first)


def batch_means_value(kernel: Kernel, squares: Number, m: int, shift: int) -> Number:
    """Chih's Eq 2, times n, from the squared distances of the batch sums from m·Ȳ."""
    n = kernel.n
    batches = (n - m) // shift + 1
    return squares * kernel.arithmetic.number(Fraction(n, batches * m * (n - m)))


class OverlappingKernel(Segmented, serves=(BatchMeans, OBM)):
    step = staticmethod(_step)

    def __init__(self, estimator: BatchMeans | OBM, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.shift = estimator.shift if isinstance(estimator, BatchMeans) else 1
        size = math.gcd(estimator.m, self.shift)
        width = estimator.m // size
        require_window(estimator, width)
        self.state = State(*sliding_segment(width, arithmetic, arithmetic.block), open_cell(size, arithmetic))
        self.plan = Plan(width, self.shift // size, arithmetic.zeros(int(self.state.progress.fresh)))

    def inbox(self) -> tuple[Array, Any]:
        return super().inbox() if self.state.cell.width == 1 else Kernel.inbox(self)

    def is_sound(self, blank: Kernel) -> bool:
        return super().is_sound(blank) and is_open(self.state.cell, self.n)

    def read(self) -> Reading:
        m = self.estimator.m
        value = batch_means_value(self, squares_about(self.state.squares, m * self.mean), m, self.shift)
        if isinstance(self.estimator, OBM) and not self.estimator.unbiased:
            value *= self.arithmetic.number(Fraction(self.n - m, self.n))
        return Reading(value, m)
