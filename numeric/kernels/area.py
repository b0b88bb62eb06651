"""The area estimator: the mean square of one weighted sum of each batch."""

from typing import NamedTuple

from ...core import Area
from ..arithmetic import Arithmetic, Array
from ..compiling.compiler import helper
from ..compiling.vectors import centred_dot, dot, mean, middle_level
from ..shapes import weight_shape
from .batchwise import Batchwise
from .filters import Filter, make_filter, slide
from .kernel import Block
from .segments import Segment, feed


class Sliding(NamedTuple):
    weights: Filter
    areas: Array


@helper
def _absorb_overlapping(state: Segment, plan: Sliding, segment: Array) -> None:
    areas = plan.areas[: len(segment) - state.progress.overlap]
    slide(plan.weights, segment, middle_level(segment, state.progress.overlap + 1), areas)
    state.squares.value += dot(areas, areas)


@helper
def _step_overlapping(state: Segment, plan: Sliding, block: Block) -> None:
    feed(_absorb_overlapping, state, plan, len(block.values), len(block.values) == 0)


class Adjacent(NamedTuple):
    weights: Array


@helper
def _absorb_adjacent(state: Segment, plan: Adjacent, batch: Array) -> None:
    if len(batch) == len(plan.weights):
        area = centred_dot(plan.weights, batch, mean(batch))
        state.squares.value += area * area


@helper
def _step_adjacent(state: Segment, plan: Adjacent, block: Block) -> None:
    feed(_absorb_adjacent, state, plan, len(block.values), len(block.values) == 0)


class AreaKernel(Batchwise, serves=(Area,)):
    def __init__(self, estimator: Area, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        m, starts = estimator.m, int(self.state.progress.fresh)
        f, scale_squared = weight_shape(estimator.weight, m, arithmetic)
        self.factor = scale_squared / m**3
        weights = f.centred_running_sums(arithmetic)  # of each observation, in Σₖ f(k/m)·Tₖ
        if estimator.overlapping:
            self.step = _step_overlapping
            self.plan = Sliding(make_filter(weights, starts, arithmetic), arithmetic.zeros(starts))
        else:
            self.step = _step_adjacent
            self.plan = Adjacent(weights.values(arithmetic))
