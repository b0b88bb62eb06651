"""Σᵢ Σₖ aₖ·(Pᵢ₊ₖ − Pᵢ)² over the running sums P of a segment: the heart of CvM and of PartialSum."""

from typing import NamedTuple

from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper, reduction
from ..compiling.vectors import accumulate, dot, middle_level, total
from ..shapes import Shape
from .filters import Filter, make_filter, slide


class Increments(NamedTuple):
    """For weights a₁…aₘ. `cumulative` holds their running sums, and `sums` receives P₀ = 0, P₁, …"""

    weights: Filter
    cumulative: Array
    sums: Array
    scratch: Array


def make_increments(weights: Shape, starts: int, arithmetic: Arithmetic) -> Increments:
    """For segments with up to `starts` windows."""
    length = starts + weights.length - 1
    sliding = make_filter(weights, starts, arithmetic)
    cumulative = running_weights(weights.values(arithmetic))
    return Increments(sliding, cumulative, arithmetic.zeros(length + 1), arithmetic.zeros(length))


def running_weights(weights: Array) -> Array:
    """Running sums, corrected for their own rounding, which would not average out over the segments."""
    running = weights.cumsum()
    lost = weights[1:] - (running[1:] - running[:-1])
    running[1:] += lost.cumsum()
    return running


@helper
def running_sums(segment: Array, m: int, sums: Array) -> Number:
    """Write the running sums of the centred segment from sums[1] on, and return the level it was centred on."""
    level = middle_level(segment, m)
    accumulate(segment, level, sums[1:])
    return level


@helper
def all_windows(cumulative: Array, x: Array) -> Number:
    """Σᵢ Σₖ aₖ·x[i + k − 1] over every start i, from the running sums of a."""
    m = len(cumulative)
    starts = len(x) - m + 1
    return dot(cumulative, x) + cumulative[m - 1] * total(x[m:]) - dot(x[starts:], cumulative)


@helper
def squared_increments(plan: Increments, length: int) -> Number:
    """The double sum, once `plan.sums` holds the running sums of a segment of this length."""
    m = len(plan.cumulative)
    later, squares = plan.sums[1 : length + 1], plan.scratch[:length]
    for i in range(length):
        squares[i] = later[i] * later[i]
    result = all_windows(plan.cumulative, squares)
    weighted = plan.scratch[: length - m + 1]
    slide(plan.weights, later, plan.sums[0], weighted)
    return result + _cross_terms(weighted, plan.sums, plan.cumulative[m - 1])


@reduction
def _cross_terms(weighted: Array, sums: Array, all_weights: Number) -> Number:
    result = 0
    for i in range(len(weighted)):
        result += sums[i] * (all_weights * sums[i] - 2 * weighted[i])
    return result
