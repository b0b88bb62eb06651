"""Validation of parameters, and their one spelling: an int, a Fraction or a SymPy expression."""

import numbers
import reprlib
import sys
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from .errors import BadParameter, TooLarge

# An int, a Fraction or a SymPy expression. SymPy's operators defeat static checking, hence Any.
Size: TypeAlias = Any
Real: TypeAlias = Any

MAX_SIZE = 2**53
MAX_DIGITS = 1000

_INTEGER_LETTERS = frozenset("bgijkmnps")


def symbol(name: str) -> Any:
    """The SymPy symbol that `name` means everywhere: b, g, i, j, k, m, n, p, s count, the others are real."""
    import sympy

    if name in _INTEGER_LETTERS:
        return sympy.Symbol(name, integer=True, positive=True)
    return sympy.Symbol(name, real=True)


def is_expression(value: object) -> bool:
    """Whether `value` is a SymPy expression. If SymPy is not loaded yet, it cannot be."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Expr)


def has_symbols(value: Real) -> bool:
    return is_expression(value) and bool(value.free_symbols)


def surely(condition: object) -> bool:
    """Whether a comparison is true. One that depends on symbols is not."""
    try:
        return bool(condition)
    except TypeError:
        return False


def real(name: str, value: Any) -> Real:
    """`value` as an exact real number or expression. A float means its decimal text: 0.9 is 9/10."""
    if is_expression(value) and not (value.is_Rational or value.is_Float):
        return _real_expression(name, value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        if not is_expression(value):
            raise BadParameter(f"{name} must be a real number, not {reprlib.repr(value)}")
        value = Decimal(str(value))
    if isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    else:
        exact = _from_decimal(name, Decimal(str(value)))
    if max(abs(exact.numerator), exact.denominator) > 10**MAX_DIGITS:
        raise TooLarge(f"{name} has more than the limit of {MAX_DIGITS} digits")
    return exact.numerator if exact.denominator == 1 else exact


def _from_decimal(name: str, value: Decimal) -> Fraction:
    if not value.is_finite():
        raise BadParameter(f"{name} must be finite, not {value}")
    if abs(value.adjusted()) > MAX_DIGITS:
        raise TooLarge(f"{name} has an exponent past the limit of ±{MAX_DIGITS}")
    return Fraction(value)


def _real_expression(name: str, value: Any) -> Real:
    import sympy

    if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) or (
        not value.has(sympy.Sum) and value.is_real is False
    ):
        raise BadParameter(f"{name} must be a finite real number, not {value}")
    exact = value.xreplace({f: sympy.Rational(real(name, f)) for f in value.atoms(sympy.Float)})
    return real(name, exact) if exact.is_Rational else exact


def size(name: str, value: Any, least: int = 1) -> Size:
    """`value` as a whole number of at least `least`, or an expression that could be one."""
    exact = real(name, value)
    whole = exact.is_integer is not False if has_symbols(exact) else isinstance(exact, int)
    if not whole or surely(exact < least):
        raise BadParameter(f"{name} must be a whole number of at least {least}, not {spell(exact)}")
    if isinstance(exact, int) and exact > MAX_SIZE:
        raise TooLarge(f"{name} is past the limit of 2**53")
    return exact


def reals(name: str, values: Any, most: int) -> tuple[Real, ...]:
    """A sequence of 1 to `most` real numbers, less its trailing zeros."""
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise BadParameter(f"{name} must be a sequence of numbers, not {reprlib.repr(values)}")
    exact = []
    for position, value in enumerate(values):
        if position == most:
            raise TooLarge(f"there are more {name} than the limit of {most}")
        exact.append(real(f"{name}[{position}]", value))
    while exact and exact[-1] == 0:
        exact.pop()
    if not exact:
        raise BadParameter(f"{name} must hold a number that is not 0")
    return tuple(exact)


def flag(name: str, value: Any) -> bool:
    if type(value).__name__ != "bool":  # NumPy's booleans pass too
        raise BadParameter(f"{name} must be True or False, not {reprlib.repr(value)}")
    return bool(value)


def spell(value: object) -> str:
    """Text that gives `value` back exactly, both in Python and through `parse`."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(spell, value))}]"
    if not isinstance(value, Fraction):
        return repr(value)
    if abs(value) < 1e300 and Fraction(decimal := repr(float(value))) == value:
        return decimal
    return repr(value)
