"""Compact DPBM: the vector A of adjacent batches, and only sums for the three shifted vectors.

B is shifted by m/2, and C and D by m/4 and 3m/4. At a collapse the new C and D together are all neighbouring
pairs of the old B, so B's sum, squares and neighbours' products give their sum and squares.
All of these are kept as distances from m·`level`, which moves to the run's mean at each collapse.
"""

from typing import NamedTuple

from ...core import CompactDPBM
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.fields import Fields
from ..compiling.vectors import total
from ..shapes import dynamic_batch_size
from .adjacent import Scratch
from .cells import OpenCell, gather, open_cell, swallows
from .dynamic import collapse, squares_of
from .kernel import Block, Kernel, Reading
from .overlapping import batch_means_value
from .parabola import Parabola, merge, squares_about


class Sums(Fields):
    """Observations arrive in `quarters` of a batch, or singly while m < 4. The paper's names are in comments."""

    m: int
    quarters: int
    level: Number
    count: int  # full cells of B
    total: Number  # Ḃ
    squares: Number  # B̈
    products: Number  # B̆
    first: Number
    last: Number
    open_a: Number
    open_b: Number
    open_c: Number
    open_d: Number


class State(NamedTuple):
    cells: Array
    quarter: OpenCell
    sums: Sums
    odd_quarters: Parabola  # Ė and Ë, for C and D together


@helper
def _step(state: State, plan: Scratch, block: Block) -> None:
    sums, quarter = state.sums, state.quarter
    start = len(block.values) if swallows(quarter, block) else 0
    while start < len(block.values):
        room = len(state.cells) * sums.m - sums.quarters * quarter.width - quarter.held
        if room == 0:
            _collapse(state)
            continue
        stop = min(len(block.values), start + room)
        for i in range(gather(quarter, block.values[start:stop], plan.sums)):
            _add_quarter(state, plan.sums[i])
        start = stop


@helper
def _add_quarter(state: State, value: Number) -> None:
    sums = state.sums
    parts = min(sums.m, 4)
    sums.open_a += value
    sums.open_b += value
    sums.open_c += value
    sums.open_d += value
    sums.quarters += 1
    phase = sums.quarters % parts * (4 // parts)
    zero = 0 * value
    if phase == 0:
        state.cells[sums.quarters // parts - 1] = sums.open_a
        sums.open_a = zero
    elif phase == 2:
        _close_b(sums, sums.open_b)
        sums.open_b = zero
    elif phase == 1:
        merge(state.odd_quarters, sums.open_c, zero, zero, 1)
        sums.open_c = zero
    else:
        merge(state.odd_quarters, sums.open_d, zero, zero, 1)
        sums.open_d = zero


@helper
def _close_b(sums: Sums, batch: Number) -> None:
    distance = batch - sums.m * sums.level
    if sums.count:
        sums.products += sums.last * distance
    else:
        sums.first = distance
    sums.count += 1
    sums.total += distance
    sums.squares += distance * distance
    sums.last = distance


@helper
def _collapse(state: State) -> None:
    """Step 2.2.2, from m to 2m."""
    cells, sums, odd = state.cells, state.sums, state.odd_quarters
    zero = 0 * sums.level
    odd.vertex = odd.value = odd.slope = odd.weight = zero
    if sums.count > 1:
        linear = 2 * sums.total - sums.first - sums.last
        squares = 2 * (sums.squares + sums.products) - sums.first * sums.first - sums.last * sums.last
        merge(odd, 2 * sums.m * sums.level, squares, linear, sums.count - 1)
    sums.open_c = sums.last + sums.m * sums.level + sums.open_b
    sums.open_d = sums.open_b
    sums.open_b = cells[len(cells) - 1]

    sums.level = total(cells) / (len(cells) * sums.m)
    sums.m *= 2
    sums.count = 0
    sums.total = sums.squares = sums.products = sums.first = sums.last = zero
    for i in range(1, len(cells) // 2):
        _close_b(sums, cells[2 * i - 1] + cells[2 * i])
    sums.quarters = collapse(cells) * min(sums.m, 4)
    state.quarter.width = max(1, sums.m // 4)


class CompactKernel(Kernel, serves=(CompactDPBM,)):
    step = staticmethod(_step)

    def __init__(self, estimator: CompactDPBM, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        sums = Sums.zero(arithmetic)
        sums.m = 1
        cells = arithmetic.zeros(2 * estimator.g)
        self.state = State(cells, open_cell(1, arithmetic), sums, Parabola.zero(arithmetic))
        self.plan = Scratch(arithmetic.zeros(arithmetic.block))

    def is_sound(self, blank: Kernel) -> bool:
        cells, quarter, sums, _ = self.state
        m = dynamic_batch_size(len(cells), self.n)
        width = max(1, m // 4)
        return (sums.m, quarter.width, sums.quarters, quarter.held) == (m, width, *divmod(self.n, width))

    def read(self) -> Reading:
        cells, quarter, sums, shifted = self.state
        m = int(sums.m)
        if sums.count:
            merge(shifted, m * sums.level, sums.squares, sums.total, sums.count)
        squares = squares_of(cells[: self.n // m] - m * self.mean) + squares_about(shifted, m * self.mean)
        return Reading(batch_means_value(self, squares, m, int(quarter.width)), m)
