"""Rigorous facts about a constant, from ball arithmetic: the true value always lies in the ball."""

import math
from collections.abc import Iterator
from typing import Any

import flint
import sympy

from ...symbolic.algebra.balls import precision

PRECISIONS = (128, 1024, 16384)
MAX_EXPANDED_TERMS = 300
MAX_LOGARITHM_BITS = 256

_EVERYWHERE = (
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "cot",
    "sinh",
    "cosh",
    "tanh",
    "erf",
    "erfc",
    "gamma",
    "zeta",
)
# Libraries differ on these functions' branch cuts, so they are used only from reals to reals.
_ON_REALS = ("asin", "acos", "atan", "asinh", "acosh", "atanh")


class Undefined(Exception):
    """There is no value: a pole, a missing case, or an order between numbers that are not real."""


class Unknown(Exception):
    """The value, or the fact asked of it, is beyond our means."""


def is_zero(constant: Any) -> bool:
    if constant.is_Rational:
        return constant == 0
    for bits in PRECISIONS:
        if (ball := enclosure(constant, {}, bits)).is_finite() and not ball.contains(0):
            return False
        if bits == PRECISIONS[0] and _terms(constant) <= MAX_EXPANDED_TERMS and sympy.expand(constant) == 0:
            return True
    raise Unknown


def _terms(constant: Any) -> int:
    """About how many terms `sympy.expand` would make, up to just past the limit."""
    numbers = constant.atoms(sympy.Rational) if constant.func is sympy.log else ()
    if any(max(abs(x.p), x.q).bit_length() > MAX_LOGARITHM_BITS for x in numbers):
        return MAX_EXPANDED_TERMS + 1  # SymPy would search the number for a root, for minutes
    parts = [_terms(argument) for argument in constant.args]
    if constant.is_Pow and constant.exp.is_Rational and parts[0] > 1:
        power = min(math.ceil(abs(constant.exp)), MAX_EXPANDED_TERMS)
        count = math.comb(power + parts[0] - 1, power)
    else:
        count = sum(parts) if constant.is_Add else math.prod(parts)
    return min(count, MAX_EXPANDED_TERMS + 1)


def sign(constant: Any) -> int:
    if constant.is_Rational:
        return (constant.p > 0) - (constant.p < 0)
    if is_zero(constant):
        return 0
    return next(_decided(1 if x > 0 else -1 for x in _real_balls(constant) if not x.contains(0)))


def floor(constant: Any) -> Any:
    if constant.is_Rational:
        return sympy.Integer(constant.p // constant.q)
    wholes = (x.floor().unique_fmpz() for x in _real_balls(constant))
    with precision(PRECISIONS[-1]):  # or the floor itself would be rounded
        return sympy.Integer(int(next(_decided(whole for whole in wholes if whole is not None))))


def bounds(constant: Any) -> tuple[Any, Any]:
    """Two close rationals with a real constant between them."""
    scale = 10**30
    low = floor(constant * scale)
    return low / scale, (low + 1) / scale


def enclosure(expression: Any, values: dict[Any, Any], bits: int = PRECISIONS[0]) -> Any:
    """A complex ball that holds the value of an expression, with these constants for its symbols."""
    with precision(bits):
        return _ball(expression, {symbol: _ball(sympy.S(value), {}) for symbol, value in values.items()})


def _decided(answers: Iterator[Any]) -> Iterator[Any]:
    yield from answers
    raise Unknown


def _real_balls(constant: Any) -> Iterator[Any]:
    for ball in _balls(constant):
        if not ball.imag.contains(0):
            raise Undefined
        if ball.imag.is_zero():
            yield ball.real


def _balls(constant: Any) -> Iterator[Any]:
    """Ever tighter balls about a constant."""
    for bits in PRECISIONS:
        if (ball := enclosure(constant, {}, bits)).is_finite():
            yield ball


def _ball(constant: Any, known: dict[Any, Any]) -> Any:
    if constant not in known:
        known[constant] = _new_ball(constant, known)
    return known[constant]


def _new_ball(constant: Any, known: dict[Any, Any]) -> Any:
    if constant.is_Rational:
        return flint.acb(flint.fmpq(constant.p, constant.q))
    named = {sympy.pi: flint.arb.pi, sympy.E: flint.arb.const_e, sympy.EulerGamma: flint.arb.const_euler}
    if constant in named:
        return flint.acb(named[constant]())
    if constant is sympy.I:
        return flint.acb(0, 1)
    if constant is sympy.GoldenRatio:
        return _ball(constant.rewrite(sympy.sqrt), known)
    name = type(constant).__name__
    if isinstance(constant, sympy.core.function.AppliedUndef) or not constant.args:
        raise Unknown
    first, *rest = (_ball(argument, known) for argument in constant.args)
    if constant.is_Add or constant.is_Mul:
        for ball in rest:
            first = first + ball if constant.is_Add else first * ball
        return first
    if constant.is_Pow:
        return first ** rest[0]
    if name == "Abs":
        return flint.acb(abs(first))
    if name in _EVERYWHERE and not rest:
        return getattr(first, name)()
    if name in _ON_REALS and first.imag.is_zero():
        return flint.acb(getattr(first.real, name)())
    raise Unknown
