"""The functions that an expression may use, and building one without working out a huge number."""

import reprlib
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean, as_Boolean

from ..errors import BadNotation, BadParameter, TooLarge
from .letters import Expr

MAX_ARGUMENT = 1000
MAX_POWER_BITS = 100_000
MAX_CHOICES = 32

_GROWING = ("exp", "sinh", "cosh", "gamma", "factorial", "binomial", "besseli", "besselj")
_TAME = ("floor", "ceiling", "Abs", "sign", "Min", "Max", "Mod", "sin", "cos", "tan", "sinc", "log", "tanh")
_INVERSE = ("asin", "acos", "atan", "erf")
_LOGICAL = ("Eq", "Ne", "Lt", "Le", "Gt", "Ge", "And", "Or", "Not")
FUNCTIONS: dict[str, Any] = {name: getattr(sympy, name) for name in _TAME + _GROWING + _INVERSE + _LOGICAL}

_OPERATIONS = {sympy.Add, sympy.Mul, sympy.Pow, sympy.Piecewise, *FUNCTIONS.values()}


def is_known(function: Any) -> bool:
    return function in _OPERATIONS


def apply(function: Any, arguments: Sequence[Expr]) -> Expr:
    """`function(*arguments)`. SymPy evaluates at once, so what would take it too long is refused first."""
    name = function.__name__
    if name in _GROWING and any(_size(x) > MAX_ARGUMENT for x in arguments):
        raise TooLarge(f"an argument of {name} is past the limit of {MAX_ARGUMENT}")
    if (
        function in (sympy.Min, sympy.Max, sympy.Piecewise, sympy.And, sympy.Or)
        and len(arguments) > MAX_CHOICES
    ):
        raise TooLarge(f"{name} has more arguments than the limit of {MAX_CHOICES}")
    if function is sympy.Pow and _size(arguments[1]) * _bits(arguments[0]) > MAX_POWER_BITS:
        raise TooLarge(f"a power has more bits than the limit of {MAX_POWER_BITS}")
    try:
        return function(*arguments)
    except (TypeError, ValueError, ZeroDivisionError, NotImplementedError) as error:
        shown = ", ".join(map(str, arguments))
        raise BadParameter(f"{name}({shown}) has no value: {' '.join(str(error).split())}") from None


def call(name: str, arguments: Sequence[Any]) -> Expr:
    """A call in the notation: on numbers, on conditions, or for Piecewise on pairs of those."""
    if name == "Piecewise":
        if not arguments or not all(isinstance(case, tuple) and len(case) == 2 for case in arguments):
            raise BadNotation("Piecewise takes pairs, as in Piecewise((1, t < 1/2), (0, True))")
        return apply(sympy.Piecewise, [(_number(value), _condition(holds)) for value, holds in arguments])
    if not arguments:
        raise BadNotation(f"{name} needs its arguments")
    read = _condition if name in ("And", "Or", "Not") else _number
    return apply(sympy.Pow if name == "Pow" else FUNCTIONS[name], list(map(read, arguments)))


def _number(value: Any) -> Expr:
    if isinstance(value, bool) or not isinstance(value, int | Fraction | sympy.Expr):
        raise BadNotation(f"expected a number, not {reprlib.repr(value)}")
    return value if isinstance(value, sympy.Expr) else sympy.Rational(value.numerator, value.denominator)


def _condition(value: Any) -> Expr:
    if isinstance(value, sympy.Expr) or not isinstance(value, bool | Boolean):
        raise BadNotation(f"expected a condition such as t < 1/2, not {reprlib.repr(value)}")
    return as_Boolean(value)


def _size(x: Expr) -> Any:
    return abs(x.evalf(5)) if isinstance(x, sympy.Expr) and x.is_number and x.is_finite else 0


def _bits(base: Expr) -> int:
    return sum(max(abs(x.p), x.q).bit_length() - 1 for x in base.atoms(sympy.Rational)) + base.has(
        sympy.NumberSymbol, sympy.Function
    )
