"""Windows and weights that are written as expressions in t."""

from typing import Any

import sympy

from ..errors import BadParameter
from .canonical import brief, in_t
from .letters import Expr, letters_in, t


def function_of_t(name: str, value: Any) -> Expr:
    expression = in_t(sympy.S(value))
    if expression == 0:
        raise BadParameter(f"the {name} is 0 everywhere")
    if letters_in(expression) and not expression.has(t):
        raise BadParameter(f"{name} must be an expression in t, and {brief(expression)} has no t")
    return expression


def continued_to_zero(window: Expr) -> Expr:
    """A window such as sin(t)/t, with its limit as the weight of lag 0."""
    if not window.subs(t, 0).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds):
        return window
    try:
        value = sympy.limit(window, t, 0, "+")
    except (NotImplementedError, sympy.PoleError):
        value = sympy.nan
    if not value.is_finite or value.has(sympy.Limit, sympy.AccumBounds):
        raise BadParameter(f"the window {brief(window)} has no value at t = 0")
    return sympy.Piecewise((value, sympy.Eq(t, 0)), (window, True))


def coefficients(expression: Expr, most: int) -> list[Expr] | None:
    """Those of a polynomial in t, from t⁰ up. None for any other function, and past the degree `most`."""
    if not expression.is_polynomial(t) or _degree(expression) > most:
        return None
    return sympy.Poly(expression, t).all_coeffs()[::-1]


def _degree(polynomial: Expr) -> int:
    """A bound on the degree that needs no multiplying out."""
    if polynomial == t or not polynomial.has(t):
        return int(polynomial == t)
    if polynomial.is_Pow:
        return _degree(polynomial.base) * int(polynomial.exp)
    return (sum if polynomial.is_Mul else max)(map(_degree, polynomial.args))


def without_root(values: list[Expr]) -> tuple[list[Expr], Expr]:
    """Coefficients that share a square root, as rational ones and its square."""
    root = abs(values[-1].as_coeff_Mul()[1])
    if (root**2).is_Rational and all((value / root).is_Rational for value in values):
        return [value / root for value in values], root**2
    return values, sympy.S.One
