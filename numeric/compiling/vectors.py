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
def centred_dot(weights: Array, x: Array, level: Number) -> Number:
    """Σ weights·(x − level), over the length of the weights."""
    result = 0
    for i in range(len(weights)):
        result += weights[i] * minus(x[i], level)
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
def mean(x: Array) -> Number:
    return total(x) / len(x)


@helper
def middle_level(segment: Array, window: int) -> Number:
    """The mean of the middle window: near enough to all of a segment to centre it."""
    return mean(segment[max(len(segment) - window, 0) // 2 :][:window])


@helper
def accumulate(x: Array, level: Number, out: Array) -> None:
    """Write the running sums of x − level to `out`."""
    running = 0
    for group in range(len(x) // 4):
        i = 4 * group
        running = run_on(running, x[i] - level, x[i + 1] - level, x[i + 2] - level, x[i + 3] - level, out, i)
    for i in range(len(x) // 4 * 4, len(x)):
        running += x[i] - level
        out[i] = running


@helper
def run_on(running: Number, a: Number, b: Number, c: Number, d: Number, out: Array, i: int) -> Number:
    """Write the next four running sums. Only one of these additions waits for the last call."""
    front = a + b
    middle = running + front
    end = running + (front + (c + d))
    out[i], out[i + 1], out[i + 2], out[i + 3] = running + a, middle, middle + c, end
    return end
