"""The points of nested sums at given sizes, and the values of an expression at all of them at once."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import flint
import numpy as np
import sympy

from ...core import BadParameter, TooLarge
from ...core.expressions.vocabulary import apply
from ..algebra.balls import ball, precision
from ..expr import Expr
from .products import Limits, no_value, opened, put, shown

MAX_POINTS = 17_000_000
_LARGEST = 2**31  # a product of two such numbers fits a machine word
_ON_BALLS = {sympy.cos: flint.arb.cos, sympy.sin: flint.arb.sin, sympy.exp: flint.arb.exp}

Convert = Callable[[Expr], Any]  # from an exact number to the type in which values are wanted


class Table(NamedTuple):
    """The value at point p is values[codes[p]]. Most expressions have far fewer values than points."""

    codes: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, codes: np.ndarray, values: Sequence[Any]) -> "Table":
        return cls(codes, np.fromiter(values, dtype=object, count=len(values)))

    def joined(self, other: "Table", operation: Callable[[Any, Any], Any]) -> "Table":
        if len(other.values) == 1:
            return Table(self.codes, operation(self.values, other.values))
        if len(self.values) == 1:
            return Table(other.codes, operation(self.values, other.values))
        pairs, codes = _distinct(self.codes * len(other.values) + other.codes)
        mine, theirs = np.divmod(pairs, len(other.values))
        return Table(codes, operation(self.values[mine], other.values[theirs]))


def _distinct(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different numbers, and the place of each number among them. A short range needs no sorting."""
    if not len(numbers) or np.ptp(numbers) > 4 * len(numbers) + 1000:
        return np.unique(numbers, return_inverse=True)
    least = numbers.min()
    seen = np.bincount(numbers - least) > 0
    return np.flatnonzero(seen) + least, (seen.cumsum() - 1)[numbers - least]


@dataclass(frozen=True)
class Grid:
    """Values of the indices, at each of some points. `parent` numbers the point that each one came from."""

    indices: dict[Expr, np.ndarray]
    parent: np.ndarray
    known: dict[Expr, Expr]  # the value of n

    def __len__(self) -> int:
        return len(self.parent)

    def take(self, points: np.ndarray) -> "Grid":
        return Grid(
            {x: values[points] for x, values in self.indices.items()}, self.parent[points], self.known
        )

    def within(self, limits: Limits, condition: Expr) -> "Grid":
        """The points of further sums. Each part of the condition is applied as soon as it can be."""
        grid = Grid(self.indices, np.arange(len(self)), self.known)
        waiting = list(sympy.And.make_args(condition))
        for depth in range(len(limits) + 1):
            for part in [x for x in waiting if not x.has(*(index for index, _, _ in limits[depth:]))]:
                grid = grid if part is sympy.true else grid.take(np.flatnonzero(grid.holds(part)))
                waiting.remove(part)
            if depth < len(limits):
                grid = grid._summed(*limits[depth])
        return grid

    def _summed(self, index: Expr, low: Expr, high: Expr) -> "Grid":
        first = self.whole(low)
        counts = np.maximum(self.whole(high) - first + 1, 0)
        if counts.sum() > MAX_POINTS:
            raise TooLarge(
                f"the formula's sums have more terms than the limit of {MAX_POINTS:,} for a matrix"
            )
        grid = self.take(np.repeat(np.arange(len(self)), counts))
        grid.indices[index] = np.arange(len(grid)) + np.repeat(first - counts.cumsum() + counts, counts)
        return grid

    def where(self, point: int) -> str:
        values = ", ".join(f"{index.name} = {values[point]}" for index, values in self.indices.items())
        return f" at {values}" if values else ""

    def whole(self, part: Expr) -> np.ndarray:
        """The values of a position or a limit."""
        if (found := self._fraction(part)) is not None and found[1] == 1:
            return found[0]
        codes, values = self.table(part, sympy.S)
        for code, value in enumerate(values):
            _require_number(value)
            if not value.is_Integer:
                where = self.where(int(np.argmax(codes == code)))
                raise BadParameter(f"{shown(part)} is {value}{where}, where a whole number must stand")
            if abs(value) > _LARGEST:
                raise TooLarge(f"{shown(part)} reaches {value}, which is past the limit of 2**31")
        return values.astype(np.int64)[codes]

    def holds(self, condition: Expr) -> np.ndarray:
        if condition in (sympy.true, sympy.false):
            return np.full(len(self), bool(condition))
        if isinstance(condition, sympy.And | sympy.Or):
            join = operator.and_ if isinstance(condition, sympy.And) else operator.or_
            return reduce(join, map(self.holds, condition.args))
        if not condition.is_Relational:
            return self.holds(condition.to_nnf())
        codes, gaps = self.table(condition.lhs - condition.rhs, sympy.S)
        _require_number(sympy.Tuple(*gaps))
        return np.array([condition.func(gap, 0) is sympy.true for gap in gaps], dtype=bool)[codes]

    def _fraction(self, part: Expr) -> tuple[np.ndarray, int] | None:
        """Numerators over one denominator, if machine words can hold them."""
        if part in self.indices:
            return self.indices[part], 1
        if not part.has(*self.indices):
            value = self._constant(part) if not part.has(sympy.Sum) else part
            is_short = value.is_Rational and max(abs(value.p), value.q) < _LARGEST
            return (np.broadcast_to(np.int64(value.p), len(self)), value.q) if is_short else None
        if part.func == sympy.floor and self._fraction(part.args[0]) is None:
            return self._floors(part.args[0])
        is_power = part.is_Pow and part.exp.is_Integer and 0 < part.exp < 32
        if not (is_power or part.func in _OPERATIONS):
            return None
        parts: Any = []
        for argument in [part.base] * int(part.exp) if is_power else part.args:
            parts.append(self._fraction(argument))
            if parts[-1] is None:
                return None
        if len(parts) == 1:
            return _OPERATIONS[part.func](*parts[0])
        tops, bottom = parts[0]
        for more, other in parts[1:]:
            if is_power or part.is_Mul:
                tops, bottom = tops * more, bottom * other
            else:
                common = math.lcm(bottom, other)
                tops, more, bottom = tops * (common // bottom), more * (common // other), common
                if part.func is sympy.Mod and not more.all():
                    return None
                tops = _OPERATIONS[part.func](tops, more)
            if max(bottom, tops.max(initial=0), -tops.min(initial=0)) >= _LARGEST:
                return None
        return tops, bottom

    def _floors(self, part: Expr) -> tuple[np.ndarray, int] | None:
        """Of roots, say. Balls settle nearly all of them, a hundred times as fast as SymPy does."""
        if part.free_symbols - {*self.indices, *self.known}:
            return None
        with precision(100):
            codes, values = self.table(part, ball)
            wholes = [value.floor().unique_fmpz() for value in values]
        if any(whole is not None and abs(whole) >= _LARGEST for whole in wholes):
            return None
        found = np.array([int(whole or 0) for whole in wholes], np.int64)[codes]
        close = np.flatnonzero(np.array([whole is None for whole in wholes], bool)[codes])
        codes, values = self.take(close).table(part, sympy.S)
        found[close] = np.array([int(sympy.floor(value)) for value in values], np.int64)[codes]
        return found, 1

    def _constant(self, part: Expr) -> Expr:
        try:
            return put(part, self.known)
        except (TypeError, ValueError, ZeroDivisionError):  # SymPy will not order 1/0
            return sympy.nan

    def table(self, part: Expr, convert: Convert) -> Table:
        if not len(self):
            return Table.of(self.parent, [])
        if not part.has(sympy.Sum, *self.indices):
            return self._checked(part, np.zeros(len(self), np.int64), [self._constant(part)], convert)
        if (found := self._fraction(part)) is not None:
            tops, codes = _distinct(found[0])
            return Table.of(codes, [convert(sympy.Rational(top, found[1])) for top in tops.tolist()])
        if part.is_Add or part.is_Mul:
            fixed, moving = part.as_independent(sympy.Sum, *self.indices, as_Add=part.is_Add)
            tables = (self.table(x, convert) for x in (*part.make_args(moving), fixed))
            return reduce(lambda a, b: a.joined(b, operator.add if part.is_Add else operator.mul), tables)
        if part.is_Piecewise:
            return self._by_cases(part, convert)
        if isinstance(part, sympy.Sum):
            return self._totals(part, convert)
        if part.is_Pow and part.exp.is_Integer and abs(part.exp) < 100:
            codes, bases = self.table(part.base, convert)
            if part.exp > 0 or all(base != 0 for base in bases):
                return Table(codes, bases ** int(part.exp))
        if convert is ball and part.is_Pow:
            bases, exponents = (self.table(argument, convert) for argument in part.args)
            if all(base > 0 for base in bases.values):
                return bases.joined(exponents, operator.pow)
        if convert is ball and part.func in _ON_BALLS:
            codes, arguments = self.table(part.args[0], convert)
            return Table.of(codes, list(map(_ON_BALLS[part.func], arguments)))
        tables = (self.table(argument, sympy.S) for argument in part.args)
        listed = (Table.of(codes, [(value,) for value in values]) for codes, values in tables)
        codes, tuples = reduce(lambda a, b: a.joined(b, operator.add), listed)
        return self._checked(part, codes, [apply(part.func, arguments) for arguments in tuples], convert)

    def _checked(self, part: Expr, codes: np.ndarray, values: list[Expr], convert: Convert) -> Table:
        for code, value in enumerate(values):
            if not value.is_Rational and (value.has(sympy.nan, sympy.zoo) or value.is_real is False):
                where = self.where(int(np.argmax(codes == code))) if part.has(*self.indices) else ""
                raise BadParameter(f"{shown(part)} divides by 0, or is no real number{where}")
        return Table.of(codes, list(map(convert, values)))

    def _by_cases(self, cases: Expr, convert: Convert) -> Table:
        """Each value is worked out only where its case applies."""
        codes, values, left = np.zeros(len(self), np.int64), [], np.arange(len(self))
        for value, condition in (case.args for case in cases.args):
            chosen = self.take(left).holds(condition)
            table = self.take(left[chosen]).table(value, convert)
            codes[left[chosen]] = table.codes + len(values)
            values, left = [*values, *table.values], left[~chosen]
        if len(left):
            raise BadParameter(f"no case of {shown(cases)} applies{self.where(left[0])}")
        return Table.of(codes, values)

    def _totals(self, total: Expr, convert: Convert) -> Table:
        """A sum without data, once for each value of the indices that it depends on."""
        codes = np.zeros(len(self), np.int64)
        for index in total.free_symbols & self.indices.keys():
            values, own = _distinct(self.indices[index])
            codes = _distinct(codes * len(values) + own)[1]
        chosen = np.zeros(codes.max() + 1, np.int64)
        chosen[codes] = np.arange(len(self))
        limits, summand = opened(total)
        inner = self.take(chosen).within(limits, sympy.true)
        table, sums = inner.table(summand, convert), Table.of(codes, [convert(sympy.S.Zero)] * len(chosen))
        np.add.at(sums.values, inner.parent, table.values[table.codes])
        return sums


_OPERATIONS: dict[Any, Any] = {
    sympy.Add: operator.add,
    sympy.Mul: operator.mul,
    sympy.Min: np.minimum,
    sympy.Max: np.maximum,
    sympy.Mod: operator.mod,
    sympy.Abs: lambda tops, bottom: (np.abs(tops), bottom),
    sympy.floor: lambda tops, bottom: (tops // bottom, 1),
    sympy.ceiling: lambda tops, bottom: (-(-tops // bottom), 1),
}


def _require_number(value: Expr) -> None:
    if value.free_symbols:
        raise no_value(value.free_symbols)
