"""Arrays of numbers that know how good they are: exact ratios of integers, or doubles with a bound on their error."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..arithmetic import Array
from ..interrupts import imported

EPSILON = 2.0**-52
_MOST = 2**62
_NUMPY = {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "Pow": np.power}
_NUMPY |= {name: getattr(np, name) for name in ("tan", "exp", "log", "sinh", "cosh", "tanh")}
_NUMPY |= {"sinc": lambda x: np.sinc(x / np.pi), "Pi": lambda: np.pi, "Exp1": lambda: np.e}
_SCIPY = {"binomial": "binom", "besseli": "iv", "besselj": "jv"}


class Ratio(NamedTuple):
    """top/bottom in 64-bit integers, with bottom > 0. `size` bounds |top|. Either may be a single integer."""

    top: Array
    bottom: Array
    size: int


class Ball(NamedTuple):
    """An error that is not finite says that the value is unknown."""

    value: Array
    error: Array


Vector: TypeAlias = Ratio | Ball


def whole(values: Array) -> Ratio:
    return Ratio(values, 1, max(int(np.max(values)), -int(np.min(values))))


def constant(c: Fraction) -> Vector:
    if max(abs(c.numerator), c.denominator) < _MOST:
        return Ratio(c.numerator, c.denominator, abs(c.numerator))
    value = np.float64(c) if 1e-300 < abs(c) < 1e300 else np.float64("nan")
    return Ball(value, EPSILON * abs(value))


def ball(x: Vector) -> Ball:
    if isinstance(x, Ball):
        return x
    value = np.true_divide(x.top, x.bottom)
    return Ball(value, 0.0 if is_whole(x) and x.size < 2**53 else EPSILON * np.abs(value))


def is_whole(x: Ratio) -> bool:
    return isinstance(x.bottom, int) and x.bottom == 1


def _bottom(x: Ratio) -> int:
    return x.bottom if isinstance(x.bottom, int) else int(x.bottom.max())


def _aligned(x: Vector, y: Vector) -> tuple[Array, Array, Array, int] | None:
    """Two tops over one bottom, and a bound on the size of their sum."""
    if not (isinstance(x, Ratio) and isinstance(y, Ratio)):
        return None
    shared = math.gcd(x.bottom, y.bottom) if type(x.bottom) is type(y.bottom) is int else 1
    size = (x.size * _bottom(y) + y.size * _bottom(x)) // shared
    if max(size, _bottom(x) * _bottom(y) // shared) >= _MOST:
        return None
    left, right = y.bottom // shared, x.bottom // shared
    return _scaled(x.top, left), _scaled(y.top, right), x.bottom * left, size


def _scaled(top: Array, factor: Array) -> Array:
    return top if isinstance(factor, int) and factor == 1 else top * factor


def add(x: Vector, y: Vector) -> Vector:
    if aligned := _aligned(x, y):
        return Ratio(aligned[0] + aligned[1], *aligned[2:])
    x, y = ball(x), ball(y)
    value = x.value + y.value
    return Ball(value, x.error + y.error + EPSILON / 2 * np.abs(value))


def multiply(x: Vector, y: Vector) -> Vector:
    if (
        isinstance(x, Ratio)
        and isinstance(y, Ratio)
        and max(x.size * y.size, _bottom(x) * _bottom(y)) < _MOST
    ):
        return Ratio(_scaled(x.top, y.top), x.bottom * y.bottom, x.size * y.size)
    x, y = ball(x), ball(y)
    value = x.value * y.value
    error = np.abs(x.value) * y.error + (np.abs(y.value) + y.error) * x.error
    return Ball(value, error + EPSILON / 2 * np.abs(value))


def _choose(choice: Callable[..., Array], x: Vector, y: Vector) -> Vector:
    if aligned := _aligned(x, y):
        return Ratio(choice(*aligned[:2]), *aligned[2:])
    x, y = ball(x), ball(y)
    return Ball(choice(x.value, y.value), np.maximum(x.error, y.error))


def merged(parts: Sequence[tuple[Array, Vector]], count: int) -> Vector:
    """One vector from parts that each have their own places in it."""
    ratios = [x for _, x in parts if isinstance(x, Ratio) and isinstance(x.bottom, int)]
    bottom = math.lcm(*(x.bottom for x in ratios))
    size = max((x.size * bottom // x.bottom for x in ratios), default=0)
    if len(ratios) == len(parts) and max(size, bottom) < _MOST:
        top = np.empty(count, np.int64)
        for (places, _), x in zip(parts, ratios, strict=True):
            top[places] = x.top * (bottom // x.bottom)
        return Ratio(top, bottom, size)
    values, errors = np.empty((2, count))
    for places, x in parts:
        values[places], errors[places] = ball(x)
    return Ball(values, errors)


def _exact_power(base: Vector, exponent: Vector) -> Ratio | None:
    if not (isinstance(base, Ratio) and isinstance(exponent, Ratio) and is_whole(exponent)):
        return None
    power = exponent.top
    if np.ndim(power) or abs(power) > 62 or max(base.size, _bottom(base)) ** abs(int(power)) >= _MOST:
        return None
    power = int(power)
    if power < 0:
        if not np.all(base.top):
            return None
        bottom = np.abs(base.top) if np.ndim(base.top) else abs(int(base.top))
        base = Ratio(np.sign(base.top) * base.bottom, bottom, _bottom(base))
    return Ratio(base.top ** abs(power), base.bottom ** abs(power), base.size ** abs(power))


def apply(name: str, x: Sequence[Vector]) -> Vector:
    """A continuous function."""
    match name:
        case "Mul":
            return reduce(multiply, x)
        case "Min" | "Max":
            return reduce(lambda a, b: _choose(np.minimum if name == "Min" else np.maximum, a, b), x)
        case "Abs":
            return type(x[0])._make((np.abs(x[0][0]), *x[0][1:]))
        case "Pow" if power := _exact_power(*x):
            return power
        case "sin" | "cos" | "sinpi" | "cospi":
            return _sinusoid(name, x[0])
    special = None if name in _NUMPY else imported("scipy.special")
    function: Any = _NUMPY.get(name) or getattr(special, _SCIPY.get(name, name))
    balls = list(map(ball, x))
    values = [b.value for b in balls]
    value = function(*values)
    error = (8 if special else 1) * EPSILON * np.abs(value)
    for i, b in enumerate(balls):
        if np.any(b.error):
            moved = b.value + np.where(b.error == 0, 0, b.error + EPSILON * np.abs(b.value))
            error = error + np.abs(function(*values[:i], moved, *values[i + 1 :]) - value)
    # Another factor might make up for a power that has underflowed.
    return Ball(value, error + 5e-324)


def _sinusoid(name: str, angle: Vector) -> Ball:
    scale = np.pi if name.endswith("pi") else 1.0
    if scale != 1 and isinstance(angle, Ratio):
        angle = Ratio(np.fmod(angle.top, 2 * angle.bottom), angle.bottom, angle.size)
    x = ball(angle)
    radians = scale * x.value
    value = np.sin(radians) if name.startswith("sin") else np.cos(radians)
    return Ball(value, scale * x.error + EPSILON * (np.abs(value) + (scale != 1) * np.abs(radians)))
