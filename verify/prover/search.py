"""A seeded search for a point of the domain at which a relation is false."""

import functools
import itertools
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy

from .balls import Undefined, Unknown
from .guards import definitions
from .points import Point, compare
from .problem import Problem

MAX_LANDMARKS = 40
MAX_STEPS = 60_000  # of evaluation, in each round of the search
UNSETTLED_STEPS = 1_000  # for a point that took every precision

_FEW = 3
_HALF = sympy.S.Half
_SIMPLE = (1, 2, 3, 0, -1, _HALF, 4, -2, 5, -_HALF, 3 * _HALF, sympy.I, 7, -3, sympy.sqrt(2), sympy.pi)
_FURTHER = (
    *range(6, 34),
    *(
        sympy.Rational(p, q)
        for p, q in ((1, 3), (9, 10), (-7, 3), (22, 7), (1, 1000), (-1, 1000), (1, 10**30))
    ),
    *(64, 100, 101, 257, 1000, 1009, 10**6 + 3, 2**64, 10**30 + 57, -4, -7, -100, -(10**6) - 3),
    *(-sympy.I, 1 + sympy.I, -1 - 2 * sympy.I, 7 * sympy.I, -sympy.sqrt(2), -sympy.pi),
)


@dataclass(frozen=True)
class Sighting:
    """A point, and the values there of the two sides. A side with no value is None."""

    point: dict[Any, Any]
    left: Any
    right: Any


class Search:
    """What has been seen of a problem at the points tried so far."""

    def __init__(self, problem: Problem) -> None:
        self.counterexample: Sighting | None = None
        self.gap: Sighting | None = None  # one side has a value here, and the other has none
        self.agreements = 0
        self.unsettled = 0  # points of the domain at which no side was seen to lack a value
        self._problem = problem
        self._random = random.Random(0)
        self._defined = definitions(tuple(sympy.And.make_args(problem.where)))
        self._inside: list[dict[Any, Any]] = []
        self._tried: set[Any] = set()

    def simple(self, count: int) -> None:
        """Try the first points in order of simplicity, so that a counterexample is easy to check by hand."""
        self._try_all(itertools.islice(self._simplest(), count))

    def enter(self, count: int) -> None:
        """Go on in that order until a few points lie in the domain. They may spare a long search for a proof."""
        points = itertools.islice(self._simplest(), count)
        self._try_all(itertools.takewhile(lambda _: len(self._inside) < _FEW, points))

    def _simplest(self) -> Iterator[dict[Any, Any]]:
        symbols = self._problem.symbols
        pools = [_allowed(symbol, _SIMPLE) for symbol in symbols]
        return (dict(zip(symbols, values, strict=True)) for values in _by_rank(pools))

    def scattered(self, count: int) -> None:
        """Try small, large and awkward values, and those beside the numbers in the formulas."""
        self._try_all(self._around({}, wide=turn % 3 > 0) for turn in range(count))

    def inside(self, count: int) -> list[dict[Any, Any]]:
        """Up to so many points of the domain, the simplest first."""
        self.simple(150)
        if not self._inside:
            self.scattered(300)
        return self._inside[:count]

    def near(self, hints: Iterable[dict[Any, Any]]) -> None:
        for hint in hints:
            kept = {symbol: hint[symbol] for symbol in self._problem.symbols if symbol in hint}
            self._try_all(self._around(kept, wide=False) for _ in range(4))
            for freed in kept:
                rest = {symbol: value for symbol, value in kept.items() if symbol != freed}
                self._try_all(self._around(rest, wide=True) for _ in range(4))

    @functools.cached_property
    def _wide(self) -> tuple[Any, ...]:
        numbers = sympy.Tuple(self._problem.left, self._problem.right, self._problem.where).atoms(
            sympy.Rational
        )
        landmarks = sorted(numbers, key=lambda x: (-max(abs(x.p), x.q), x))[:MAX_LANDMARKS]
        return (*_SIMPLE, *_FURTHER, *(y for x in landmarks for y in (x, x + 1, x - 1, -x, 2 * x, x / 2)))

    def _choose(self, unknown: Any, wide: bool = False) -> Any:
        pool = _allowed(unknown, self._wide if wide else _SIMPLE) or _allowed(unknown, self._wide)
        if not pool:
            raise Unknown
        return self._random.choice(pool)

    def _around(self, kept: dict[Any, Any], wide: bool) -> dict[Any, Any] | None:
        try:
            return {s: kept[s] if s in kept else self._choose(s, wide) for s in self._problem.symbols}
        except Unknown:
            return None

    def _try_all(self, points: Iterable[dict[Any, Any] | None]) -> None:
        steps = 0
        for values in points:
            if self.counterexample is not None or steps > MAX_STEPS:
                return
            if values is not None and (key := tuple(values.items())) not in self._tried:
                point = Point(values, self._choose)
                point.rounded = self._problem.rounding.centres if self._problem.rounding else {}
                if self._is_inside(point):
                    self._inside.append(point.values)
                    self._look(point)
                steps += point.steps
                self._tried |= {key} if len(point.values) == len(values) else set()

    def _is_inside(self, point: Point) -> bool:
        try:
            for symbol, value in self._defined.items():
                if symbol in point.values:
                    point.values[symbol] = point.value(value)
            fits = all(_allowed(symbol, (value,)) for symbol, value in point.values.items())
            return fits and point.holds(self._problem.where)
        except (Undefined, Unknown, TypeError, ValueError, ArithmeticError):
            return False

    def _look(self, point: Point) -> None:
        values, is_known = [], True
        for side in (self._problem.left, self._problem.right):
            try:
                values.append(point.value(side))
            except Undefined:
                values.append(None)
            except (Unknown, TypeError, ValueError, ArithmeticError):  # SymPy's ways to refuse an argument
                values.append(side)
                is_known = False
        left, right = values
        if left is None or right is None:
            if is_known and left is not right:
                self.gap = self.gap or Sighting(point.values, left, right)
            return
        try:
            if not is_known:
                raise Unknown
            if self._is_rounding(point) or compare(self._problem.relation.rel_op, left - right):
                self.agreements += 1
            else:
                self.counterexample = Sighting(point.values, left, right)
        except (Unknown, TypeError, ValueError, ArithmeticError):
            self.unsettled += 1
            point.steps += UNSETTLED_STEPS
        except Undefined:
            pass

    def _is_rounding(self, point: Point) -> bool:
        """Whether the sides are too close to tell apart, for all that is known of the rounded numbers."""

        def difference(numbers: dict[Any, Any]) -> Any:
            point.rounded = numbers
            return point.value(self._problem.left) - point.value(self._problem.right)

        return self._problem.rounding is not None and self._problem.rounding.explains(
            difference, at_worst=True
        )


@functools.lru_cache(maxsize=4096)
def _allowed(unknown: Any, values: tuple[Any, ...]) -> list[Any]:
    """The values that surely meet all of an unknown's assumptions."""
    stated = (
        unknown.assumptions0 if unknown.is_Symbol or unknown.is_Indexed else unknown.func.default_assumptions
    )
    needed = [(f"is_{name}", truth) for name, truth in stated.items() if truth is not None]
    numbers = dict.fromkeys(map(sympy.S, values))
    return [
        number for number in numbers if all(getattr(number, name, None) == truth for name, truth in needed)
    ]


def _by_rank(pools: list[list[Any]]) -> Iterator[tuple[Any, ...]]:
    """Every choice of one value from each pool, with those from the pools' fronts first."""
    for rank in range(max(map(len, pools), default=1)):
        for places in itertools.product(*(range(min(rank + 1, len(pool))) for pool in pools)):
            if max(places, default=0) == rank:
                yield tuple(pool[place] for pool, place in zip(pools, places, strict=True))
