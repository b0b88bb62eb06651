"""Numbers with certified error bounds, for results that are too costly to give exactly."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import flint
import mpmath
import sympy
from mpmath.libmp import dps_to_prec, from_man_exp
from sympy.core.evalf import PrecisionExhausted

from ...core import NotExact
from ..expr import Expr
from .ring import fmpq
from .rounded import with_error

# Python refuses to print integers of more than 4,300 digits, so longer rationals are of little use.
MAX_EXACT_BITS = 13_000
_MAX_COEFFICIENT_BITS = 500  # in an irrational number, whose many terms cancel
_EVALF_BITS = 333  # SymPy gives up on terms that cancel by more
_MAX_EXTRA_BITS = 20_000
_PRECISION = threading.RLock()
_FUNCTIONS = {
    getattr(sympy, name): getattr(flint.arb, name) for name in ("cos", "sin", "tan", "cot", "exp", "log")
}


def bits(value: Expr) -> int:
    """About how many bits each further power of an exact number takes."""
    return max(abs(value.p), value.q).bit_length() if value.is_Rational else 64


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """FLINT has one working precision for the whole process, so threads take turns with it."""
    with _PRECISION, flint.ctx.workprec(bits):
        yield


def ball(value: Expr) -> Any:
    """A real number as a ball, at FLINT's working precision."""
    if value.is_Rational:
        return flint.arb(fmpq(value))
    if value is sympy.pi:
        return flint.arb.pi()
    if value.is_Add or value.is_Mul:
        found = (sum if value.is_Add else prod)(map(ball, value.args))
    elif value.is_Pow:
        found = ball(value.base) ** ball(value.exp)
    elif value.func in _FUNCTIONS:
        found = _FUNCTIONS[value.func](ball(value.args[0]))
    else:
        return _evaluated(value)
    return (
        found if flint.arb(found).is_finite() else _evaluated(value)
    )  # a real number may have complex parts


def _evaluated(value: Expr) -> Any:
    digits = flint.ctx.dps + 5
    try:  # unless it is strict, SymPy hands back noise for what cancels
        middle = value.evalf(digits + 5, maxn=4 * digits + 2000, strict=True)
    except PrecisionExhausted:
        return flint.arb.nan()
    if not middle.is_Number:
        return flint.arb.nan()
    return flint.arb(middle) * (1 + flint.arb(0, 1) * flint.arb(10) ** -digits)


def rounded(value: Any, digits: int, error: float | None = None) -> Expr:
    """A Float that shows so many digits. It never has a double's precision: that marks a number as typed.

    `error` is how far the value may be from the truth, if that is known to be less than its last digit.
    """
    length = dps_to_prec(digits)
    number = sympy.Float(value, precision=length + (length == sys.float_info.mant_dig))
    if error is None:
        return with_error(number, sympy.Float(10) ** (1 - digits))
    return with_error(number, sympy.Float(10) ** -digits, error)


def certified(compute: Callable[[], Any], digits: int) -> Expr:
    """A Float of so many correct digits. `compute` gives a ball, and is run at rising precision."""
    needed, extra = int(3.33 * digits) + 10, 128
    while extra <= _MAX_EXTRA_BITS:
        with precision(needed + extra):
            value = compute().real
            if value.is_zero():
                return sympy.S.Zero
            if value.is_finite() and value.rel_accuracy_bits() >= needed:
                mantissa, exponent = map(int, value.mid().man_exp())
                return rounded(mpmath.mp.make_mpf(from_man_exp(mantissa, exponent)), digits, 0)
        extra *= 3
    raise NotExact(f"the result cannot be told from 0, or from undefined, with {_MAX_EXTRA_BITS} bits")


def printable(value: Expr, digits: int, *, long: bool = False) -> Expr:
    """An exact number as it is, or as a Float if it is too long to print.

    With `long`, an irrational number may be as long as a rational one, if SymPy can still evaluate it.
    """
    longest = max(map(bits, value.atoms(sympy.Rational)), default=0)
    if value.free_symbols or longest <= (MAX_EXACT_BITS if value.is_Rational else _MAX_COEFFICIENT_BITS):
        return value
    if long and longest <= MAX_EXACT_BITS:
        with precision(_EVALF_BITS):
            if ball(value).rel_accuracy_bits() > sys.float_info.mant_dig:
                return value
    return certified(lambda: ball(value), digits)
