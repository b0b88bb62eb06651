"""Derivatives of a caller's function by differences, so that it may be written with any calls at all."""

import math
import reprlib
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core import BadParameter
from ..arithmetic import Array, quietly

_EPSILON = sys.float_info.epsilon
_FACTOR = 8
_MOST_STEPS = 14
_ROUGH = 0.1


class Function:
    """A function of an array of means. Where it has no finite real value it gives NaN, and `fault` says why."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.fault = function, ""

    def __call__(self, point: Array) -> float:
        try:
            value = quietly(self.function, *point)
        except (ArithmeticError, ValueError) as error:
            self.fault = f"it raises {type(error).__name__}: {error}"
            return math.nan
        if getattr(value, "size", 0) == 1 and hasattr(value, "item"):
            value = value.item()
        is_complex = np.iscomplexobj(value)
        if not is_complex and (np.ndim(value) or not hasattr(value, "__float__")):
            raise BadParameter(f"the function must return one real number, not {reprlib.repr(value)}")
        if is_complex or not math.isfinite(value):
            self.fault = f"it gives {value}"
            return math.nan
        return float(value)


def derivative(function: Function, point: Array, axis: int, error: float) -> float:
    """Along one axis, on which the point is known to about `error`. It is NaN if no step stays in the domain."""
    least = _FACTOR**2 * math.ulp(point[axis])
    step = math.ldexp(0.5, math.frexp(max(error, 2 * least))[1])
    slope, noise = _difference(function, point, axis, step)
    # The step shrinks until a shorter one changes nothing: far, near a pole or the domain's edge.
    change, coarser = math.inf, slope
    for _ in range(_MOST_STEPS):
        if step < least:
            break
        finer, more_noise = _difference(function, point, axis, step / _FACTOR)
        gap = abs(finer - slope)
        settled = gap <= more_noise + 1e-6 * abs(finer)
        # A function that rounds, as in single precision, only gets rougher.
        if not settled and change < min(gap, _ROUGH * abs(coarser)):
            return coarser
        if not settled and finer == 0 and math.isfinite(slope):
            return coarser if math.isfinite(coarser) else slope
        step, coarser, slope, noise, change = step / _FACTOR, slope, finer, more_noise, gap
        if settled:
            break
    # Where rounding swamps the difference the step grows, while a longer one changes no more than that.
    for _ in range(_MOST_STEPS):
        if noise <= 1e-11 * abs(slope):
            break
        coarser, less_noise = _difference(function, point, axis, step * _FACTOR)
        if not abs(coarser - slope) <= noise:
            break
        step, slope, noise = step * _FACTOR, coarser, less_noise
    return slope


def _difference(function: Function, point: Array, axis: int, step: float) -> tuple[float, float]:
    """The five-point rule, and a bound on its rounding error."""
    unit = np.arange(len(point)) == axis
    far_back, back, ahead, far_ahead = values = [function(point + k * step * unit) for k in (-2, -1, 1, 2)]
    slope = (8 * (ahead - back) - (far_ahead - far_back)) / (12 * step)
    return slope, 4 * _EPSILON * (max(map(abs, values)) + abs(slope * float(point[axis]))) / step


def hessian(function: Function, point: Array, axes: Array) -> Array:
    """In the coordinates of `axes`, which has one in each row, over steps of their own length. NaN counts as 0."""
    centre, found = function(point), np.zeros((len(axes), len(axes)))

    def bend(step: Array) -> float:
        return (function(point + step) - centre) + (function(point - step) - centre)

    for i, first in enumerate(axes):
        found[i, i] = bend(first)
        for j, second in enumerate(axes[:i]):
            found[i, j] = found[j, i] = bend((first + second) / 2) - bend((first - second) / 2)
    return np.where(np.isfinite(found), found, 0)
