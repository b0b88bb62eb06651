"""Conditions in a normal form, and the cells into which they cut the domain."""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import sympy

from . import balls

MAX_QUESTIONS = 8_000

_OPPOSITES = {">=": ">", ">": ">=", "==": "!=", "!=": "==", "whole": "broken", "broken": "whole"}
_SIGNS = {">=": (0, 1), ">": (1,)}


class Beyond(Exception):
    """The sum or integral is not of a kind that can be closed, or it takes too much work."""


class Guard(NamedTuple):
    """`gap` is ">=", ">", "==" or "!=" 0, or it is "whole", or "broken": not a whole number."""

    gap: Any
    kind: str

    def opposite(self) -> Any:
        return guard(-self.gap if self.kind in _SIGNS else self.gap, _OPPOSITES[self.kind])

    def condition(self) -> Any:
        if self.kind in ("whole", "broken"):
            top, bottom = self.gap.as_numer_denom()
            relation = sympy.Eq if self.kind == "whole" else sympy.Ne
            return relation(top, bottom * sympy.floor(self.gap), evaluate=False)
        return sympy.Rel(self.gap, 0, self.kind, evaluate=False)

    def facts(self) -> tuple[Any, ...]:
        """The condition. That ω/2π is whole also gives ω = 2πq, which a proof can substitute."""
        for symbol in sorted(self.gap.free_symbols, key=sympy.default_sort_key):
            slope = self.gap.coeff(symbol)
            rest = sympy.expand(self.gap - slope * symbol)
            if self.kind == "whole" and slope.is_zero is False and not sympy.Tuple(slope, rest).has(symbol):
                value = sympy.expand((sympy.Dummy(integer=True) - rest) / slope)
                return sympy.Eq(symbol, value, evaluate=False), self.condition()
        return (self.condition(),)


Guards = frozenset[Guard]


@functools.lru_cache(maxsize=20_000)
def guard(gap: Any, kind: str) -> Any:
    """A Guard, or True or False if that is plain. Between integers, > becomes ≥."""
    gap = sympy.expand(gap, power_exp=False, power_base=False, log=False)
    if gap.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise Beyond
    if kind in ("whole", "broken"):
        gap = sympy.Add(*(part for part in sympy.Add.make_args(gap) if not part.is_integer))
        return Guard(gap, kind) if gap.is_integer is None else gap.is_integer == (kind == "whole")
    if gap.is_number:
        try:
            return balls.sign(gap) in _SIGNS[kind] if kind in _SIGNS else balls.is_zero(gap) == (kind == "==")
        except (balls.Unknown, balls.Undefined):
            raise Beyond from None
    top, bottom = gap.as_numer_denom()
    if bottom != 1 and bottom.is_positive:
        gap = sympy.expand_mul(top)
    if kind not in _SIGNS:
        factors = sympy.Mul.make_args(sympy.factor_terms(gap))
        gap = sympy.expand_mul(sympy.Mul(*(f for f in factors if not (f.is_number and f.is_zero is False))))
        return Guard(-gap if gap.could_extract_minus_sign() else gap, kind)
    if not gap.is_integer:
        return Guard(gap.primitive()[1], kind)
    constant, rest = (gap - 1 if kind == ">" else gap).as_coeff_Add()
    parts: Any = sympy.Add.make_args(rest)
    content = math.gcd(*(part.as_coeff_Mul()[0].p for part in parts))
    if not (constant.is_Integer and (rest / content).is_integer):
        return Guard(constant + rest, ">=")
    return Guard(rest / content + constant // content, ">=")


def joined(guards: Iterable[Any]) -> Guards | None:
    """All of these, less the bounds that tighter ones imply. None if one is false."""
    kept, least = set(), {}
    for one in guards:
        if one is False:
            return None
        if one is not True:
            constant, rest = one.gap.as_coeff_Add()
            if one.kind == ">=":
                least[rest] = min(constant, least.get(rest, constant))
            else:
                kept.add(one)
    if any(-rest in least and constant + least[-rest] < 0 for rest, constant in least.items()):
        return None
    return frozenset(kept | {Guard(rest + constant, ">=") for rest, constant in least.items()})


def in_order(guards: Iterable[Guard]) -> list[Guard]:
    """A fixed order, so that a verdict does not depend on how a set was hashed."""
    return sorted(guards, key=lambda one: (one.kind, one.gap.sort_key()))


class Region:
    """The points at which some facts hold."""

    def __init__(self, facts: Sequence[Any] = ()) -> None:
        self.facts = tuple(facts)
        self._answers: dict[Guards, bool] = {frozenset(): True}

    @functools.cached_property
    def _session(self) -> Any:
        from .solver import Session  # slow to load

        return Session(self.facts)

    def allows(self, guards: Iterable[Any] | None) -> bool:
        """False only if the guards hold together nowhere in the region."""
        if guards is None or (guards := joined(guards)) is None:
            return False
        if guards not in self._answers:
            if len(self._answers) > MAX_QUESTIONS:
                raise Beyond
            self._answers[guards] = self._session.allows([one.condition() for one in in_order(guards)])
        return self._answers[guards]

    def cells(self, parts: Iterable[tuple[Guards, Any]], known: Guards = frozenset()) -> Iterator[Any]:
        """Cut the region so that no guard changes in a cell. Yield its facts, and the sum of its parts."""
        groups = defaultdict(list)
        for guards, value in parts:
            groups[guards].append(value)
        totals = {guards: total for guards, values in groups.items() if (total := sympy.Add(*values)) != 0}
        counts = Counter(one for guards in totals for one in guards)
        if not counts:
            facts = (fact for one in in_order(known) for fact in one.facts())
            yield (*self.facts, *facts), sympy.Add(*totals.values())
            return
        first = max(in_order(counts), key=counts.__getitem__)
        pair = first, first.opposite()
        sides = [(side, other) for side, other in (pair, pair[::-1]) if self.allows([*known, side])]
        for side, other in sides:
            rest = [(guards - {side}, total) for guards, total in totals.items() if other not in guards]
            yield from self.cells(rest, joined([*known, side]) or known)


def definitions(facts: Sequence[Any]) -> dict[Any, Any]:
    """Symbols that the equations among the facts give in terms of the other symbols."""
    found: dict[Any, Any] = {}
    for fact in facts:
        if fact.func is not sympy.Eq or fact.has(sympy.Piecewise):
            continue
        gap = (fact.lhs - fact.rhs).xreplace(found)
        # A symbol is preferred to a quotient that was brought in for it, which would undo that step.
        for symbol in sorted(
            gap.atoms(sympy.Symbol) & gap.free_symbols, key=lambda s: (s != fact.lhs, s.sort_key())
        ):
            slope = gap.coeff(symbol)
            if slope.is_Rational and slope != 0 and not (value := symbol - gap / slope).has(symbol):
                found = {old: known.xreplace({symbol: value}) for old, known in found.items()} | {
                    symbol: value
                }
                break
    return found
