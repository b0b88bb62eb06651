"""The regenerative estimator in one stable pass: Σ(Y − α·τ)² over cycles is a parabola in α."""

from typing import NamedTuple

import numpy as np

from ...core import NotEnoughData, Regenerative
from ...core.parameters import spell
from ..arithmetic import Arithmetic, Array, Number, exact
from ..compiling.compiler import helper, minus, reduction
from ..compiling.fields import Fields
from ..compiling.vectors import accumulate
from .kernel import Block, Kernel, Reading
from .parabola import Parabola, lowest_point, merge, squares_about


class Cycles(Fields):
    """Values are summed less `origin`, the first of the first cycle: what came before it must not matter."""

    starts: int
    origin: Number
    open_sum: Number
    open_length: int
    cubed_lengths: Number


class State(NamedTuple):
    cycles: Cycles
    squares: Parabola
    rate: Parabola


class Plan(NamedTuple):
    """`rounded_start` is the double nearest to `start`: data that were doubles hold that one."""

    start: Number
    rounded_start: Number
    marks: Array
    sums: Array
    places: Array
    sums_before_cycles: Array


@helper
def _step(state: State, plan: Plan, block: Block) -> None:
    cycles, raw, marks = state.cycles, block.raw, plan.marks
    _mark(plan, raw, block.flags)
    if not cycles.starts:
        first = 0
        while first < len(raw) and not marks[first]:
            first += 1
        if first == len(raw):
            return
        cycles.starts, cycles.origin, cycles.open_length = 1, raw[first], 1
        raw, marks = raw[first + 1 :], marks[first + 1 :]

    sums, places = plan.sums, plan.places
    sums[0] = 0 * cycles.origin
    accumulate(raw, cycles.origin, sums[1:])
    # Every place is written and only marked ones are kept: a branch here would be mispredicted.
    places[0], count = -cycles.open_length, 0
    for i in range(len(raw)):
        places[count + 1] = i
        count += marks[i]
    ending = sums[len(raw)]
    before = plan.sums_before_cycles
    before[0] = -cycles.open_sum
    for i in range(1, count + 1):
        before[i] = sums[places[i]]
    cycles.open_sum, cycles.open_length = ending - before[count], len(raw) - places[count]
    if count:
        length = places[count] - places[0]
        level = (before[count] - before[0]) / length
        value, slope, weight, cubes = _cycle_sums(before, before[1 : count + 1], places, places[1:], level)
        merge(state.squares, level, value, slope, weight)
        merge(state.rate, level, 0 * level, 0 * level, length)
        cycles.starts += count
        cycles.cubed_lengths += cubes


@helper
def _mark(plan: Plan, raw: Array, flags: Array) -> None:
    marks, start, rounded_start = plan.marks, plan.start, plan.rounded_start
    if len(flags):
        for i in range(len(raw)):
            marks[i] = 1 if flags[i] else 0
    else:
        for i in range(len(raw)):
            marks[i] = int((raw[i] == start) | (raw[i] == rounded_start))


@reduction
def _cycle_sums(
    sums: Array, next_sums: Array, places: Array, next_places: Array, level: Number
) -> tuple[Number, Number, Number, Number]:
    value = slope = weight = cubes = 0
    for i in range(len(next_sums)):
        length = 0 * level + (next_places[i] - places[i])
        residual = minus(minus(next_sums[i], sums[i]), level * length)
        value += residual * residual
        slope += residual * length
        weight += length * length
        cubes += length * length * length
    return value, slope, weight, cubes


class RegenerativeKernel(Kernel, serves=(Regenerative,)):
    step = staticmethod(_step)
    takes_flags = True

    def __init__(self, estimator: Regenerative, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        self.needs_flags = estimator.start is None
        start = arithmetic.rational(estimator.start or 0)
        self.state = State(Cycles.zero(arithmetic), Parabola.zero(arithmetic), Parabola.zero(arithmetic))
        room, whole = arithmetic.block + 1, np.int64 if arithmetic.is_double else object
        starts = arithmetic.number(start), arithmetic.number(exact(float(start)))
        self.plan = Plan(
            *starts,
            np.zeros(room, whole),
            arithmetic.zeros(room),
            np.zeros(room, whole),
            arithmetic.zeros(room),
        )

    def read(self) -> Reading:
        cycles, squares, rate = self.state
        if cycles.starts < 3:
            start = self.estimator.start
            where = "each flag" if start is None else f"each flag or, without flags, each {spell(start)}"
            raise NotEnoughData(
                f"{self.estimator!r} needs at least 2 complete cycles, and has {max(cycles.starts - 1, 0)} "
                f"in {self.n} observations. A cycle begins at {where}."
            )
        # For i.i.d. normal data the residuals have the covariance diag(τ) − ττ′/Στ.
        length, share = rate.weight, squares.weight / rate.weight
        dof = (length - share) ** 2 / (squares.weight - 2 * cycles.cubed_lengths / length + share**2)
        return Reading(squares_about(squares, lowest_point(rate)) / length, None, dof=float(dof))
