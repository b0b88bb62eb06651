"""Functions that are defined by cases, or through the floor, in one shape."""

from typing import Any

import sympy

Branches = list[tuple[Any, Any]]


def is_real(expression: Any) -> bool:
    """Whether an expression is surely real wherever it has a value. SymPy doubts that of 1/x."""
    if expression.is_extended_real:
        return True
    if expression.is_Pow:
        base, exponent = expression.args
        return is_real(base) and is_real(exponent) and bool(exponent.is_integer or base.is_nonnegative)
    if expression.is_Piecewise:
        return all(is_real(value) for value, _ in expression.args)
    closed = (sympy.Add, sympy.Mul, sympy.floor, sympy.ceiling, sympy.Mod, sympy.Max, sympy.Min)
    return isinstance(expression, closed) and all(map(is_real, expression.args))


def branches(expression: Any) -> Branches | None:
    """The (value, condition) pairs of a function defined by cases. The first true condition decides."""
    zero, one, otherwise = sympy.S.Zero, sympy.S.One, sympy.true
    if expression.is_Piecewise:
        return [(value, condition) for value, condition in expression.args]
    if isinstance(expression, sympy.Max | sympy.Min):
        first, rest = expression.args[0], expression.func(*expression.args[1:])
        return [
            (first, first >= rest if isinstance(expression, sympy.Max) else first <= rest),
            (rest, otherwise),
        ]
    if isinstance(expression, sympy.KroneckerDelta):
        return [(one, sympy.Eq(*expression.args[:2])), (zero, otherwise)]
    if expression.func in (sympy.Abs, sympy.sign, sympy.Heaviside) and is_real(x := expression.args[0]):
        if isinstance(expression, sympy.Abs):
            return [(x, x >= 0), (-x, otherwise)]
        below, at = (-one, zero) if isinstance(expression, sympy.sign) else (zero, expression.args[1])
        return [(one, x > 0), (below, x < 0), (at, otherwise)]
    return None


def with_floor(expression: Any) -> Any:
    """A ceiling, fractional part or remainder in terms of the floor. None for anything else."""
    if isinstance(expression, sympy.ceiling):
        return -sympy.floor(-expression.args[0], evaluate=False)
    if isinstance(expression, sympy.frac):
        return expression.args[0] - sympy.floor(expression.args[0], evaluate=False)
    if expression.func is sympy.Mod:
        dividend, divisor = expression.args
        return dividend - divisor * sympy.floor(dividend / divisor, evaluate=False)
    return None
