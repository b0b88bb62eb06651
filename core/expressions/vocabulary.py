"""The functions that an expression may use, and building one without working out a huge number."""

from collections.abc import Sequence
from typing import Any

import sympy

from ..errors import BadParameter, TooLarge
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


def _size(x: Expr) -> Any:
    return abs(x.evalf(5)) if isinstance(x, sympy.Expr) and x.is_number and x.is_finite else 0


def _bits(base: Expr) -> int:
    return sum(max(abs(x.p), x.q).bit_length() - 1 for x in base.atoms(sympy.Rational)) + base.has(
        sympy.NumberSymbol, sympy.Function
    )
