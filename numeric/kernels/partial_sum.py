"""The partial-sum estimator: Σⱼ Σₖ Δ²w(k)·(Pⱼ₊ₖ − Pⱼ − k·Ȳ)²/n, for running sums P (Damerdji et al. 1997, §5.2)."""

from typing import NamedTuple

import numpy as np

from ...core import PartialSum
from ...core.parameters import is_expression
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.vectors import total
from ..shapes import Piece, Shape, polynomial, window_shape
from .increments import (
    Increments,
    all_windows,
    make_increments,
    running_sums,
    running_weights,
    squared_increments,
)
from .kernel import Block, Reading
from .parabola import height
from .segments import Segment, Segmented, add_segment, feed, require_window, sliding_segment


def _second_differences(window: Shape, arithmetic: Arithmetic) -> Shape:
    """Δ²w(k) at the place k − 1, for k = 1…m."""
    m = window.length
    if window.table is not None:
        slopes = np.diff(np.concatenate([window.table, arithmetic.zeros(2)]))
        return Shape(m, [], table=np.diff(slopes))
    pieces = [p.plus(p.composed(1, 1).times(-2)).plus(p.composed(1, 2)) for p in window.pieces]
    for start, stop in dict.fromkeys((p.start, p.stop) for p in window.pieces):
        # A piece's last two differences reach past its end, where the window leaves its formula.
        own = [p for p in window.pieces if p.start == start]
        first, second = (window.at(q) - sum(p.at(q) for p in own) for q in (stop, stop + 1))
        ends = [(stop - 2, first), (stop - 1, second - 2 * first)]
        pieces += [Piece(a, a + 1, polynomial() + change) for a, change in ends if a >= start]
    return Shape(m, pieces)


class Plan(NamedTuple):
    """`tilted` holds the running sums of k·Δ²w(k), and `curvature` is Σ k²·Δ²w(k)."""

    increments: Increments
    tilted: Array
    curvature: Number
    is_convex: bool


@helper
def _absorb(state: Segment, plan: Plan, segment: Array) -> None:
    sums, m = plan.increments.sums, len(plan.tilted)
    starts = len(segment) - m + 1
    level = running_sums(segment, m, sums)
    value = squared_increments(plan.increments, len(segment))
    slope = all_windows(plan.tilted, sums[1 : len(segment) + 1]) - plan.tilted[m - 1] * total(sums[:starts])
    add_segment(state, level, value, slope, plan.curvature * starts, plan.is_convex)


@helper
def _step(state: Segment, plan: Plan, block: Block) -> None:
    feed(_absorb, state, plan, len(block.values), len(block.values) == 0)


class PartialSumKernel(Segmented, serves=(PartialSum,)):
    step = staticmethod(_step)

    def __init__(self, estimator: PartialSum, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        m = estimator.m
        require_window(estimator, m)
        self.state = sliding_segment(m, arithmetic)
        weights = _second_differences(window_shape(estimator.window, m, arithmetic), arithmetic)
        k = arithmetic.array(np.arange(1, m + 1))
        tilted = weights.values(arithmetic) * k
        increments = make_increments(weights, int(self.state.progress.fresh), arithmetic)
        self.plan = Plan(
            increments, running_weights(tilted), (tilted * k).sum(), not is_expression(estimator.window)
        )

    def read(self) -> Reading:
        return Reading(height(self.state.squares, self.mean) / self.n, self.estimator.m)
