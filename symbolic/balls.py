"""Numbers with certified error bounds, for results that are too costly to give exactly."""

from collections.abc import Callable
from typing import Any

import flint
import mpmath
import sympy

from ..core import NotExact
from .ring import fmpq
from .terms import Expr

# Python refuses to print integers of more than 4,300 digits, so longer rationals are of little use.
MAX_EXACT_BITS = 13_000
_MAX_COEFFICIENT_BITS = 500  # in an irrational number, whose many terms cancel
_MAX_EXTRA_BITS = 20_000


def bits(value: Expr) -> int:
    """About how many bits each further power of an exact number takes."""
    return max(abs(value.p), value.q).bit_length() if value.is_Rational else 64


def ball(value: Expr) -> Any:
    """A real number as a ball, at FLINT's working precision."""
    if value.is_Rational:
        return flint.arb(fmpq(value))
    digits = flint.ctx.dps + 5
    middle = flint.arb(value.evalf(digits + 5, maxn=4 * digits + 2000))
    return middle * (1 + flint.arb(0, 1) * flint.arb(10) ** -digits)


def certified(compute: Callable[[], Any], digits: int) -> Expr:
    """A Float of so many correct digits. `compute` gives a ball, and is run at rising precision."""
    needed, extra = int(3.33 * digits) + 10, 128
    while extra <= _MAX_EXTRA_BITS:
        with flint.ctx.workprec(needed + extra):
            value = compute().real
            if value.is_zero():
                return sympy.S.Zero
            if value.is_finite() and value.rel_accuracy_bits() >= needed:
                mantissa, exponent = value.mid().man_exp()
                with mpmath.workprec(needed):
                    return sympy.Float(mpmath.mpf((int(mantissa), int(exponent))), digits)
        extra *= 3
    raise NotExact(f"the result cannot be told from 0, or from undefined, with {_MAX_EXTRA_BITS} bits")


def printable(value: Expr, digits: int) -> Expr:
    """An exact number as it is, or as a Float if it is too long to print."""
    most = MAX_EXACT_BITS if value.is_Rational else _MAX_COEFFICIENT_BITS
    if value.free_symbols or all(bits(x) <= most for x in value.atoms(sympy.Rational)):
        return value
    return certified(lambda: ball(value), digits)
