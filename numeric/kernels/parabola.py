"""A sum of squares about a mean that is not known yet.

Σ(x − μ)², like every centred quadratic form, is a parabola in μ. Raw sums would hold it by its value at
μ = 0, and cancel. It is held here at its own vertex, which follows the data, and is read once μ is known.
"""

from ..arithmetic import Array, Number
from ..compiling.compiler import helper
from ..compiling.fields import Fields
from ..compiling.vectors import deviations


class Parabola(Fields):
    """value − 2·slope·(μ − vertex) + weight·(μ − vertex)². `slope` keeps what rounding left of the vertex."""

    vertex: Number
    value: Number
    slope: Number
    weight: Number


@helper
def merge(parabola: Parabola, level: Number, value: Number, slope: Number, weight: Number) -> None:
    """Add value − 2·slope·(μ − level) + weight·(μ − level)², whose weight is positive."""
    pull = parabola.slope + slope + (level - parabola.vertex) * weight
    _merge_at(parabola, parabola.vertex + pull / (parabola.weight + weight), level, value, slope, weight)


@helper
def merge_any(
    parabola: Parabola, level: Number, value: Number, slope: Number, weight: Number, share: Number
) -> None:
    """As `merge`, for weights that may add up to 0. The vertex moves by this share of its way to the level."""
    _merge_at(parabola, parabola.vertex + share * (level - parabola.vertex), level, value, slope, weight)


@helper
def _merge_at(
    parabola: Parabola, vertex: Number, level: Number, value: Number, slope: Number, weight: Number
) -> None:
    old, new = vertex - parabola.vertex, vertex - level
    parabola.value += (
        value + new * (new * weight - 2 * slope) + old * (old * parabola.weight - 2 * parabola.slope)
    )
    parabola.slope += (slope - new * weight) - old * parabola.weight
    parabola.weight += weight
    parabola.vertex = vertex


@helper
def tally(parabola: Parabola, x: Array, offset: Number) -> None:
    """Add Σ(offset + x − μ)²."""
    if len(x):
        level = offset + x[len(x) // 2]
        slope, value = deviations(x, level - offset)
        merge(parabola, level, value, slope, len(x))


def height(parabola: Parabola, mean: Number) -> Number:
    distance = mean - parabola.vertex
    return parabola.value + distance * (distance * parabola.weight - 2 * parabola.slope)


def squares_about(parabola: Parabola, mean: Number) -> Number:
    """The height of a true sum of squares, which only rounding could make negative."""
    value = height(parabola, mean)
    return 0 * parabola.weight if value < 0 else value


def lowest_point(parabola: Parabola) -> Number:
    """For a sum of squares, the mean of its terms."""
    return parabola.vertex + parabola.slope / parabola.weight
