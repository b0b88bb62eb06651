"""A number that counts what is done with it, to measure a procedure's cost by running it."""

import numbers
import operator
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from ..core import BadParameter


@dataclass(frozen=True)
class Cost:
    """What a procedure returned, its arithmetic operations, and the most numbers that it held at once."""

    value: float
    flops: int
    stored: int


@dataclass
class _Tally:
    flops: int = 0
    alive: int = 0
    most_alive: int = 0


_tally: ContextVar[_Tally] = ContextVar("tally")


def _flop(operation: Callable[[float, float], float], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Counted", other: Any) -> Any:
        if not isinstance(other, Counted | numbers.Real):
            return NotImplemented
        self.tally.flops += 1
        operands = (self.value, float(other))
        return Counted(operation(*(operands[::-1] if reflected else operands)))

    return method


def _free(comparison: Callable[[float, float], bool]) -> Callable[..., Any]:
    def method(self: "Counted", other: Any) -> Any:
        known = isinstance(other, Counted | numbers.Real)
        return comparison(self.value, float(other)) if known else NotImplemented

    return method


@numbers.Number.register
class Counted:
    """A double for which +, −, × and ÷ each cost one flop. Signs and comparisons are free."""

    __slots__ = ("tally", "value")

    def __init__(self, value: Any) -> None:
        self.tally = tally = _tally.get(None) or _Tally()
        tally.alive += 1
        tally.most_alive = max(tally.most_alive, tally.alive)
        self.value = float(value)

    def __del__(self) -> None:
        self.tally.alive -= 1

    __add__, __radd__ = _flop(operator.add), _flop(operator.add, reflected=True)
    __sub__, __rsub__ = _flop(operator.sub), _flop(operator.sub, reflected=True)
    __mul__, __rmul__ = _flop(operator.mul), _flop(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _flop(operator.truediv), _flop(operator.truediv, reflected=True)
    __eq__, __lt__, __le__ = _free(operator.eq), _free(operator.lt), _free(operator.le)
    __gt__, __ge__ = _free(operator.gt), _free(operator.ge)

    def __pow__(self, exponent: Any) -> "Counted":
        """A whole power p costs p − 1 multiplications."""
        if not isinstance(exponent, int) or exponent < 0:
            raise BadParameter(f"only whole powers have a count of flops, not the power {exponent!r}")
        self.tally.flops += max(exponent - 1, 0)
        return Counted(self.value**exponent)

    def __neg__(self) -> "Counted":
        return Counted(-self.value)

    def __pos__(self) -> "Counted":
        return self

    conjugate = __pos__  # NumPy's variance asks for it

    def __abs__(self) -> "Counted":
        return Counted(abs(self.value))

    def __bool__(self) -> bool:
        return bool(self.value)

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"Counted({self.value})"


def cost(procedure: Callable[..., Any], data: Iterable[Any], *arguments: Any, **keywords: Any) -> Cost:
    """Run `procedure(values, *arguments, **keywords)`, where `values` yields the data as counting numbers.

    `values` is an iterator, so a procedure that makes a list of it pays for the storage.
    Flops and storage are those of Damerdji et al. (1997). Work on plain integers, such as loop indices, is
    not counted, nor is anything done after a conversion to float, as by the functions of `math`.

    >>> from tavc.numeric import published
    >>> cost(published.sum_1, range(1000)).flops, cost(published.sum_2, range(1000)).flops
    (1000, 2997)
    """
    tally = _Tally()
    token = _tally.set(tally)
    try:
        value = procedure(map(Counted, data), *arguments, **keywords)
    finally:
        _tally.reset(token)
    if not isinstance(value, Counted):
        raise BadParameter(
            f"the procedure returned a {type(value).__name__}, so its arithmetic cannot be counted: "
            "it must compute with the numbers that it is given"
        )
    return Cost(value.value, tally.flops, tally.most_alive)
