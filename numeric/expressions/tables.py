"""A node at many points at once. Where doubles leave a doubt, as at a tie or a pole, `precise` settles it."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from ...core import BadParameter, TooLarge
from ..arithmetic import Arithmetic, Array, quietly
from . import vectors
from .nodes import Call, Node, Series, spelled
from .precise import number_at, value_at
from .vectors import EPSILON, Ball, Ratio, Vector, ball

# Errors are relative to a table's largest value. A bound that many entries miss is more likely too cautious.
_TOLERANCES = (1e-13, 1e-11, 1e-9)
_FEW = 5000
_PRECISE_COST = 1000  # in values of a vectorised table
_MOST_SERIES_TERMS = 2 * 10**7
_MOST_INDEX = 2**61


class Points:
    """`count` points, as an array of integers for each index. `charge` is told of slow work before it is done."""

    def __init__(
        self, columns: dict[str, Array], count: int, charge: Callable[[float], None] = lambda _: None
    ) -> None:
        self.columns, self.count, self.charge = columns, count, charge

    def chosen(self, places: Array) -> "Points":
        return Points({name: x[places] for name, x in self.columns.items()}, len(places), self.charge)

    def point(self, place: int, node: Node | None = None) -> dict[str, int]:
        names = self.columns if node is None else [name for name in self.columns if name in node.indices]
        return {name: int(self.columns[name][place]) for name in names}

    def numbers(self, node: Node, arithmetic: Arithmetic) -> Array:
        if not node.terms:
            return np.full(self.count, number_at(node, {}, arithmetic))
        if not arithmetic.is_double:
            values = self._singly(node, np.arange(self.count), lambda at: number_at(node, at, arithmetic), 0)
            return arithmetic.array(values)
        found = quietly(lambda: ball(self._vector(node)))
        values, errors = np.array(self._full(found.value), dtype=float), self._full(found.error)
        sure = np.abs(values) - np.where(np.isfinite(errors), errors, np.nan)
        scale = np.max(sure, where=np.isfinite(sure), initial=0.0)
        doubted = np.zeros(0, int)
        for tolerance in _TOLERANCES:
            doubted = np.flatnonzero(~(errors <= tolerance * scale + 1e-320) | ~np.isfinite(values))
            if len(doubted) <= _FEW:
                break
        values[doubted] = self._singly(node, doubted, lambda at: number_at(node, at, arithmetic))
        return values

    def integers(self, node: Node, what: Any = None) -> Array:
        """For an index or a limit, which an error calls `what`."""

        def checked(at: dict[str, int]) -> int:
            value = value_at(node, at)
            if not isinstance(value, Fraction) or value.denominator > 1:
                told = value if isinstance(value, Fraction) else f"{float(value):.6g}"
                raise BadParameter(
                    f"{what or node} is {told}{spelled(at)}, where a whole number must stand: use floor"
                )
            return max(-_MOST_INDEX, min(int(value), _MOST_INDEX))

        found = quietly(self._vector, node)
        if isinstance(found, Ratio):
            if vectors.is_whole(found):
                return self._full(found.top)
            values, doubts = np.divmod(found.top, found.bottom)
        else:
            values = np.rint(found.value)
            doubts = quietly(lambda: ~((np.abs(found.value - values) <= found.error) & (found.error < 1e-6)))
        return self._settled(node, values, doubts, checked)

    def _full(self, values: Array) -> Array:
        return values if np.ndim(values) else np.full(self.count, values)

    def _settled(self, node: Node, values: Array, doubts: Array, settle: Callable[[Any], int]) -> Array:
        values = self._full(np.where(doubts, 0, values)).astype(np.int64)
        doubted = np.flatnonzero(self._full(doubts))
        values[doubted] = self._singly(node, doubted, settle)
        return values

    def _singly(self, node: Node, places: Array, at: Callable[[Any], Any], cost: int = _PRECISE_COST) -> list:
        names = [name for name in self.columns if name in node.indices]
        if not len(places):
            return []
        first = at(self.point(places[0], node))  # A fault comes before a refusal of the work.
        if not names:
            return [first] * len(places)
        self.charge(cost * len(places))
        keys = list(zip(*(self.columns[name][places].tolist() for name in names), strict=True))
        values = {key: at(dict(zip(names, key, strict=True))) for key in dict.fromkeys(keys)}
        return [values[key] for key in keys]

    def _vector(self, node: Node) -> Vector:
        terms = [
            self._atom(atom) if c == 1 else vectors.multiply(self._atom(atom), vectors.constant(c))
            for atom, c in node.terms.items()
        ]
        return reduce(
            vectors.add, terms + [vectors.constant(node.constant)] * bool(node.constant or not terms)
        )

    def _atom(self, atom: str | Call) -> Vector:
        if isinstance(atom, str):
            return vectors.whole(self.columns[atom])
        if isinstance(atom, Series):
            return self._series(atom)
        if atom.name == "cases":
            return self._cases(atom)
        arguments = [self._vector(argument) for argument in atom.arguments]
        if atom.name in ("floor", "positive"):
            return self._step(atom, arguments[0])
        return vectors.apply(atom.name, arguments)

    def _step(self, atom: Call, x: Vector) -> Ratio:
        is_floor, node = atom.name == "floor", Node.of(atom)
        if isinstance(x, Ratio):
            return vectors.whole(x.top // x.bottom if is_floor else np.int64(1) * (x.top > 0))
        margin = np.where(x.error == 0, 0, 2 * x.error + EPSILON * np.abs(x.value))
        low, high = (np.floor(end) if is_floor else end > 0 for end in (x.value - margin, x.value + margin))
        doubts = (low != high) | ~(np.abs(x.value) + margin < (2**53 if is_floor else np.inf))

        def settle(at: dict[str, int]) -> int:
            if abs(value := int(value_at(node, at))) > _MOST_INDEX:
                raise TooLarge(f"{atom} is past the limit of 2**61{spelled(at)}")
            return value

        return vectors.whole(self._settled(node, low, doubts, settle))

    def _cases(self, atom: Call) -> Vector:
        left, found = np.arange(self.count), []
        for condition, value in zip(atom.arguments[::2], atom.arguments[1::2], strict=True):
            holds = self.chosen(left).integers(condition) != 0 if len(left) else np.zeros(0, bool)
            if holds.any():
                found.append((left[holds], self.chosen(left[holds])._vector(value)))
            left = left[~holds]
        if len(left):
            raise BadParameter(f"{atom} has no case that holds{spelled(self.point(left[0], Node.of(atom)))}")
        return vectors.merged(found, self.count)

    def _series(self, series: Series) -> Vector:
        low, high, summand = series.arguments
        if not series.indices and self.count > 1:
            return Ball(*(x[0] for x in ball(self.chosen(np.zeros(1, int))._series(series))))
        starts = self.integers(low)
        counts = np.maximum(self.integers(high) - starts + 1, 0)
        if summand.indices <= {series.index}:  # One table serves every point, by its running sums.
            least = int(starts.min())
            span = int((starts + counts).max()) - least
            self._afford(series, span)
            inner, offsets = Points({}, span, self.charge), starts - least
            inner.columns[series.index] = least + np.arange(span)
        else:
            self._afford(series, counts.sum(dtype=float))
            inner, offsets = self.chosen(np.repeat(np.arange(self.count), counts)), counts.cumsum() - counts
            inner.columns[series.index] = np.arange(inner.count) + np.repeat(starts - offsets, counts)
        if not inner.count:
            return vectors.constant(Fraction(0))
        terms = ball(inner._vector(summand))
        values = interval_sums(inner._full(terms.value), offsets, offsets + counts)
        errors = interval_sums(inner._full(terms.error), offsets, offsets + counts)
        return Ball(values, np.abs(errors) + EPSILON * np.abs(values))

    def _afford(self, series: Series, terms: float) -> None:
        if terms > _MOST_SERIES_TERMS:
            raise TooLarge(f"{series} has more terms than the limit of {_MOST_SERIES_TERMS:,}")
        self.charge(terms)


def running_sums(x: Array) -> tuple[Array, Array]:
    """The sums of the first 0, 1, … values along the last axis, and what rounding has left out of each."""
    sums, lost = np.zeros((2, *x.shape[:-1], x.shape[-1] + 1), x.dtype)
    np.cumsum(x, axis=-1, out=sums[..., 1:])
    if x.dtype != object:
        added = np.diff(sums)
        np.cumsum((x - added) + (sums[..., :-1] - (sums[..., 1:] - added)), axis=-1, out=lost[..., 1:])
    return sums, lost


def interval_sums(x: Array, starts: Array, stops: Array) -> Array:
    sums, lost = running_sums(x)
    return (sums[stops] - sums[starts]) + (lost[stops] - lost[starts])
