"""Sum or integrate a term over one index after another. An index is summed if it is an integer.

Each step finds the index's tightest bounds, case by case, and takes an antiderivative between them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy

from .branches import is_real
from .guards import Beyond, Guard, Region, guard, in_order
from .terms import Term, coefficients, line, merged


class Diverges(Beyond):
    """A series or an integral was not shown to converge all over the region."""


class Eliminator:
    """`live` holds every index in use. Those that a term does not bind belong to sums around it."""

    def __init__(self, region: Region, live: set[Any]) -> None:
        self._region, self._live = region, live

    def closed(self, terms: list[Term]) -> list[Term]:
        """Terms without indices that have the same total."""
        done = []
        while terms:
            done += [term for term in terms if not term.indices]
            terms = merged(new for term in terms if term.indices for new in self._step(term))
        return merged(done)

    def _step(self, term: Term) -> list[Term]:
        if not self._region.allows(term.guards):
            return []
        for one in in_order(term.guards):
            if one.kind in ("==", "!=") and not one.gap.free_symbols.isdisjoint(term.indices):
                return self._use_equation(term, one)
        for index in sorted(term.indices, key=lambda index: self._cost(term, index)):
            try:
                lows, highs = self._bounds(term, index)
            except Beyond:
                continue
            rest = replace(term, guards=frozenset(g for g in term.guards if index not in g.gap.free_symbols))
            return [
                new
                for low, above in self._tightest(rest, lows, 1)
                for high, inside in self._tightest(above, highs, -1)
                for new in self._between(inside, index, low, high)
            ]
        raise Beyond

    def _use_equation(self, term: Term, one: Guard) -> list[Term]:
        rest = replace(term, guards=term.guards - {one})
        slopes = {k: line(one.gap, k) for k in term.indices if k in one.gap.free_symbols}
        if any(not k.is_integer and slope.is_zero is False for k, (slope, _) in slopes.items()):
            return [rest] if one.kind == "!=" else []  # one point is nothing to an integral
        if not is_real(one.gap):
            raise Beyond
        if one.kind == "!=":
            return rest.where(guard(one.gap, ">")) + rest.where(guard(-one.gap, ">"))
        for index, (slope, intercept) in slopes.items():
            if slope in (1, -1) and intercept.is_integer:
                return rest.at({index: -slope * intercept})
        return rest.where(guard(one.gap, ">="), guard(-one.gap, ">="))

    def _cost(self, term: Term, index: Any) -> tuple[bool, bool, int]:
        slopes = [line(one.gap, index)[0] for one in term.guards if index in one.gap.free_symbols]
        return bool(index.is_integer), any(slope not in (1, -1) for slope in slopes), len(slopes)

    def _bounds(self, term: Term, index: Any) -> tuple[list[Any], list[Any]]:
        lows, highs = [], []
        for one in in_order(one for one in term.guards if index in one.gap.free_symbols):
            slope, intercept = line(one.gap, index)
            sign = self._sign(slope)
            if not is_real(intercept):
                raise Beyond
            if index.is_integer:  # size·(±index) + intercept ≥ 0 means that ±index ≥ −⌊intercept/size⌋
                reach = self._floor(intercept, sign * slope, is_strict=one.kind == ">")
            else:
                reach = intercept / (sign * slope)
            (lows if sign > 0 else highs).append(-sign * reach)
        return list(dict.fromkeys(lows)), list(dict.fromkeys(highs))

    def _sign(self, slope: Any) -> int:
        for sign in (1, -1):
            size = sign * slope
            if size.is_positive or (is_real(size) and not self._region.allows([guard(-size, ">=")])):
                return sign
        raise Beyond

    def _floor(self, top: Any, size: Any, is_strict: bool) -> Any:
        """⌊top/size⌋, or if strict the largest whole number below top/size, with no index under the floor."""
        parts = sympy.Add.make_args(top)
        whole = [part for part in parts if (part / size).is_integer]
        rest = top - sympy.Add(*whole)
        if rest.free_symbols & self._live:
            raise Beyond
        rounded = sympy.ceiling(rest / size) - 1 if is_strict else sympy.floor(rest / size)
        if rounded.free_symbols:
            rounded = next(
                (v for v in (0, -1) if not self._region.allows([guard(rounded - v, "!=")])), rounded
            )
        if not is_strict and rounded not in (0, -1) and rest.could_extract_minus_sign():
            is_whole = rest.is_integer and size.is_integer
            # One spelling for both ends of a batch: ⌊−p/m⌋ = −⌊(p − 1)/m⌋ − 1.
            rounded = -sympy.floor((-rest - 1) / size) - 1 if is_whole else rounded
        return sympy.Add(*(part / size for part in whole)) + rounded

    def _tightest(self, term: Term, bounds: list[Any], sign: int) -> Iterator[tuple[Any, Term]]:
        """Each bound, with the term where that bound is the first of the tightest. None is no bound."""
        if not bounds:
            yield None, term
        for place, bound in enumerate(bounds):
            beats = (guard(sign * (bound - b), ">" if p < place else ">=") for p, b in enumerate(bounds))
            for case in term.where(*beats):
                if len(bounds) == 1 or self._region.allows(case.guards):
                    yield bound, case

    def _between(self, term: Term, index: Any, low: Any, high: Any) -> Iterator[Term]:
        slopes = [(base, slope) for base, e in term.powers if (slope := line(e, index)[0]) != 0]
        is_sum = bool(index.is_integer)
        if is_sum:
            growth = sympy.Mul(*(base**slope for base, slope in slopes))
        else:
            growth = sympy.Add(*(slope * sympy.log(base) for base, slope in slopes))
        if low is None or high is None:
            self._require_decay(term, slopes, [sign for sign, end in ((-1, low), (1, high)) if end is None])
            cases = [(False, [])]
        else:
            nonempty = guard(high - low, ">=" if is_sum else ">")
            flat = _ways_to_be_one(slopes) if is_sum else [[guard(part, "==") for part in _parts(growth)]]
            cases = [(is_flat, [nonempty, *guards]) for is_flat, guards in _partition(flat)]
        for is_flat, guards in cases:
            for case in term.where(*guards):
                if not self._region.allows(case.guards):
                    continue
                if is_flat:
                    case = replace(case, powers=tuple((b, line(e, index)[1]) for b, e in case.powers))
                primitive = _primitive(case.factor, index, None if is_flat else growth)
                if high is not None:
                    yield from replace(case, factor=primitive).at({index: high + 1 if is_sum else high})
                if low is not None:
                    yield from replace(case, factor=-primitive).at({index: low})

    def _require_decay(self, term: Term, slopes: list[Any], directions: list[int]) -> None:
        for sign in directions:
            size = sympy.S.One
            for base, slope in slopes:
                real = slope if is_real(slope) else sympy.re(slope) if base.is_positive else None
                if real is None:
                    raise Diverges
                size *= (base if base.is_positive else sympy.Abs(base, evaluate=False)) ** (sign * real)
            if self._region.allows([*term.guards, guard(size - 1, ">=")]):
                raise Diverges


def _ways_to_be_one(slopes: list[tuple[Any, Any]]) -> list[list[Any]]:
    """The sets of guards, no two of which hold together, under which Π baseˢ is 1."""
    others = sympy.Mul(*(base**slope for base, slope in slopes if base is not sympy.E))
    rate = dict(slopes).get(sympy.E, sympy.S.Zero)
    if rate == 0 or len(parts := _parts(rate)) == 1 or not is_real(others):
        return [[guard(others * sympy.exp(rate) - 1, "==")]]
    size, turns = others * sympy.exp(parts[0]), parts[1] / (2 * sympy.pi)
    return [
        [guard(size - 1, "=="), guard(turns, "whole")],
        [guard(size + 1, "=="), guard(turns + sympy.S.Half, "whole")],
    ]


def _parts(number: Any) -> tuple[Any, ...]:
    """The real and imaginary parts, if they are plain to see. Otherwise the number."""
    expanded: Any = sympy.expand_mul(number)
    imaginary = expanded.coeff(sympy.I)
    real = sympy.expand_mul(number - sympy.I * imaginary)
    return (real, imaginary) if is_real(real) and is_real(imaginary) else (number,)


def _partition(ways: list[list[Any]]) -> list[tuple[bool, list[Any]]]:
    """Cases that never overlap and leave nothing out, each with whether one of the ways holds in it."""
    if not ways:
        return [(False, [])]
    if any(one is False for one in ways[0]):
        return _partition(ways[1:])
    way = [one for one in ways[0] if one is not True]
    failures = [[*way[:place], one.opposite()] for place, one in enumerate(way)]
    return [(True, way), *((holds, f + rest) for f in failures for holds, rest in _partition(ways[1:]))]


def _primitive(polynomial: Any, index: Any, growth: Any) -> Any:
    """Q, such that Q·power has the forward difference, or the derivative, polynomial·power.

    `growth` is the power's ratio from one index to the next, or its logarithmic slope. None is for no power.
    """
    row = coefficients(polynomial, index)
    if growth is None:
        if index.is_integer:
            return sympy.Add(*(c * sympy.bernoulli(p + 1, index) / (p + 1) for p, c in enumerate(row)))
        return sympy.Add(*(c * index ** (p + 1) / (p + 1) for p, c in enumerate(row)))
    solved = [sympy.S.Zero] * len(row)
    for p in reversed(range(len(row))):
        if index.is_integer:  # growth·Q(k + 1) − Q(k) = P(k), from the top coefficient down
            carried = growth * sympy.Add(*(math.comb(q, p) * solved[q] for q in range(p + 1, len(row))))
            solved[p] = (row[p] - carried) / (growth - 1)
        else:  # Q′ + growth·Q = P
            solved[p] = (row[p] - sympy.Add(*((p + 1) * c for c in solved[p + 1 : p + 2]))) / growth
    return sympy.Add(*(c * index**p for p, c in enumerate(solved)))
