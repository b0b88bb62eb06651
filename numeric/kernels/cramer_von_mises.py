"""The Cramér–von Mises estimator.

With running sums P and the batch sum W = Pᵢ₊ₘ − Pᵢ, batch i has Tₖ = (k/m)·W − (Pᵢ₊ₖ − Pᵢ).
"""

from fractions import Fraction
from typing import NamedTuple

from ...core import CvM, Polynomial
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper, minus, reduction
from ..shapes import INDEX, weight_shape
from .batchwise import Batchwise
from .filters import Filter, make_filter, slide
from .increments import Increments, make_increments, running_sums, squared_increments
from .kernel import Block
from .segments import WINDOWS_A_SEGMENT, Segment, feed


class Sliding(NamedTuple):
    """`tilted` has the weights g(k/m)·k/m. `first_moment` is their sum, and `second_moment` has k/m twice."""

    increments: Increments
    tilted: Filter
    first_moment: Number
    second_moment: Number


@helper
def _absorb_overlapping(state: Segment, plan: Sliding, segment: Array) -> None:
    sums, m = plan.increments.sums, state.progress.overlap + 1
    running_sums(segment, m, sums)
    squares = squared_increments(plan.increments, len(segment))
    tilted = plan.increments.scratch[: len(segment) - m + 1]
    slide(plan.tilted, sums[1:], sums[0], tilted)
    state.squares.value += squares + _batch_sum_terms(
        tilted, sums, sums[m:], plan.first_moment, plan.second_moment
    )


@reduction
def _batch_sum_terms(tilted: Array, starts: Array, ends: Array, first: Number, second: Number) -> Number:
    result = 0
    for i in range(len(tilted)):
        batch = minus(ends[i], starts[i])
        result += batch * (second * batch - 2 * minus(tilted[i], first * starts[i]))
    return result


@helper
def _step_overlapping(state: Segment, plan: Sliding, block: Block) -> None:
    feed(_absorb_overlapping, state, plan, len(block.values), len(block.values) == 0)


class Adjacent(NamedTuple):
    weights: Array
    sums: Array


@helper
def _absorb_adjacent(state: Segment, plan: Adjacent, batch: Array) -> None:
    m = len(plan.weights)
    if len(batch) == m:
        running_sums(batch, m, plan.sums)
        state.squares.value += _weighted_bridge(plan.weights, plan.sums[1:], plan.sums[m] / m)


@reduction
def _weighted_bridge(weights: Array, sums: Array, drift: Number) -> Number:
    """`drift` is what rounding left of the batch's mean."""
    result = 0
    for i in range(len(weights)):
        bridge = minus(sums[i], (i + 1) * drift)
        result += weights[i] * bridge * bridge
    return result


@helper
def _step_adjacent(state: Segment, plan: Adjacent, block: Block) -> None:
    feed(_absorb_adjacent, state, plan, len(block.values), len(block.values) == 0)


class CramerVonMisesKernel(Batchwise, serves=(CvM,)):
    def __init__(self, estimator: CvM, arithmetic: Arithmetic) -> None:
        # Squared running sums cancel, the more so the longer the segment and the more the weight swings.
        is_mild = isinstance(estimator.weight, Polynomial) and estimator.weight.degree <= 2
        super().__init__(estimator, arithmetic, WINDOWS_A_SEGMENT if is_mild else 1)
        m, starts = estimator.m, int(self.state.progress.fresh)
        g, _ = weight_shape(estimator.weight, m, arithmetic, squared=False)
        self.factor = Fraction(1, m**2)
        if estimator.overlapping:
            t = (INDEX + 1) / m
            tilted = g.times(t, arithmetic)
            self.step = _step_overlapping
            self.plan = Sliding(
                make_increments(g, starts, arithmetic),
                make_filter(tilted, starts, arithmetic),
                tilted.total(arithmetic),
                tilted.times(t, arithmetic).total(arithmetic),
            )
        else:
            self.step = _step_adjacent
            self.plan = Adjacent(g.values(arithmetic), arithmetic.zeros(m + 1))
