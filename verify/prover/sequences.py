"""Identities between sums over unknown sequences, such as Y[k] or R(k), by comparing coefficients.

A polynomial in the unknowns is Σ c(p, q, …)·Y[p]·Y[q]⋯ over all whole p, q, …, and it is 0 if the symmetric part
of c is. Each c is a sum without unknowns, which can be closed. So shifting, splitting, swapping and
telescoping need no rules of their own.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .expansion import Expansion
from .guards import Beyond, Region, guard, joined
from .terms import Term

MAX_ORDERINGS = 24
MAX_LONE_TERMS = 30  # that stand outside every sum: each cuts the domain further

_UNKNOWNS = (sympy.Indexed, AppliedUndef)


def coefficient_cases(difference: Any, region: Region) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Facts and values. The difference is 0 on the region if each value is 0 under its facts."""
    if difference.has(sympy.nan, sympy.zoo):
        raise Beyond
    expansion = _WithUnknowns(region, difference)
    groups = defaultdict(list)
    for term in expansion.terms(_without_divisors(difference)):
        groups[tuple(name for name, _ in term.unknowns)].append(term)
    if not expansion.live:
        raise Beyond  # no sum was opened, so nothing is gained
    if any(sum(not term.indices for term in terms) > MAX_LONE_TERMS for terms in groups.values()):
        raise Beyond
    for terms in groups.values():
        is_diagonal = all(len(set(term.unknowns)) == 1 for term in terms)
        if is_diagonal or _orderings(terms[0]) > MAX_ORDERINGS:
            regrouped = defaultdict(list)
            for term in map(_with_powers_named, terms):
                regrouped[tuple(name for name, _ in term.unknowns)].append(term)
            for group in regrouped.values():
                yield from _cases(group, expansion)
        else:
            yield from _cases(terms, expansion)


def _cases(terms: list[Term], expansion: Expansion) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """The cells of the coefficient of one product of unknowns."""
    if _orderings(terms[0]) > MAX_ORDERINGS:
        raise Beyond
    places = [[sympy.Dummy("p", integer=True) for _ in arguments] for _, arguments in terms[0].unknowns]
    flat = list(itertools.chain(*places))
    pinned = []
    for term in terms:
        arguments = itertools.chain(*(arguments for _, arguments in term.unknowns))
        guards = (guard(argument - place, "==") for argument, place in zip(arguments, flat, strict=True))
        pinned += replace(term, unknowns=()).where(*guards)
    closed = expansion.eliminator.closed(pinned)
    alike = defaultdict(list)
    for (name, _), place in zip(terms[0].unknowns, places, strict=True):
        alike[name].append(place)
    slots = [symbol for group in alike.values() for place in group for symbol in place]
    parts = []
    for orders in itertools.product(*map(itertools.permutations, alike.values())):
        moved = dict(zip(slots, (s for group in orders for place in group for s in place), strict=True))
        parts += [(new.guards, new.value()) for term in closed for new in term.at(moved)]
    # A symmetric function is known from its values at rising places.
    rising = (guard(b[0] - a[0], ">=") for group in alike.values() for a, b in itertools.pairwise(group) if a)
    return expansion.region.cells(parts, joined(rising) or frozenset())


def _orderings(term: Term) -> int:
    return math.prod(map(math.factorial, Counter(name for name, _ in term.unknowns).values()))


def _with_powers_named(term: Term) -> Term:
    """Take Y[k]⁴ as a sequence of its own. That forgets a relation, so it proves less, and never more."""
    named = ((sympy.Tuple(name, count), at) for (name, at), count in Counter(term.unknowns).items())
    return replace(term, unknowns=tuple(sorted(named, key=sympy.default_sort_key)))


def _without_divisors(difference: Any) -> Any:
    """The numerator, if the difference divides by a sum or an unknown."""
    hidden = {node: sympy.Dummy() for node in difference.atoms(sympy.Sum, sympy.Integral, *_UNKNOWNS)}
    top, bottom = sympy.fraction(sympy.together(difference.xreplace(hidden)))
    return top.xreplace({v: k for k, v in hidden.items()}) if bottom.has(*hidden.values()) else difference


class _WithUnknowns(Expansion):
    """Any factor that cannot be summed is taken for an unknown sequence, with any values at its poles."""

    def __init__(self, region: Region, whole: Any) -> None:
        super().__init__(region)
        # Beside w(k/m), w(1) is the same sequence at m.
        self._divisors = {
            call.func: divisor
            for call in sympy.ordered(whole.atoms(AppliedUndef))
            if len(call.args) == 1
            and (divisor := call.args[0].as_numer_denom()[1]) != 1
            and divisor.is_positive
            if divisor.free_symbols <= whole.free_symbols
        }
        self._cutoff = sympy.Dummy("N", integer=True, positive=True)
        self._slots = [sympy.Dummy(integer=True) for _ in range(8)]

    def is_constant(self, node: Any) -> bool:
        return not (self.varies(node) or node.has(sympy.Sum, *_UNKNOWNS))

    def factor(self, node: Any) -> list[Term]:
        if not self.varies(node):
            return self.unknown(node) if isinstance(node, _UNKNOWNS) else [Term(node)]
        try:
            return super().factor(node)
        except Beyond:
            return self.unknown(node)

    def unknown(self, node: Any) -> list[Term]:
        try:
            name, arguments = self._as_call(node)
        except Beyond:
            if not self.varies(node):
                return [Term(node)]
            arguments = tuple(dict.fromkeys(k for k in sympy.preorder_traversal(node) if k in self.live))
            if len(arguments) > len(self._slots) or not all(k.is_integer for k in arguments):
                raise
            name = node.xreplace(dict(zip(arguments, self._slots, strict=False)))
        return [Term(unknowns=((name, arguments),))]

    def _as_call(self, node: Any) -> tuple[Any, tuple[Any, ...]]:
        """w((k + 1)/m) is the sequence w(·/m) at k + 1. Its name is the call with slots for the arguments."""
        if isinstance(node, sympy.Indexed):
            head, parts = node.base, node.indices
        elif node.is_Pow or (node.is_Function and not node.is_Piecewise):
            head, parts = sympy.Symbol(f"{node.func.__name__} {isinstance(node, AppliedUndef)}"), node.args
        else:
            raise Beyond
        shape, arguments = [], []
        for part in parts:
            if not isinstance(part, sympy.Expr):
                raise Beyond
            top, bottom = part.as_numer_denom()
            if (scaled := sympy.expand_mul(part * self._divisors.get(node.func, bottom))).is_integer:
                top, bottom = scaled, self._divisors.get(node.func, bottom)
            is_argument = self.varies(part) or isinstance(node, _UNKNOWNS)
            if is_argument and top.is_integer and not self.varies(bottom):
                arguments.append(self.linear(top))
                shape.append(sympy.Tuple(bottom))
            elif self.varies(part):
                raise Beyond
            else:
                shape.append(part)
        return sympy.Tuple(head, *shape), tuple(arguments)

    def ends(self, body: Any, index: Any, low: Any, high: Any) -> tuple[Any, Any]:
        """Cut a series of unknowns off at N. What holds for every N holds in the limit, if there is one."""
        calls = [call for call in sympy.ordered(body.atoms(*_UNKNOWNS)) if call.has(index)]
        if not (calls and index.is_integer) or body.has(sympy.oo, -sympy.oo):
            return low, high
        place = calls[0].args[-1].replace(sympy.Abs, lambda argument: argument)
        shift = sympy.expand(index - place * place.coeff(index))  # so that R(k + 1) too ends at R(N)
        shift = shift if shift.is_integer and not shift.has(index) else 0
        return (
            shift - self._cutoff if low == -sympy.oo else low,
            shift + self._cutoff if high == sympy.oo else high,
        )
