"""Python's functions on sequences, for sequences of a symbolic length."""

import collections
import itertools
from collections.abc import Callable
from typing import Any

import sympy

from ...numeric.published import arguments
from .sums import summed
from .values import Row, Value, plain


class Arithmetic:
    """Stands in for `NumberType`."""

    def __init__(self, trial: Any) -> None:
        self._trial = trial

    def number(self, value: Any) -> Value:
        return Value(self._trial, value)


def stand_ins(trial: Any) -> dict[Any, Callable[..., Any]]:
    def range_(*ends: Any) -> Row:
        start, stop = (0, *ends) if len(ends) == 1 else ends
        trial.require(sympy.Le(start, stop), "a range does not run backward")
        return Row(trial, stop - start, lambda t: t + start)

    def enumerate_(row: Row, start: Any = 0) -> Row:
        items = row.view()
        return Row(trial, items.length, lambda t: (t + start, items.at(t)), once=True)

    def zip_(first: Row, second: Row, strict: bool) -> Row:
        left, right = first.view(), second.view()
        trial.equal(left.length, right.length, "the length of a zip")
        return Row(trial, left.length, lambda t: (left.at(t), right.at(t)), once=True)

    def pairwise(row: Row) -> Row:
        items = trial.evaluated(row)
        count = items.length - 1 if trial.decide(items.length >= 1) else 0
        return Row(trial, count, lambda t: (items.at(t), items.at(t + 1)), once=True)

    def iter_(row: Row) -> Row:
        return row if row.once else row.view()

    def sum_(row: Row, start: Any = 0) -> Value:
        items = trial.evaluated(row)
        trial.flops += items.length
        return Value(trial, plain(start) + summed(lambda t: plain(items.at(t)), 0, items.length - 1))

    def accumulate(row: Row) -> Row:
        items = trial.evaluated(row)
        trial.require(items.length >= 1, "there is a first total")
        trial.flops += items.length - 1
        return Row(
            trial, items.length, lambda t: Value(trial, summed(lambda s: plain(items.at(s)), 0, t)), True
        )

    def deque(row: Row, maxlen: Any = None) -> Row:
        window = trial.stored(row)
        trial.require(maxlen is None or window.length <= maxlen, "a deque starts within its limit")
        window.limit = maxlen
        return window

    def read(data: Row, fewest: Any) -> tuple[Row, Arithmetic]:
        trial.require(data.length >= fewest, "there are enough data")
        return iter_(data), Arithmetic(trial)

    def whole(name: str, value: Any, least: int = 1) -> Any:
        trial.require(value >= least, f"{name} is large enough")
        return value

    return {
        range: range_,
        enumerate: enumerate_,
        zip: zip_,
        iter: iter_,
        sum: sum_,
        len: lambda row: row.length,
        next: lambda row: row.popleft(),
        list: trial.stored,
        itertools.islice: lambda row, count: iter_(row).take(count),
        itertools.pairwise: pairwise,
        itertools.accumulate: accumulate,
        collections.deque: deque,
        arguments.read: read,
        arguments.whole: whole,
    }
