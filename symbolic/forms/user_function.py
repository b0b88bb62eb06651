"""The matrix of a user's own estimator, found by calling it on symbols."""

import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from ...core import BadParameter, TooLarge
from ..algebra.ring import Ring, in_ring
from ..expr import Expr

MAX_SYMBOLS = 300
_MAX_DEGREE = 4  # higher powers could cancel, but would take too long to expand


def function_form(function: Callable[[list[Expr]], Any], n: int) -> sympy.Matrix:
    if n > MAX_SYMBOLS:
        raise TooLarge(f"a function is called on n symbols, and n = {n} is past the limit of {MAX_SYMBOLS}")
    data = [sympy.Dummy(f"y{t + 1}", real=True) for t in range(n)]
    try:
        value = function(list(data))
    except (TypeError, AttributeError) as error:
        raise BadParameter(
            "the function is not quadratic, or cannot be called on a list of symbols: it may only add, "
            f"multiply and divide by constants ({error})"
        ) from error
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, int | float | Fraction):
        value = sympy.Float(value) if isinstance(value, float) else sympy.Rational(value)
    if not isinstance(value, sympy.Expr) or value.is_Matrix:
        raise BadParameter(f"the function must return one number, not a {type(value).__name__}")
    if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
        raise BadParameter(f"the function's value on {n} observations is not a finite real number")
    value = value.xreplace({number: _meant(number) for number in value.atoms(sympy.Float)})
    degrees: dict[Expr, int] = {}
    if _degree(value, set(data), degrees) > (_MAX_DEGREE if n <= 30 else 2):
        raise BadParameter("the function is not quadratic: it has products of more than two observations")
    constants = [
        x for x, degree in degrees.items() if not degree and (x.is_Function or x.is_Pow or x.is_Symbol)
    ]
    form = in_ring(lambda ring: _coefficients(value, data, ring), n + len(constants) + 4)
    _require_no_branch(function, form)
    return form


def _require_no_branch(function: Callable[[list[Expr]], Any], form: Expr) -> None:
    """A test such as y[0] == 0 is simply false of symbols. Data with zeros and ties take the other way."""
    point = [sympy.Integer((0, 1, 1, 0, 0, -1, 2)[t % 7]) for t in range(form.rows)]
    entries = form.todok()
    values = {entry: entry.evalf(20) if entry.is_number else entry for entry in set(entries.values())}
    expected = sympy.Add(*(values[e] * (point[row] * point[column]) for (row, column), e in entries.items()))
    try:
        gap: Expr = sympy.Add(function(point) - expected)
    except TypeError:
        return
    if gap.free_symbols:  # the function has symbols of its own
        return
    scale = sum(abs(values[entry]) for entry in entries.values() if values[entry].is_Number)
    if gap.has(sympy.nan) or abs(gap.evalf(20)) > scale / 10**9:
        raise BadParameter("the function is not quadratic: it treats zeros or equal values differently")


def _meant(number: Expr) -> Expr:
    """A float such as 4/3 has been rounded on its way here: take the simple fraction beside it, if any."""
    if number._prec > sys.float_info.mant_dig:  # made with more digits, on purpose
        return sympy.Rational(Fraction(str(number)))
    written = Fraction(repr(float(number)))
    simple = written.limit_denominator(10**6)
    return sympy.Rational(simple if abs(simple - written) <= 1e-15 * abs(written) else written)


def _degree(value: Expr, data: set[Expr], known: dict[Expr, int]) -> int:
    """A bound on the degree in the data. Anything but a polynomial is refused."""
    if value not in known:
        parts = [_degree(part, data, known) for part in value.args]
        if not any(parts):
            known[value] = int(value in data)
        elif value.is_Add or value.is_Mul:
            known[value] = max(parts) if value.is_Add else sum(parts)
        elif value.is_Pow and value.exp.is_Integer and value.exp > 0:
            known[value] = parts[0] * int(value.exp)
        else:
            use = "a root or a quotient" if value.is_Pow else type(value).__name__
            raise BadParameter(f"the function is not quadratic: it takes {use} of the data")
    return known[value]


def _coefficients(value: Expr, data: list[Expr], ring: Ring) -> sympy.Matrix:
    n = len(data)
    for symbol in data:
        ring.generator(symbol)
    poly = ring.polynomial(value)
    slopes = [poly.derivative(row) for row in range(n)]
    # The data come first in the ring's order, so a term without them is the last.
    if any(len(part) and not any(part.monomial(len(part) - 1)[:n]) for part in (poly, *slopes)):
        raise BadParameter("the function is not quadratic: it has a constant or a linear part")
    form, known = sympy.zeros(n, n), {}
    for row, slope in enumerate(slopes):
        for column in range(row + 1):
            entry = slope.derivative(column) / 2
            if not entry.is_constant() and max(entry.degrees()[:n]) > 0:
                raise BadParameter(
                    "the function is not quadratic: it has products of more than two observations"
                )
            if (text := repr(entry)) not in known:  # most entries occur many times
                known[text] = ring.expression(entry)
            form[row, column] = form[column, row] = known[text]
    return form
