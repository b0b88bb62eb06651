"""Whether a formula's indices stay in the run, and on how few observations it has a value.

An index that is beyond `search`, such as 2**k, is passed over here. Each layer still refuses to read outside the run.
"""

import functools
import math
from typing import Any

import sympy

from ..errors import BadParameter
from .canonical import brief, canonical
from .letters import Expr, Ybar, index, letters_in, n
from .search import Place, Search

_MOST_OBSERVATIONS = 2**53
_PRIMES = (7, 11, 13, 17, 19, 23)
_SIGNS = {"positive": sympy.Le, "negative": sympy.Ge, "nonnegative": sympy.Lt, "nonpositive": sympy.Gt}
_SIGNS |= {"nonzero": sympy.Eq}


def _outside(search: Search, expression: Expr) -> str | None:
    """How the formula reads outside the run, if it does."""
    for place in Place(expression).inner():
        if isinstance(place.part, sympy.Indexed):
            position = place.part.indices[0]
            beyond = [sympy.Lt(position, 1, evaluate=False), sympy.Gt(position, n, evaluate=False)]
            for point in (search.sure_point(place, side) for side in beyond):
                if point is not None:
                    where = f" at {_spelled(point)}" if point else ""
                    reached = search.at(position).xreplace(point)
                    return f"{place.part} is Y[{reached}]{where}, outside 1…{search.values[n]}"
    return None


def _lack(search: Search, expression: Expr) -> str | None:
    """Why the run is too short for the formula, if it is."""
    if reason := _outside(search, expression):
        return reason
    places = list(Place(expression).inner())
    for place in places:
        part = place.part
        is_pole = part.is_Pow and part.exp.is_negative and search.at(part.base) == 0
        if is_pole and search.sure_point(place) is not None:
            return f"it divides by {brief(part.base)}, which is 0"
    reads = (place for place in places if isinstance(place.part, sympy.Indexed) or place.part == Ybar)
    return None if any(map(search.may_have_point, reads)) else "its sums are empty"


def _fraction(search: Search, expression: Expr) -> str | None:
    """An index or a limit that is no whole number, if there is one."""
    for place in Place(expression).inner():
        ends = [(place, place.part.indices[0])] if isinstance(place.part, sympy.Indexed) else []
        if isinstance(place.part, sympy.Sum):
            limits = place.part.limits[::-1]
            for depth, (_, *both) in enumerate(limits):  # pyright: ignore[reportGeneralTypeIssues]
                ends += [(place._replace(limits=place.limits + limits[:depth]), end) for end in both]
        for around, end in ends:
            if not search.at(end).is_integer:
                point = search.sure_point(
                    around, sympy.Ne(end, sympy.floor(end, evaluate=False), evaluate=False)
                )
                if point is not None:
                    return f"{end} is {search.at(end).xreplace(point)}, where a whole number must stand: use floor"
    return None


def _spelled(point: dict[Expr, Any]) -> str:
    return ", ".join(f"{letter} = {value}" for letter, value in point.items())


@functools.lru_cache(maxsize=1024)
def lack(expression: Expr, count: int) -> str | None:
    """Why a formula without parameters has no value on so few observations, or None if it has one."""
    return _lack(Search({n: count}), expression)


@functools.lru_cache(maxsize=1024)
def fraction(expression: Expr, count: int) -> str | None:
    return _fraction(Search({n: count}), expression)


@functools.lru_cache(maxsize=1024)
def fewest(expression: Expr, above: int = 1) -> int | None:
    """The least n that is enough, by doubling and halving from an n that is not. None if there is none."""
    low, high = above, above + 1
    while lack(expression, high):
        low, high = high, 2 * high
        if high > _MOST_OBSERVATIONS:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if lack(expression, middle) else (low, middle)
    return high


def _samples(expression: Expr) -> list[dict[Expr, int]]:
    """Values for the letters: in both orders of size, with n far above them or just their product."""
    letters = sorted(letters_in(expression) - {n}, key=str)
    orders = [dict(zip(order, _PRIMES * len(letters), strict=False)) for order in (letters, letters[::-1])]
    largest = max((abs(number.p) for number in expression.atoms(sympy.Rational)), default=1)
    far = 10 ** (len(str(largest)) + 1) * 12
    return [
        {**values, n: math.prod(values.values()) * scale} for scale in (far, far**2, 1) for values in orders
    ]


def require_inside(expression: Expr) -> None:
    """Refuse a formula that reads outside the run however long that is."""
    samples = _samples(expression)
    if all(_outside(Search(values), expression) for values in samples):
        reason = _outside(Search(samples[0]), expression)
        raise BadParameter(f"the formula reads outside the run: with {_spelled(samples[0])}, {reason}")


def require_kept_assumptions(expression: Expr, values: dict[str, Expr]) -> None:
    """SymPy has simplified by what each index is declared to be, as |k| to k. So that must be true."""
    declared = canonical(expression, values, keep_assumptions=True)
    far = _samples(declared)[0]
    samples = [far, {**dict.fromkeys(far, 1), n: far[n]}]
    for place in Place(declared).inner():
        limits: Expr = place.limits + place.part.limits[::-1] if isinstance(place.part, sympy.Sum) else ()
        bare = {x: index(x.name) for x, _, _ in limits}
        for depth, (x, low, high) in list(enumerate(limits, 1))[len(place.limits) :]:
            around = (
                tuple(part.xreplace(bare) for part in parts) for parts in (limits[:depth], place.conditions)
            )
            within = Place(bare[x], *around)
            for fact, broken in _declarations(x, bare[x]):
                if any(Search(sample).may_have_point(within, broken) for sample in samples):
                    raise BadParameter(
                        f"the index {x} is declared {fact}, which it may not be from {low} to {high}: "
                        f'declare it as symbols("{x}", integer=True)'
                    )


def _declarations(declared: Expr, bare: Expr) -> list[tuple[str, Expr]]:
    """What is declared of an index beyond being an integer, each with the condition that breaks it."""
    signs = [
        (fact, relation(bare, 0)) for fact, relation in _SIGNS.items() if declared.assumptions0.get(fact)
    ]
    others = ("even", "odd", "prime", "composite", "noninteger", "irrational", "imaginary", "zero")
    return signs[:1] + [(fact, sympy.true) for fact in others if declared.assumptions0.get(fact)]
