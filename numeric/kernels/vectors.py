"""Loops over short arrays. A sum starts from the integer 0, which suits every number type."""

from ..arithmetic import Array, Number
from .compiler import helper, minus, reduction


@reduction
def total(x: Array) -> Number:
    result = 0
    for i in range(len(x)):
        result += x[i]
    return result


@reduction
def dot(x: Array, y: Array) -> Number:
    """Over the length of x."""
    result = 0
    for i in range(len(x)):
        result += x[i] * y[i]
    return result


@reduction
def deviations(x: Array, level: Number) -> tuple[Number, Number]:
    """The sum of x − level, and of its squares."""
    linear = squares = 0
    for i in range(len(x)):
        deviation = minus(x[i], level)
        linear += deviation
        squares += deviation * deviation
    return linear, squares


@helper
def copy(x: Array, out: Array) -> None:
    for i in range(len(x)):
        out[i] = x[i]


@helper
def fill(out: Array, value: Number) -> None:
    for i in range(len(out)):
        out[i] = value


@helper
def centre(x: Array, out: Array) -> Number:
    """Write x less its mean to `out`, and return the mean."""
    level = total(x) / len(x)
    for i in range(len(x)):
        out[i] = x[i] - level
    return level


@helper
def accumulate(x: Array) -> None:
    """Replace x by its running sums. Four at a time, so that only one addition in four waits for the last."""
    running = 0
    for group in range(len(x) // 4):
        i = 4 * group
        first, third = x[i], x[i + 2]
        front = first + x[i + 1]
        back = third + x[i + 3]
        middle = running + front
        x[i] = running + first
        x[i + 1] = middle
        x[i + 2] = middle + third
        running = running + (front + back)
        x[i + 3] = running
    for i in range(len(x) // 4 * 4, len(x)):
        running += x[i]
        x[i] = running
