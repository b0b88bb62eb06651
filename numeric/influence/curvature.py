"""Where a function is far from linear over the errors of its means: near a pole, an edge or a flat point.

The interval is then the range of the function along some lines through the means' confidence region.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic import Array
from ..interrupts import imported
from ..result import Result
from .derivatives import Function, hessian

# A function is curved if, so many standard errors away, it misses its tangent by this share of the tangent's rise.
_REACH, _MOST_BEND = 2, 0.25
_GRID = np.linspace(-1, 1, 17)
_ZOOMS = 12


class Region:
    """The means `point`, and `axes` whose rows are independent errors of one standard deviation in them."""

    def __init__(self, function: Function, point: Array, gradient: Array, axes: Array) -> None:
        self.function, self.point, self.gradient = function, point, gradient
        self.value = function(point)
        self.hessian = hessian(function, point, axes)
        # The lines on which each mean moves most, the tangent rises most, and the function bends most.
        bends = np.linalg.eigh(self.hessian)[1].T
        turns = [turn / size for turn in (*axes.T, axes @ gradient, *bends) if (size := math.hypot(*turn))]
        self.lines = [turn @ axes for turn in turns]
        self.error = math.hypot(*axes @ gradient)

    def is_curved(self) -> bool:
        rounding = 1e-14 * (abs(self.value) + abs(self.gradient) @ abs(self.point))
        allowed = _MOST_BEND * _REACH * self.error + rounding
        steps = (k * _REACH * line for line in self.lines for k in (-1, -0.5, 0.5, 1))
        return not all(
            abs(self.function(self.point + step) - self.value - self.gradient @ step) <= allowed
            for step in steps
        )

    def second_order_variance(self) -> float:
        """That of the quadratic term, for normal means."""
        return float((self.hessian**2).sum() / 2)

    def span(self, reach: float) -> tuple[float, float]:
        low, high = (max(self._most(sign, reach * line) for line in self.lines) for sign in (-1, 1))
        return self.value - low, self.value + high

    def _most(self, sign: int, line: Array) -> float:
        """How far the function goes from its value. If ever closer looks find ever more, there is no bound."""
        centre, width, best = 0.0, 1.0, [0.0]
        for _ in range(_ZOOMS):
            places = (centre + width * _GRID).clip(-1, 1)
            rises = np.array([sign * (self.function(self.point + t * line) - self.value) for t in places])
            rises[np.isnan(rises)] = -np.inf
            centre, width = places[rises.argmax()], width * (_GRID[1] - _GRID[0])
            best.append(max(best[-1], float(rises.max())))
        return math.inf if best[-1] > 1.1 * best[_ZOOMS // 2] else best[-1]


@dataclass(frozen=True)
class CurvedEnds:
    """`linear` is the result of the tangent, whose interval is the least that this one is."""

    region: Region
    linear: Result
    dof: float

    def __call__(self, level: float) -> tuple[float, float]:
        low, high = self.linear.interval(level)
        least, most = self.region.span(
            -float(imported("scipy.special").stdtrit(self.dof, float(1 - level) / 2))
        )
        return min(low, least), max(high, most)
