"""Limits and series of plain formulas, and what is left of a condition, as a size grows."""

from collections import defaultdict
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from ...core import BadParameter, NotExact
from ...core.budget import limited
from ..expr import Expr
from ..letters import m
from .costs import require_short_powers
from .factoring import display, tidy
from .ring import Ratio, Ring, by_powers, in_ring


@limited
def eventually(condition: Expr, *symbols: Expr) -> Expr:
    """What is left of a condition on sizes once each symbol in turn is large, by default m.

    A limit of a closed form says nothing of the estimator if this makes its `validity` false.

    >>> from tavc.symbolic import m, n
    >>> eventually((n > m) & (m >= 2), n), eventually(n > m, m)
    (m >= 2, False)
    """
    for symbol in symbols or (m,):
        if not isinstance(condition, Boolean) or not isinstance(symbol, sympy.Symbol):
            raise BadParameter("eventually takes a condition from validity and a symbol, such as symbolic.m")
        relations: set[Expr] = condition.atoms(sympy.Ge, sympy.Gt, sympy.Le, sympy.Lt, sympy.Eq)
        condition = sympy.S(condition.xreplace({r: _for_large(r, symbol) for r in relations}))
    return condition


def _for_large(relation: Expr, symbol: Expr) -> Expr:
    """A relation for large values of the symbol. One that keeps alternating stays as it is."""
    is_equation = relation.rel_op == "=="
    gap, remainders = _unrounded(
        relation.lhs - relation.rhs if is_equation else relation.gts - relation.lts, symbol
    )
    gap = gap.xreplace(dict.fromkeys(_shrinking(gap, symbol), sympy.S.Zero))
    last = sympy.Eq if is_equation else sympy.Gt if relation.rel_op in ("<", ">") else sympy.Ge
    if gap.is_number:
        return last(gap, 0)
    poly = gap.as_poly(symbol)
    if poly is None or poly.degree() < 1:
        return relation
    # The first coefficient that is not 0 decides.
    *leading, constant = poly.all_coeffs()
    holds = last(constant, 0)
    for lead in leading[::-1]:
        if is_equation:
            holds = sympy.Eq(lead, 0) & holds
        elif holds is sympy.true:
            holds = lead >= 0
        else:
            holds = (lead > 0) | (sympy.Eq(lead, 0) & holds)
    return relation if holds.has(*remainders) else holds


def by_branch(expression: Expr, symbol: Expr, order: int | None) -> Expr:
    """The series, or with no order the limit, of each branch that holds for large values of the symbol."""
    folded: Expr = sympy.piecewise_fold(expression) if expression.has(sympy.Piecewise) else expression
    if not folded.is_Piecewise:
        return _of_branch(folded, symbol, order)
    branches = [(value, eventually(condition, symbol)) for value, condition in folded.args]
    branches = [
        (_of_branch(value, symbol, order), holds) for value, holds in branches if holds is not sympy.false
    ]
    result = sympy.Piecewise(*branches) if branches else sympy.nan
    if order is None and result.has(symbol) and len({value for value, _ in branches}) == 1:
        return branches[0][0]  # the cases keep alternating, but they agree
    if result is sympy.nan or (order is None and result.has(symbol)):
        raise NotExact(f"the expression has no single limit as {symbol} grows")
    return result


def _of_branch(expression: Expr, symbol: Expr, order: int | None) -> Expr:
    if shrinking := _shrinking(expression, symbol):
        raise NotExact(
            f"{shrinking[0]} falls to 0 as {symbol} grows, where the closed form does not hold: write n as b*m"
        )
    for power in expression.atoms(sympy.Pow):
        # SymPy would pick one case without saying so.
        if power.base.has(symbol) and (others := power.exp.free_symbols - {symbol}):
            raise NotExact(f"the expansion in {symbol} depends on {min(others, key=str)}: give it a number")
    smooth, bounded = _unrounded(expression, symbol)
    smooth = _without_vanishing(smooth, symbol)
    signs = {p: sympy.Dummy() for p in smooth.atoms(sympy.Pow) if p.base == -1 and p.exp.has(symbol)}
    bounded |= {dummy: sign.xreplace(bounded) for sign, dummy in signs.items()}
    result = _expanded(smooth.xreplace(signs), symbol, order)
    if result.has(sympy.nan, sympy.AccumBounds):
        raise NotExact(f"no expansion in {symbol} was found")
    if not result.has(*bounded):
        return result
    if order is None:
        raise NotExact(f"the expression has no single limit as {symbol} grows")
    # Unevaluated, since SymPy cannot compare a periodic coefficient with the order term.
    parts: Any = sympy.Add.make_args(result)
    return sympy.Add(*(part.xreplace(bounded) for part in parts), evaluate=False)


def _shrinking(expression: Expr, symbol: Expr) -> list[Expr]:
    """The quotients, such as ⌊n/m⌋ in m, whose divisor outgrows their dividend."""
    parts = {f: f.args[0].as_numer_denom() for f in expression.atoms(sympy.floor)}
    return sorted((f for f, (top, low) in parts.items() if low.has(symbol) and not top.has(symbol)), key=str)


def _unrounded(expression: Expr, symbol: Expr) -> tuple[Expr, dict[Expr, Expr]]:
    """Each growing ⌊top/bottom⌋ as (top − r)/bottom with a bounded r, and what each r means."""
    quotients, remainders = {}, {}
    for rounded in expression.atoms(sympy.floor):
        top, bottom = rounded.args[0].as_numer_denom()
        if top.has(symbol) and top.is_polynomial(symbol) and not bottom.has(symbol):
            remainder = sympy.Dummy("r", integer=True, nonnegative=True)
            quotients[rounded], remainders[remainder] = (top - remainder) / bottom, sympy.Mod(top, bottom)
    if not quotients:
        return expression, {}
    smooth = expression.xreplace(quotients)
    powers = {p: p.base ** p.exp.expand() for p in smooth.atoms(sympy.Pow) if p.exp.free_symbols}
    return smooth.xreplace(powers), remainders


def _without_vanishing(expression: Expr, symbol: Expr) -> Expr:
    """Powers such as φᵐ as 0. That is sound only once no power is left that grows."""

    def powers_of(value: Expr) -> list[Expr]:
        return [p for p in value.atoms(sympy.Pow) if p.exp.has(symbol) and p.base != -1]

    merged, bases = expression, {}
    if not all(_vanishes(p, symbol) for p in powers_of(expression)):
        # SymPy writes (1/2)ᵐ as 2⁻ᵐ, and (−2/3)²ᵐ as (2/3)²ᵐ. With one symbol for each, they can cancel.
        split, small = {}, defaultdict(sympy.Dummy)
        for p in expression.atoms(sympy.Pow):
            if p.exp.free_symbols and p.base.is_number and (size := abs(p.base)) != 1:
                decay = small[size] ** p.exp if size < 1 else small[1 / size] ** -p.exp
                split[p] = sympy.sign(p.base) ** p.exp * decay
        merged, bases = tidy(expression.xreplace(split)), {dummy: size for size, dummy in small.items()}
    if not all(_vanishes(p, symbol) for p in powers_of(merged)):
        return expression
    return merged.xreplace(dict.fromkeys(powers_of(merged), sympy.S.Zero)).xreplace(bases)


def _vanishes(power: Expr, symbol: Expr) -> bool:
    exponent = power.exp.as_poly(symbol)
    if exponent is None or exponent.degree() < 1 or power.base.has(symbol):
        return False
    large = power.base.is_number and abs(power.base) > 1
    lead = -exponent.LC() if large else exponent.LC()
    grows = lead > 0 if lead.is_number else lead.is_polynomial() and sympy.LC(lead, order="grlex") > 0
    return bool(grows and (power.base.free_symbols or abs(power.base) != 1))


def _expanded(expression: Expr, symbol: Expr, order: int | None) -> Expr:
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
    require_short_powers(expression)
    try:
        return (
            expression.limit(symbol, sympy.oo)
            if order is None
            else expression.series(symbol, sympy.oo, order)
        )
    except (NotImplementedError, sympy.PoleError):
        raise NotExact(f"no expansion in {symbol} was found: give numbers for the other symbols") from None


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
