"""Nonoverlapping batch means in O(1) memory: SampleVariance, NBM and PartialBatch."""

from fractions import Fraction
from typing import Any, NamedTuple

from ...core import NBM, NotEnoughData, PartialBatch, SampleVariance
from ...core.parameters import Real, spell
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from .cells import OpenCell, gather, is_open, open_cell, swallows
from .kernel import Block, Kernel, Reading
from .parabola import Parabola, lowest_point, squares_about, tally


class Nothing(NamedTuple):
    pass


@helper
def idle(state: Any, plan: Any, block: Block) -> None:
    pass


class SampleVarianceKernel(Kernel, serves=(SampleVariance,)):
    state = plan = Nothing()
    step = staticmethod(idle)

    def read(self) -> Reading:
        return Reading(self.variance, 1)


class Batches(NamedTuple):
    cell: OpenCell
    squares: Parabola


class Scratch(NamedTuple):
    sums: Array


@helper
def _step(state: Batches, plan: Scratch, block: Block) -> None:
    if not swallows(state.cell, block):
        count = gather(state.cell, block.values, plan.sums)
        tally(state.squares, plan.sums[:count], 0)


class AdjacentKernel(Kernel, serves=(NBM, PartialBatch)):
    step = staticmethod(_step)

    def __init__(self, estimator: NBM | PartialBatch, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.w = exponent(estimator.w if isinstance(estimator, PartialBatch) else None, arithmetic)
        self.state = Batches(open_cell(estimator.m, arithmetic), Parabola.zero(arithmetic))
        self.plan = Scratch(arithmetic.zeros(arithmetic.block))

    def is_sound(self, blank: Kernel) -> bool:
        return is_open(self.state.cell, self.n)

    def read(self) -> Reading:
        return adjacent_reading(self, self.state.squares, self.state.cell, self.w)


def exponent(w: Real | None, arithmetic: Arithmetic) -> Number | None:
    """The power w of a partial batch's weight. Fractions refuse it at once if the weight can be irrational."""
    if w is None or isinstance(w, int):
        return w
    power = arithmetic.rational(w)
    return arithmetic.number(arithmetic.approximate(f"(p/m)**{spell(w)}", lambda mp: mp.convert(power)))


def adjacent_reading(kernel: Kernel, squares: Parabola, cell: OpenCell, w: Number | None) -> Reading:
    """Yeh & Schmeiser's Eq 8 for w = None, and otherwise Eq 10, from the full batches' sums and the open one."""
    n, m, p = kernel.n, int(cell.width), int(cell.held)
    b = n // m
    if w is None or p == 0:
        if b < 2:
            message = f"{kernel.estimator!r} needs {2 * m} observations for two full batches, and has {n}"
            raise NotEnoughData(message, 2 * m)
        return Reading(squares_about(squares, lowest_point(squares)) / (m * (b - 1)), m)
    r = kernel.arithmetic.number(Fraction(p, m))
    full = squares_about(squares, m * kernel.mean) / m**2
    partial = cell.total / p - kernel.mean
    return Reading((full + r**w * partial * partial) * (n / (b * (b - 1 + r ** (w - 1) + r))), m)
