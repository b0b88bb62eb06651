"""What a procedure computes with in a trial: numbers that count their flops, and sequences of any length."""

import operator
from collections.abc import Callable
from typing import Any

import sympy

from .cases import Unproved
from .sums import is_zero


def _flop(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Value", other: Any) -> "Value":
        left, right = (plain(other), self.formula) if reflected else (self.formula, plain(other))
        if operation is operator.truediv:
            self.trial.require_nonzero(right)
        self.trial.flops += 1
        return Value(self.trial, operation(left, right))

    return method


class Value:
    """A number of the data's type. Indices and sizes are bare SymPy integers, and cost nothing."""

    def __init__(self, trial: Any, formula: Any) -> None:
        self.trial, self.formula = trial, plain(formula)

    __add__, __radd__ = _flop(operator.add), _flop(operator.add, reflected=True)
    __sub__, __rsub__ = _flop(operator.sub), _flop(operator.sub, reflected=True)
    __mul__, __rmul__ = _flop(operator.mul), _flop(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _flop(operator.truediv), _flop(operator.truediv, reflected=True)

    def __pow__(self, exponent: int) -> "Value":
        self.trial.flops += operator.index(exponent) - 1
        return Value(self.trial, self.formula**exponent)


def plain(number: Any) -> Any:
    """The formula of a number. A float would have been rounded, and is refused."""
    if isinstance(number, Value):
        return number.formula
    if isinstance(number, int | sympy.Expr):
        return sympy.S(number)  # pyright: ignore[reportArgumentType]
    raise Unproved(f"{number!r} is no exact number")


class Row:
    """A list, a deque or, if `once`, an iterator. `at(t)` makes item t, from 0, and pays its flops."""

    def __init__(
        self, trial: Any, length: Any, at: Callable[[Any], Any], once: bool = False, width: int = 1
    ) -> None:
        self.trial = trial
        self.length, self.at, self.once = sympy.S(length), at, once
        self.width = width  # the numbers in one item
        self.limit: Any = None  # a deque's maxlen
        self.depth = trial.depth  # it may change only inside this many loops

    def become(self, length: Any, at: Callable[[Any], Any]) -> None:
        if self.trial.depth > self.depth:
            raise Unproved("a loop changes a sequence that has no invariant")
        self.length, self.at = sympy.S(length), at

    def _place(self, index: Any) -> Any:
        place = self.length + index if isinstance(index, int) and index < 0 else plain(index)
        self.trial.require((place >= 0) & (place < self.length), "an index is in range")
        return place

    def __iter__(self) -> Any:
        raise Unproved("a sequence of symbolic length went to code that is not followed")

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return self.at(self._place(index))
        self.trial.require(index.step is None, "a slice has no step")
        return self.trial.stored(
            self.part(index.start or 0, self.length if index.stop is None else index.stop)
        )

    def part(self, start: Any, stop: Any) -> "Row":
        at, inside = self.at, sympy.Ge(start, 0) & sympy.Le(start, stop) & (stop <= self.length)
        self.trial.require(inside, "a slice is in range")
        return Row(self.trial, stop - start, lambda t: at(t + start), width=self.width)

    def __setitem__(self, index: Any, item: Any) -> None:
        place, at = self._place(index), self.at
        self.become(self.length, lambda t: item if self.trial.decide(sympy.Eq(t, place)) else at(t))

    def append(self, item: Any) -> None:
        end, at = self.length, self.at
        follows = is_zero(plain(at(end)) - plain(item))  # then one formula still gives every item
        self.become(end + 1, lambda t: item if not follows and self.trial.decide(sympy.Eq(t, end)) else at(t))
        if self.limit is not None and self.trial.decide(self.length > self.limit):
            self.popleft()

    def appendleft(self, item: Any) -> None:
        at = self.at
        self.trial.require(self.limit is None, "the deque has no limit")
        self.become(self.length + 1, lambda t: item if self.trial.decide(sympy.Eq(t, 0)) else at(t - 1))

    def popleft(self) -> Any:
        return self.take(1)[0]

    def take(self, count: Any) -> "Row":
        """Remove the first items, and return them."""
        taken, at = self.part(0, count), self.at
        self.become(self.length - count, lambda t: at(t + count))
        taken.once = True
        return taken

    def view(self) -> "Row":
        """An iterator over the items. It uses an iterator up, and follows the changes to a list."""
        return self.take(self.length) if self.once else Row(self.trial, self.length, self.__getitem__, True)
