"""Rounded numbers. Each becomes an unknown that lies within a radius of its digits."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from . import balls

DOUBLE_BITS = 53
# A long Float that does not know its radius may have lost so many digits, as in the logarithm of 1.001.
DOUBTFUL_DIGITS = 5
_MARGIN = 2  # for the curvature that a first-order error leaves out


@dataclass(frozen=True)
class Rounding:
    """`centres` and `radii` map each unknown to a rational. The `doubtful` ones' radii are a guess."""

    centres: dict[Any, Any]
    radii: dict[Any, Any]
    doubtful: frozenset[Any]

    @property
    def digits(self) -> int:
        """How many digits the roughest of the numbers has."""
        shares = (max(abs(self.centres[x]), radius) / radius for x, radius in self.radii.items())
        return round(min(math.log10(share.p) - math.log10(share.q) for share in shares))

    def accuracy(self) -> str:
        if self.digits < 2:
            return f"It agrees to within a rounding error of {sympy.Float(max(self.radii.values()), 2)}"
        return f"It agrees to {self.digits} digits"

    def bounds(self) -> list[Any]:
        return [
            test
            for x, radius in self.radii.items()
            for test in (x >= self.centres[x] - radius, x <= self.centres[x] + radius)
        ]

    def explains(self, difference: Callable[[dict[Any, Any]], Any], at_worst: bool = False) -> bool:
        """Whether rounding can account for a difference, given as a function of the unknowns' values."""
        middle, allowed = difference(self.centres), sympy.S.Zero
        for x, least in self.radii.items():
            radius = least * 10**DOUBTFUL_DIGITS if at_worst and x in self.doubtful else least
            moved = (difference(self.centres | {x: self.centres[x] + side * radius}) for side in (1, -1))
            allowed += _MARGIN * max(_size(value - middle) for value in moved)
        return bool(_size(middle) <= allowed)

    def cancels(self, difference: Any) -> bool:
        """Whether rounding can account for each coefficient of a difference, and so for it at every point."""
        if difference.free_symbols.isdisjoint(self.centres):
            return False
        others = difference.free_symbols - self.centres.keys()
        top = sympy.expand(difference.as_numer_denom()[0]) if others else difference
        groups = defaultdict(list)
        for term in sympy.Add.make_args(top):
            coefficient, rest = term.as_independent(*others, as_Add=False) if others else (term, 1)
            groups[rest].append(coefficient)
        try:
            return all(self.explains(sympy.Add(*group).xreplace) for group in groups.values())
        except (balls.Unknown, balls.Undefined):
            return False


def is_rounded(number: Any) -> bool:
    """Whether a Float came from `symbolic`, or is longer than a double and so may have."""
    return hasattr(number, "radius") or (number._prec > DOUBLE_BITS and not number.is_zero)


def rounding_of(numbers: dict[Any, Any]) -> Rounding:
    """`numbers` maps Floats to their unknowns."""
    centres, radii = {}, {}
    for number, unknown in numbers.items():
        centres[unknown] = centre = sympy.Rational(number)
        plain = abs(centre) / sympy.Integer(10) ** prec_to_dps(number._prec)
        radius = getattr(number, "radius", plain)
        radii[unknown] = sympy.Rational(radius) if radius.is_finite else abs(centre)
    return Rounding(
        centres, radii, frozenset(x for number, x in numbers.items() if not hasattr(number, "radius"))
    )


def _size(constant: Any) -> Any:
    """The absolute value as a rational, to many digits."""
    if constant.is_Rational:
        return abs(constant)
    if balls.is_zero(constant):
        return sympy.S.Zero
    for bits in balls.PRECISIONS:
        if (size := abs(balls.enclosure(constant, {}, bits))).is_finite() and size.rel_accuracy_bits() > 20:
            mantissa, exponent = size.mid().man_exp()
            return int(mantissa) * sympy.Integer(2) ** int(exponent)
    raise balls.Unknown
