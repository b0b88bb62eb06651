"""Batch means at any shift: BatchMeans and OBM.

Batches begin and end on multiples of gcd(m, shift), so only cells of that size are remembered.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from ...core import OBM, BatchMeans
from ..arithmetic import Arithmetic, Array, Number
from .cells import OpenCell, gather, open_cell
from .compiler import helper
from .kernel import Block, Kernel, Reading
from .parabola import Parabola, squares_about, tally
from .segments import Progress, feed, require_window, sliding_segment
from .vectors import accumulate, total


class State(NamedTuple):
    buffer: Array
    progress: Progress
    squares: Parabola
    cell: OpenCell


class Plan(NamedTuple):
    width: int
    stride: int
    cells: Array
    sums: Array


@helper
def _step(state: State, plan: Plan, block: Block) -> None:
    finish = len(block.values) == 0
    cells = block.values
    if state.cell.width > 1:
        cells = plan.cells[: gather(state.cell, block.values, plan.cells)]
    feed(_absorb, state, plan, cells, finish)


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
    entering, changes = cells[width:], sums[1:]
    for i in range(len(entering)):
        changes[i] = entering[i] - cells[i]
    first = total(cells[:width])
    sums[0] = 0 * first
    accumulate(sums)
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


class OverlappingKernel(Kernel, serves=(BatchMeans, OBM)):
    step = staticmethod(_step)

    def __init__(self, estimator: BatchMeans | OBM, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.shift = estimator.shift if isinstance(estimator, BatchMeans) else 1
        size = math.gcd(estimator.m, self.shift)
        width = estimator.m // size
        require_window(estimator, width)
        self.state = State(*sliding_segment(width, arithmetic, arithmetic.block), open_cell(size, arithmetic))
        scratch = arithmetic.zeros(arithmetic.block), arithmetic.zeros(len(self.state.buffer))
        self.plan = Plan(width, self.shift // size, *scratch)

    def read(self) -> Reading:
        m = self.estimator.m
        value = batch_means_value(self, squares_about(self.state.squares, m * self.mean), m, self.shift)
        if isinstance(self.estimator, OBM) and not self.estimator.unbiased:
            value *= self.arithmetic.number(Fraction(self.n - m, self.n))
        return Reading(value, m)
