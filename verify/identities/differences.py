"""Sizes and a small data set on which two estimators differ."""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy

from ... import numeric, symbolic
from ...core import BadParameter, Estimator, NotEnoughData, NotExact
from ...symbolic.ranges.requests import with_values
from .equality import compare

LARGEST_MATRIX = 200
_SMALL_RUN = 24
_MOST_TRIES = 400
_DIGITS = 60


class Difference(dict[Any, Any]):
    """`sizes` has a value for each symbol, `data` is a list, and `estimates` are the two values on it.

    Each is also a key, and so is each symbol.
    """

    def __init__(self, sizes: dict[Any, Any], data: list[int], estimates: tuple[Any, Any]) -> None:
        super().__init__(sizes=sizes, data=data, estimates=estimates)
        self.sizes, self.data, self.estimates = sizes, data, estimates

    def __missing__(self, symbol: Any) -> Any:
        return self.sizes[symbol]


class Pair:
    """Two estimators on n observations."""

    def __init__(self, first: Any, second: Any, n: Any) -> None:
        self.estimators, self.n = (first, second), sympy.S(n)
        own = set().union(*(e.free_symbols for e in self.estimators if isinstance(e, Estimator)))
        self.symbols = sorted(self.n.free_symbols | (own - {symbolic.n}), key=str)

    def at(self, sizes: dict[Any, Any]) -> tuple[list[Any], int]:
        """The two with these values, and their n. It raises unless both are defined there."""
        count = self.n.xreplace(sizes)
        if not (count.is_Integer and count >= 1):
            raise BadParameter(f"n must be a whole number, and is {count}")
        fixed = [with_values(estimator, {symbolic.n: count, **sizes}) for estimator in self.estimators]
        for estimator in fixed:
            if isinstance(estimator, Estimator):
                estimator.require(int(count))
        return fixed, int(count)

    def small_sizes(self) -> Iterator[dict[Any, Any]]:
        """Values at which both are defined, from the smallest on."""
        width = len(self.symbols)
        by_total = (
            _adding_up_to(total, width) for total in range(width, width + _SMALL_RUN * bool(width) + 1)
        )
        for values in itertools.islice(itertools.chain.from_iterable(by_total), _MOST_TRIES):
            sizes: dict[Any, Any] = dict(zip(self.symbols, map(sympy.Integer, values), strict=True))
            if self.symbols == [self.n]:
                sizes[self.n] += self._fewest() - 1
            elif self.symbols and self.n.free_symbols and self.n.xreplace(sizes) > _SMALL_RUN:
                continue
            try:
                self.at(sizes)
            except (BadParameter, NotEnoughData):
                continue
            yield sizes

    def _fewest(self) -> int:
        least = (e.fewest for e in self.estimators if isinstance(e, Estimator) and not e.free_symbols)
        return max(least, default=1)

    def difference(self, sizes: dict[Any, Any]) -> Difference | None:
        """Data on which the two differ. None if their matrices are equal, and NotExact if that is left open."""
        estimators, count = self.at(sizes)
        if count > LARGEST_MATRIX:
            return Difference(sizes, *_on_long_data(estimators, count))
        one, other = (symbolic.quadratic_form(estimator, count) for estimator in estimators)
        # The diagonal comes first: once it agrees, two ones in the data show an entry beside it.
        places = sorted(itertools.combinations_with_replacement(range(count), 2), key=lambda p: p[0] != p[1])
        settled, is_open = set(), False
        for place in places:
            if (entries := (one[place], other[place]))[0] == entries[1] or entries in settled:
                continue
            settled.add(entries)
            verdict = compare(*entries, timeout=None).verdict
            if verdict == "refuted":
                data: Any = sympy.Matrix([int(at in place) for at in range(count)])
                return Difference(sizes, list(map(int, data)), (data.dot(one * data), data.dot(other * data)))
            is_open |= verdict != "proved"
        if is_open:
            raise NotExact("some entries of the two matrices could be shown neither equal nor different")
        return None


def _adding_up_to(total: int, width: int) -> Iterator[tuple[int, ...]]:
    for cuts in itertools.combinations(range(1, total), width - 1) if width else [None]:
        yield () if cuts is None else tuple(b - a for a, b in itertools.pairwise((0, *cuts, total)))


def _on_long_data(estimators: list[Any], count: int) -> tuple[list[int], tuple[Any, Any]]:
    """Two different forms differ on nearly all data, so seeded digits will do."""
    data = np.random.default_rng(0).integers(0, 10, count).tolist()
    try:
        one, other = (sympy.Rational(numeric.estimate(data, e, Fraction).sigma2) for e in estimators)
        differ = one != other
    except NotExact:
        with mpmath.workdps(_DIGITS):
            one, other = (
                sympy.Float(numeric.estimate(data, e, mpmath.mpf).sigma2, _DIGITS) for e in estimators
            )
        differ = abs(one - other) > sympy.Rational(1, 10 ** (_DIGITS // 2)) * (1 + abs(one))
    if not differ:
        raise NotExact(f"the two agree on one run of {count} values, which is no proof")
    return data, (one, other)
