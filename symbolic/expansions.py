"""Limits and series of closed forms, as a size grows."""

from typing import Any

import sympy

from ..core import BadParameter, NotExact
from .arguments import whole
from .display import display
from .letters import m
from .ring import Ratio, Ring, by_powers, in_ring
from .terms import Expr

MAX_ORDER = 50


def limit(expression: Expr, *symbols: Expr) -> Expr:
    """The limit as each symbol in turn tends to ∞, by default m. See `series` for what is assumed.

    >>> from tavc.core import OBM
    >>> from tavc.symbolic import b, m, variance
    >>> limit(b * variance(OBM(m), n=b * m), m, b)
    4/3
    """
    for symbol in symbols or (m,):
        expression = _by_branch(expression, symbol, None)
    return expression


def series(expression: Expr, symbol: Expr = m, order: int = 3) -> Expr:
    """The expansion in powers of 1/symbol, up to O(1/symbol**order).

    Powers such as φᵐ vanish faster than any term, and are dropped: a symbolic base is taken to lie between
    −1 and 1, and an exponent such as (b − 2)·m to grow.

    >>> from tavc.core import Area, F2
    >>> from tavc.symbolic import b, m, mean
    >>> series(mean(Area(m, F2), n=b * m), m, order=4)
    7/(2*m**2) + 1 + O(m**(-4), (m, oo))
    """
    return _by_branch(expression, symbol, whole("order", order, least=0, most=MAX_ORDER))


def _by_branch(expression: Any, symbol: Any, order: int | None) -> Expr:
    """The series, or with no order the limit, of each branch that holds for large values of the symbol."""
    if not isinstance(expression, sympy.Expr) or not isinstance(symbol, sympy.Symbol):
        raise BadParameter("a limit or a series takes a SymPy expression and a symbol, such as symbolic.m")
    if expression.free_symbols.isdisjoint({symbol}) and symbol.name in map(str, expression.free_symbols):
        raise BadParameter(f"the expression has another symbol named {symbol}: pass that one")
    folded: Expr = sympy.piecewise_fold(expression) if expression.has(sympy.Piecewise) else expression
    if not folded.is_Piecewise:
        return _expanded(folded, symbol, order)
    branches = [(value, _eventually(condition, symbol)) for value, condition in folded.args]
    branches = [
        (_expanded(value, symbol, order), holds) for value, holds in branches if holds is not sympy.false
    ]
    result = sympy.Piecewise(*branches) if branches else sympy.nan
    if result is sympy.nan or (order is None and result.has(symbol)):
        raise NotExact(f"the expression has no single limit as {symbol} grows")
    return result


def _eventually(condition: Expr, symbol: Expr) -> Expr:
    outcomes = {}
    for relation in condition.atoms(sympy.Ge, sympy.Gt, sympy.Le, sympy.Lt):
        poly = (relation.gts - relation.lts).as_poly(symbol)
        if poly is not None and poly.degree() > 0 and poly.LC().is_number:
            outcomes[relation] = poly.LC() > 0
    return condition.xreplace(outcomes)


def _vanishes(power: Expr, symbol: Expr) -> bool:
    exponent = power.exp.as_poly(symbol)
    if exponent is None or exponent.degree() < 1 or power.base.has(symbol):
        return False
    large = power.base.is_number and abs(power.base) > 1
    lead = -exponent.LC() if large else exponent.LC()
    grows = lead > 0 if lead.is_number else lead.is_polynomial() and sympy.LC(lead, order="grlex") > 0
    return bool(grows and (power.base.free_symbols or abs(power.base) != 1))


def _expanded(expression: Expr, symbol: Expr, order: int | None) -> Expr:
    expression = expression.xreplace(
        {p: sympy.S.Zero for p in expression.atoms(sympy.Pow) if _vanishes(p, symbol)}
    )
    cotangents = [
        c for c in expression.atoms(sympy.cot) if c.has(symbol) and not (c.args[0] * symbol).has(symbol)
    ]
    unknown = {c: sympy.Dummy() for c in cotangents}
    for length in (4, 12, 36):
        # Each cotangent's series ends in an unknown. While one shows in the result, more terms are needed.
        x = {c: c.args[0] for c in cotangents}
        cut = {
            c: sum(c.taylor_term(t, x[c]) for t in range(2 * length)) + unknown[c] * x[c] ** (2 * length)
            for c in x
        }
        rational = expression.xreplace(cut)
        terms = in_ring(
            lambda ring, rational=rational: _laurent(ring, rational, symbol, 1 if order is None else order)
        )
        if terms is None:
            break
        if not any(value.has(*unknown.values()) for value in terms.values()):
            if order is not None:
                return sympy.Add(*(c * symbol**-p for p, c in terms.items())) + sympy.O(
                    symbol**-order, (symbol, sympy.oo)
                )
            top = min(terms, default=0)
            return sympy.oo * sympy.sign(terms[top]) if top < 0 else terms.get(0, sympy.S.Zero)
    try:
        return (
            expression.limit(symbol, sympy.oo)
            if order is None
            else expression.series(symbol, sympy.oo, order)
        )
    except (NotImplementedError, sympy.PoleError) as error:
        raise NotExact(f"no expansion in {symbol} was found: {error}") from None


def _laurent(ring: Ring, expression: Expr, symbol: Expr, order: int) -> dict[int, Expr] | None:
    """The coefficients of symbol⁻ᵖ for p < order that are not 0, or None if it is no rational function."""
    ring.rank(expression.free_symbols | {symbol})
    value = ring.ratio(expression)
    if any(atom != symbol and atom.has(symbol) for atom in ring.atoms):
        return None
    top, bottom = (by_powers(poly, ring.generator(symbol))[::-1] for poly in (value.top, value.bottom))
    first, found = len(bottom) - len(top), []
    for at in range(order - first):  # long division
        known = sum(found[at - back] * bottom[back] for back in range(1, min(at + 1, len(bottom))))
        rest = Ratio(top[at] if at < len(top) else ring.zero, ring.one) - known
        found.append((rest / Ratio(bottom[0], ring.one)).reduced())
    return {first + at: display(ring, c) for at, c in enumerate(found) if not c.top.is_zero()}
