"""Dynamic batch means in a fixed number of cells, which collapse in pairs when all are full.

DOBM's w subvectors hold the batches that start every m/w observations. The same 2gw cells serve here as one
vector of sums of m/w observations, and a batch is w neighbours. So an observation costs one addition, not w.
"""

from typing import NamedTuple

import numpy as np

from ...core import DBM, DOBM, DPBM
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.fields import Fields
from ..shapes import dynamic_batch_size
from .adjacent import Nothing, adjacent_reading, exponent
from .cells import OpenCell, gather, open_cell, swallows
from .kernel import Block, Kernel, Reading
from .overlapping import batch_means_value
from .parabola import Parabola


class Used(Fields):
    full: int


class Vector(NamedTuple):
    cells: Array
    used: Used
    cell: OpenCell


def empty_vector(length: int, arithmetic: Arithmetic) -> Vector:
    return Vector(arithmetic.zeros(length), Used.zero(arithmetic), open_cell(1, arithmetic))


@helper
def collapse(cells: Array) -> int:
    """Add the cells in pairs (Yeh & Schmeiser 2000, Step 2.b), and return how many are now full."""
    half = len(cells) // 2
    for i in range(half):
        cells[i] = cells[2 * i] + cells[2 * i + 1]
    return half


@helper
def _step(state: Vector, plan: Nothing, block: Block) -> None:
    cells, used, cell = state
    start = len(block.values) if swallows(cell, block) else 0
    while start < len(block.values):
        if used.full == len(cells):
            used.full = collapse(cells)
            cell.width *= 2
        room = (len(cells) - used.full) * cell.width - cell.held
        stop = min(len(block.values), start + room)
        used.full += gather(cell, block.values[start:stop], cells[used.full :])
        start = stop


def squares_of(x: Array) -> Number:
    return (x * x).sum()


class Collapsing(Kernel):
    plan = Nothing()
    step = staticmethod(_step)

    def is_sound(self, blank: Kernel) -> bool:
        cells, used, cell = self.state
        width = dynamic_batch_size(len(cells), self.n)
        return (cell.width, used.full, cell.held) == (width, *divmod(self.n, width))


class DynamicKernel(Collapsing, serves=(DBM,)):
    def __init__(self, estimator: DBM, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.w = exponent(estimator.w, arithmetic)
        self.state = empty_vector(2 * estimator.k, arithmetic)

    def read(self) -> Reading:
        sums = self.state.cells[: self.state.used.full]
        squares = Parabola.zero(self.arithmetic)
        squares.weight += len(sums)
        squares.vertex = sums.sum() / len(sums)
        squares.slope = (sums - squares.vertex).sum()
        squares.value = squares_of(sums - squares.vertex)
        return adjacent_reading(self, squares, self.state.cell, self.w)


class DynamicOverlappingKernel(Collapsing, serves=(DOBM, DPBM)):
    def __init__(self, estimator: DOBM | DPBM, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        subvectors = estimator.subvectors if isinstance(estimator, DOBM) else 4
        self.state = empty_vector(2 * estimator.g * subvectors, arithmetic)

    def read(self) -> Reading:
        m, shift = dynamic_batch_size(2 * self.estimator.g, self.n), int(self.state.cell.width)
        centred = self.state.cells[: self.state.used.full] - shift * self.mean
        running = np.concatenate([self.arithmetic.zeros(1), centred.cumsum()])
        batches = running[m // shift :] - running[: -(m // shift)]
        return Reading(batch_means_value(self, squares_of(batches), m, shift), m)
