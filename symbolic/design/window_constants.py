"""The constants of a lag window that has no closed forms, from its shape alone.

SymPy's integrals and limits can be wrong, so each is confirmed in numbers.
"""

from contextlib import suppress
from typing import Any

import sympy

from ...core import QUADRATIC_SPECTRAL, NotExact, TooLarge
from ...core.budget import within
from ..expr import Expr
from ..letters import t

_NEAR_0 = sympy.Rational(1, 10**30)
_TOLERANCE = 1e-8
_SECONDS = 5
_REACH = 200  # the square of the quadratic spectral window falls as t⁻⁴


def flatness(window: Any, order: int) -> Expr:
    """The c in w(t) ≈ 1 − c·tᵏ near 0."""
    shape = _shape(window)
    first: Expr = sympy.piecewise_fold(shape.rewrite(sympy.Piecewise))
    if first.is_Piecewise:
        first = next(value for value, condition in first.args if condition.subs(t, _NEAR_0))
    constant = sympy.limit((1 - first) / t**order, t, 0, "+")
    near = ((1 - shape) / t**order).subs(t, _NEAR_0).evalf(15, maxn=1000)
    if not _agrees(constant, near):
        raise NotExact(f"no leading term in 1/m**{order} was found for the bias under the window {window}")
    return constant


def twice_the_square(window: Any) -> Expr:
    """2·∫w², over positive and negative t."""
    from scipy import integrate

    square: Expr = sympy.piecewise_fold(_shape(window).rewrite(sympy.Piecewise) ** 2)
    if square.is_Piecewise:  # a value at one point, such as t = 0, adds nothing
        square = sympy.Piecewise(*(case for case in square.args if not isinstance(case.cond, sympy.Eq)))
    if window is QUADRATIC_SPECTRAL:
        # By Parseval's identity, from the parabola of area 1 whose Fourier transform it is.
        edge = 6 * sympy.pi / 5
        parabola = 3 * (1 - (t / edge) ** 2) / (4 * edge)
        constant, ends = 4 * sympy.pi * sympy.integrate(parabola**2, (t, -edge, edge)), range(_REACH + 1)
    else:
        constant, ends = sympy.nan, _joints(square)
        with suppress(TooLarge):
            constant = 4 * within(_SECONDS, lambda: sympy.integrate(square, (t, 0, 1)))
    near = (
        4 * integrate.quad(sympy.lambdify(t, square, "mpmath"), 0, ends[-1], points=ends, limit=2 * _REACH)[0]
    )
    if not _agrees(constant, near):
        raise NotExact(
            f"no closed form was found for 2·∫w² of the window {window}, which is about {near:.6g}"
        )
    return constant


def _shape(window: Any) -> Expr:
    shape = getattr(window, "expression", window)
    if others := shape.free_symbols - {t}:
        names = ", ".join(sorted(map(str, others)))
        raise NotExact(f"the constants of the window {window} need a number for {names}")
    return shape


def _joints(square: Expr) -> list[float]:
    tests = square.atoms(sympy.core.relational.Relational)
    points = {point for test in tests for point in sympy.solve(test.lhs - test.rhs, t) if point.is_real}
    return sorted({0, 1, *(float(point) for point in points if 0 < point < 1)})


def _agrees(constant: Expr, near: Any) -> bool:
    if not (constant.is_number and constant.is_finite) or constant.has(sympy.Integral, sympy.Limit):
        return False
    return abs(complex(constant) - complex(near)) <= _TOLERANCE * (1 + abs(complex(near)))
