"""Our estimators as sums over any data, written from the terms that their matrices and moments come from."""

from typing import Any

import sympy

from ...core import Estimator
from ...symbolic.forms.entries import Setting, terms
from ...symbolic.forms.terms import K, Term
from .cases import Cases
from .sums import P, summed


def definition(known: Cases, estimator: Estimator, n: Any, quotient: Any = None) -> Any:
    """The estimator's value on n observations. `quotient` is the one whole part that it takes, such as ⌊n/m⌋."""

    def whole(top: Any, bottom: Any) -> Any:
        found = top if bottom == 1 else quotient
        known.require((found * bottom <= top) & (top < (found + 1) * bottom), "the quotient is the one given")
        return found

    return sympy.Add(*map(value, terms(estimator, Setting(sympy.S(n), whole=whole))))


def value(term: Term) -> Any:
    def at(start: Any, k: Any) -> Any:
        left = linear(term, term.left, start, k)
        right = 1 if term.pooled else linear(term, term.right or term.left, start, k)
        return sympy.S(term.weight).xreplace({K: k}) * left * right

    def batches(count: Any, each: Any) -> Any:
        return summed(lambda number: each(term.first + number * term.stride), 0, count - 1)

    if term.span is None:
        return term.scale * batches(term.count, lambda start: at(start, K))
    low, high = term.span
    if term.pooled:
        return term.scale * batches(term.count, lambda start: summed(lambda k: at(start, k), low, high) ** 2)
    return term.scale * summed(
        lambda k: batches(term.count - k * int(term.tapered), lambda start: at(start, k)), low, high
    )


def linear(term: Term, form: Any, start: Any, k: Any) -> Any:
    """One of the term's linear forms, for the batch that follows `start` observations."""
    centre = 0 if term.centre is None else P(term.centre) / term.centre
    sums = (c * (P(start + last) - P(start + after) - (last - after) * centre) for after, last, c in form)
    return sympy.Add(*sums).xreplace({K: k})
