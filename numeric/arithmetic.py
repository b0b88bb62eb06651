"""The three number types of a stream: double, Fraction and mpmath.mpf.

mpmath's precision is one setting for all threads. So kernels compute in a context of their own, whose numbers
carry their precision with them, and `public` turns those into mpmath.mpf on the way out.
"""

import contextvars
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from ..core import BadParameter, NotExact
from ..core.parameters import Real, is_expression
from .interrupts import imported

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

    def public(self, value: Number) -> Number:
        """A kernel's number as the type that the caller asked for, with all its digits."""
        return imported("mpmath").mp.make_mpf(value._mpf_) if hasattr(value, "_mpf_") else value

    def private(self, value: Number) -> Number:
        """The reverse of `public`."""
        return _context(self.precision).make_mpf(value._mpf_) if hasattr(value, "_mpf_") else value

    def number(self, value: Any) -> Number:
        """The nearest number to an int, a Fraction or FLINT's rational."""
        top, bottom = int(value.numerator), int(value.denominator)
        if self.name == "mpf":
            return _context(self.precision).fdiv(top, bottom)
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
        """An irrational constant, `compute(an mpmath context)`, as a Fraction that is right to this precision."""
        if not self.precision:
            raise NotExact(f"{what} is irrational, so Fraction cannot hold it: use number=mpmath.mpf")
        mp = _context(self.precision + _GUARD_BITS)
        return exact(mp.mpf(compute(mp)))

    def rational(self, parameter: Real) -> Fraction:
        """A parameter as a Fraction: exactly, or to this precision if it is an expression such as √2."""
        if is_expression(parameter):
            return self.approximate(str(parameter), lambda mp: parameter.evalf(mp.dps))
        return Fraction(parameter)

    def circle(self, numerators: Array, denominator: int) -> tuple[Array, Array]:
        """The cosines and sines of π·numerators/denominator."""
        if self.is_double:
            angles = numerators % (2 * denominator) * (np.pi / denominator)
            return np.cos(angles), np.sin(angles)
        mp = _context(self.precision)
        turns = [mp.fdiv(int(top) % (2 * denominator), denominator) for top in numerators]
        return self.array([mp.cospi(t) for t in turns]), self.array([mp.sinpi(t) for t in turns])


DOUBLE = Arithmetic("float", 53)
FRACTION = Arithmetic("Fraction", 0)


@lru_cache(maxsize=32)
def _context(precision: int) -> Any:
    """Threads share it, so call none of its functions that raise the precision for a while."""
    mp = imported("mpmath").MPContext()
    mp.prec = precision
    return mp


def quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call without NumPy's floating-point warnings. An interrupt could leave `np.errstate` in force."""

    def call() -> Any:
        np.seterr(all="ignore")
        return function(*arguments)

    return contextvars.copy_context().run(call)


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
