"""The three number types of a stream: double, Fraction and mpmath.mpf."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ..core import BadParameter, NotExact
from ..core.parameters import Real, is_expression

Number: TypeAlias = Any
Array: TypeAlias = Any

_GUARD_BITS = 40


@dataclass(frozen=True)
class Arithmetic:
    """A number type, by name. `precision` is in bits, and 0 for Fractions."""

    name: str
    precision: int

    @property
    def is_double(self) -> bool:
        return self.name == "float"

    @property
    def block(self) -> int:
        """How many observations a kernel takes at once. Exact runs are short, and must cross blocks too."""
        return 256 if self.is_double else 4

    def context(self) -> AbstractContextManager[Any]:
        if self.name == "mpf":
            import mpmath

            return mpmath.workprec(self.precision)
        return np.errstate(all="ignore") if self.is_double else nullcontext()

    def number(self, value: Any) -> Number:
        """The nearest number to an int, a Fraction or FLINT's rational."""
        top, bottom = int(value.numerator), int(value.denominator)
        if self.name == "mpf":
            import mpmath

            return mpmath.fdiv(top, bottom)
        return top / bottom if self.is_double else Fraction(top, bottom)

    def zeros(self, length: int) -> Array:
        if not self.is_double:
            return np.full(length, self.number(0), dtype=object)
        # Aligned with the cache lines, which a vector store would otherwise straddle.
        room = np.zeros(length + 7)
        return room[-room.ctypes.data % 64 // 8 :][:length]

    def array(self, numbers: Any) -> Array:
        return np.array(numbers, dtype=float if self.is_double else object)

    def approximate(self, what: str, compute: Callable[[Any], Any]) -> Fraction:
        """An irrational constant, `compute(mpmath)`, as a Fraction that is right to this precision."""
        if not self.precision:
            raise NotExact(f"{what} is irrational, so Fraction cannot hold it: use number=mpmath.mpf")
        import mpmath

        with mpmath.workprec(self.precision + _GUARD_BITS):
            return exact(mpmath.mpf(compute(mpmath)))

    def rational(self, parameter: Real) -> Fraction:
        """A parameter as a Fraction: exactly, or to this precision if it is an expression such as √2."""
        if is_expression(parameter):
            return self.approximate(str(parameter), lambda mpmath: parameter.evalf(mpmath.mp.dps))
        return Fraction(parameter)

    def circle(self, numerators: Array, denominator: int) -> tuple[Array, Array]:
        """The cosines and sines of π·numerators/denominator."""
        if self.is_double:
            angles = numerators % (2 * denominator) * (np.pi / denominator)
            return np.cos(angles), np.sin(angles)
        import mpmath

        turns = [mpmath.fdiv(int(top) % (2 * denominator), denominator) for top in numerators]
        return self.array([mpmath.cospi(t) for t in turns]), self.array([mpmath.sinpi(t) for t in turns])


DOUBLE = Arithmetic("float", 53)
FRACTION = Arithmetic("Fraction", 0)


def arithmetic_of(number: type) -> Arithmetic:
    """The arithmetic for a `number=` argument. mpf keeps the precision that mpmath has now."""
    if number is float or number is np.float64:
        return DOUBLE
    if number is Fraction:
        return FRACTION
    mpmath = sys.modules.get("mpmath")
    if mpmath and number is mpmath.mpf:
        return Arithmetic("mpf", mpmath.mp.prec)
    raise BadParameter(f"number must be float, Fraction or mpmath.mpf, not {number!r}")


def exact(value: Any) -> Fraction:
    """A finite real number of any type as the Fraction that it equals."""
    if hasattr(value, "denominator"):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(*value.as_integer_ratio())
