"""Sums over any data. The unknown is P(t) = Y₁ + … + Yₜ, so a batch's sum is a difference and not a sum."""

import functools
from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ..prover.algebra import vanishes


class _Prefix(sympy.Function):
    is_real = True

    @classmethod
    def eval(cls, t: Any) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        return t if t == 0 else None

    def _sympystr(self, printer: Any) -> str:
        return f"P({printer.doprint(self.args[0])})"


class _Total(sympy.Function):
    """The arguments are a term, its index, the first index and the one after the last."""

    def _sympystr(self, printer: Any) -> str:
        return "Sum({}, {} <= {} < {})".format(*(printer.doprint(self.args[at]) for at in (0, 2, 1, 3)))


P: Any = _Prefix


def Y(t: Any) -> Any:
    """Observation t, counted from 1."""
    return P(t) - P(t - 1)


def summed(term: Callable[[Any], Any], first: Any, last: Any) -> Any:
    """The sum of term(t) over t = first…last. It is 0 if last = first − 1."""
    index = sympy.Dummy("t", integer=True)
    return _Total(term(index), index, first, last + 1)


def is_zero(expression: Any) -> bool:
    """True only if linearity, shifts of an index and telescoping make it 0, wherever it has a value."""
    return expression == 0 or vanishes(normal(sympy.S(expression)))


@functools.lru_cache(maxsize=20_000)
def normal(expression: Any) -> Any:
    """The same value, in which sums of one monomial look alike, whatever their index was shifted by."""
    if not expression.args:
        return expression
    if expression.is_Pow and expression.base.is_Integer:
        return sympy.expand_power_exp(expression)
    if isinstance(expression, _Total):
        term, bound, first, after = expression.args
        index = _index(_height(term))
        parts = _monomials(normal(term.xreplace({bound: index})), index)
        ends = sympy.expand(first), sympy.expand(after)
        return sympy.Add(*(factor * _sum(monomial, index, *ends) for monomial, factor in parts.items()))
    parts = map(normal, expression.args)
    if isinstance(expression, _Prefix | AppliedUndef):
        return expression.func(*map(sympy.expand, parts))
    return expression.func(*parts)


@functools.cache
def _index(height: int) -> Any:
    return sympy.Dummy(f"s{height}", integer=True)


def _height(expression: Any) -> int:
    """How deeply sums are nested. Each level has an index of its own, so that none is captured."""
    return isinstance(expression, _Total) + max(map(_height, expression.args), default=0)


def _monomials(term: Any, index: Any) -> dict[Any, Any]:
    """The term as a sum of factor·monomial, where only the monomials hold the index."""
    if not term.has(index):
        return {sympy.S.One: term}
    found: dict[Any, Any] = {}
    if term.is_Add:
        pairs = [pair for part in term.args for pair in _monomials(part, index).items()]
    elif term.is_Mul or (term.is_Pow and term.exp.is_Integer and term.exp > 1):
        pairs = [(sympy.S.One, sympy.S.One)]
        for part in term.args if term.is_Mul else [term.base] * int(term.exp):
            inner = _monomials(part, index).items()
            pairs = [(left * right, a * b) for left, a in pairs for right, b in inner]
    else:
        pairs = [(term, sympy.S.One)]
    for monomial, factor in pairs:
        found[monomial] = found.get(monomial, 0) + factor
    return found


def _sum(monomial: Any, index: Any, first: Any, after: Any) -> Any:
    def at(place: Any) -> Any:
        return normal(monomial.xreplace({index: place}))

    def total(term: Any, low: Any, high: Any) -> Any:
        own = _index(_height(term))
        return _Total(term.xreplace({index: own}), own, low, high)

    if (count := after - first).is_Integer and 0 <= count <= 2:
        return sympy.Add(*(at(first + step) for step in range(count)))
    if monomial.is_polynomial(index) is True and not monomial.atoms(sympy.Function):
        power = sympy.degree(monomial, index) + 1
        return (sympy.bernoulli(power, after) - sympy.bernoulli(power, first)) / power
    if any(power.base.has(index) and not power.exp.is_positive for power in monomial.atoms(sympy.Pow)):
        return total(at(index + first), 0, count)  # it may have poles, so no term from outside is brought in
    if shift := _offset(monomial, index):
        return normal(_Total(monomial.xreplace({index: index - shift}), index, first + shift, after + shift))

    def before(end: Any) -> Any:
        extra, rest = end.as_coeff_Add()
        terms = sympy.Add(*(at(rest + step) for step in range(min(extra, 0), max(extra, 0))))
        return (0 if rest == 0 else total(monomial, 0, rest)) + sympy.sign(extra) * terms

    return before(after) - before(first)


def _offset(monomial: Any, index: Any) -> Any:
    """By how many whole steps the monomial's plainest unknown runs ahead of the index."""
    found = []
    for unknown in monomial.atoms(_Prefix, AppliedUndef):
        place = unknown.args[0]
        if (slope := place.coeff(index)) != 0 and not sympy.expand(place - slope * index).has(index):
            offset, rest = sympy.expand(place / slope).as_coeff_Add()
            found.append((len(rest.free_symbols), rest.sort_key(), sympy.floor(offset)))
    return min(found)[-1] if found else 0
