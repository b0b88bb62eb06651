"""The number type of a procedure's data, and constants in that type."""

import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath
import numpy as np

from ...core import NotExact
from ...core.parameters import is_expression

# A float, a NumPy float, a Fraction, an mpf, a SymPy expression, or a caller's own numbers.Number.
Number: TypeAlias = Any


@dataclass(frozen=True)
class NumberType:
    """One number type. `kind` is None for SymPy expressions, which have many classes."""

    kind: Any

    @classmethod
    def of(cls, values: Iterable[object]) -> "NumberType":
        """The widest type among the values. Integers alone are worked in Fractions."""
        samples = {type(value): value for value in values}.values()
        widest = max(samples, key=_width, default=0)
        if is_expression(widest):
            return cls(None)
        if _width(widest) == 0:
            return cls(Fraction)
        return cls(float if isinstance(widest, float) else type(widest))

    def number(self, value: Any) -> Number:
        """A real number or an exact parameter, in this type."""
        if type(value) is self.kind:
            return value
        if isinstance(value, np.generic):
            value = value.item()
        if self.kind is None:
            import sympy

            return sympy.sympify(int(value) if isinstance(value, bool) else value, strict=True)
        if is_expression(value):
            return self._from_expression(value)
        if self.kind in (mpmath.mpf, Decimal) and isinstance(value, Fraction):
            return self.kind(value.numerator) / value.denominator
        return self.kind(value)

    def _from_expression(self, value: Any) -> Number:
        if value.free_symbols:
            raise NotExact(f"{value} holds symbols, so the data must be SymPy expressions too")
        if value.is_Rational:
            return self.number(Fraction(value.p, value.q))
        if self.kind is Fraction:
            raise NotExact(f"{value} is no Fraction: give the data as floats, mpf or SymPy expressions")
        return self.kind(value.evalf(mpmath.mp.dps + 5) if self.kind is mpmath.mpf else float(value))

    def constant(self, formula: Callable[[Any], Any]) -> Number:
        """`formula(library)` in this type, where `library` has pi, sqrt, cos and sin.

        It is exact for SymPy, has mpmath's precision for mpf, and a double's for any other type.
        """
        if self.kind in (None, Fraction):
            import sympy

            return self.number(formula(sympy))
        return self.number(formula(mpmath if self.kind is mpmath.mpf else math))

    def rotation(self, k: int, steps: int) -> tuple[Number, Number]:
        """The cosine and the sine of 2πk/steps."""
        k %= steps
        return (
            self.constant(lambda library: library.cos(2 * library.pi * k / steps)),
            self.constant(lambda library: library.sin(2 * library.pi * k / steps)),
        )


def is_real(value: Any) -> bool:
    """Whether `value` is a finite real number, or an expression that could be one."""
    if is_expression(value):
        import sympy

        return value.is_real is not False and not value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers
        return False
    if isinstance(value, numbers.Rational | np.bool_):
        return True
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return False
    if isinstance(value, mpmath.mpf):
        return mpmath.isfinite(value)
    return isinstance(value, numbers.Number) and math.isfinite(value)  # pyright: ignore[reportArgumentType]


def _width(value: object) -> float:
    if is_expression(value):
        return math.inf
    if not isinstance(value, numbers.Number) or isinstance(value, numbers.Rational):
        return 0
    if isinstance(value, float | np.floating):
        return np.dtype(type(value)).itemsize
    return 100
