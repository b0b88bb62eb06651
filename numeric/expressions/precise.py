"""A node at one point: a Fraction as long as it is rational, and otherwise an mpf with many digits to spare."""

import math
import threading
from fractions import Fraction
from typing import Any

import flint

from ...core import BadParameter, NotExact, TooLarge
from ..arithmetic import Arithmetic, Number, exact
from ..interrupts import imported
from .nodes import Call, Node, Series, spelled

GUARD_BITS = 160
MAX_SERIES = 10**5
_MOST_EXACT_BITS = 200_000
_MOST_EXACT_FACTORIAL = 20_000

_own = threading.local()  # mpmath's functions raise their context's precision for a while.


def value_at(node: Node, point: dict[str, int], most_terms: int = MAX_SERIES) -> Any:
    return _Point(point, 53, most_terms).value(node)


def fraction_at(node: Node, point: dict[str, int], arithmetic: Arithmetic) -> Fraction:
    """The value, exactly if the arithmetic is exact, and otherwise to far more digits than it has."""
    at = _Point(point, arithmetic.precision or 53)
    value = at.value(node)
    if isinstance(value, Fraction):
        return value
    if not arithmetic.precision:
        raise NotExact(
            f"{at.irrational} is irrational{spelled(point)}, so Fraction cannot hold it: use number=mpmath.mpf"
        )
    if value and abs(at.mp.mag(value)) > 50 * _MOST_EXACT_BITS:
        if abs(value) < 1:
            return Fraction(0)
        raise TooLarge(f"{node} is past the limit of {50 * _MOST_EXACT_BITS} bits{spelled(point)}")
    return exact(value)


def number_at(node: Node, point: dict[str, int], arithmetic: Arithmetic) -> Number:
    try:
        return arithmetic.number(fraction_at(node, point, arithmetic))
    except OverflowError:
        raise BadParameter(f"{node} is too large for a double{spelled(point)}: use mpmath.mpf") from None


class _Point:
    """`irrational` is the first call whose value was no Fraction."""

    def __init__(self, point: dict[str, int], precision: int, most_terms: int = MAX_SERIES) -> None:
        if not hasattr(_own, "mp"):
            _own.mp = imported("mpmath").MPContext()
        self.point, self.mp, self.irrational = point, _own.mp, None
        self.most_terms = most_terms
        self.mp.prec = precision + GUARD_BITS
        self.tie = self.mp.ldexp(1, 40 - self.mp.prec)

    def value(self, node: Node) -> Any:
        terms = [(c, self._atom(atom)) for atom, c in node.terms.items()]
        return self._total([node.constant, *(self._product([c, x]) for c, x in terms)])

    def _atom(self, atom: str | Call) -> Any:
        if isinstance(atom, str):
            return Fraction(self.point[atom])
        if atom.name == "cases":
            for condition, value in zip(atom.arguments[::2], atom.arguments[1::2], strict=True):
                if self.value(condition):
                    return self.value(value)
            raise BadParameter(f"{atom} has no case that holds{spelled(self.point)}")
        if isinstance(atom, Series):
            return self._series(atom)
        arguments = [self.value(argument) for argument in atom.arguments]
        try:
            result = self._function(atom.name, arguments)
        except ZeroDivisionError:
            raise BadParameter(f"{atom} divides by 0{spelled(self.point)}") from None
        except ValueError:  # a pole
            result = self.mp.nan
        if not isinstance(result, Fraction):
            if not (isinstance(result, self.mp.mpf) and self.mp.isfinite(result)):
                raise BadParameter(f"{atom} is no finite real number{spelled(self.point)}")
            self.irrational = self.irrational or atom
        return result

    def _series(self, series: Series) -> Any:
        low, high = (self.value(end) for end in series.arguments[:2])
        if not all(isinstance(end, Fraction) and end.denominator == 1 for end in (low, high)):
            raise BadParameter(f"a limit of {series} is no whole number{spelled(self.point)}: use floor")
        if high - low >= self.most_terms:
            raise TooLarge(f"{series} has more terms than the limit of {self.most_terms:,} in exact numbers")
        outer, terms = self.point, []
        for k in range(int(low), int(high) + 1):
            self.point = {**outer, series.index: k}
            terms.append(self.value(series.arguments[2]))
        self.point = outer
        return self._total(terms)

    def _function(self, name: str, x: list[Any]) -> Any:
        mp, rational = self.mp, all(isinstance(value, Fraction) for value in x)
        match name:
            case "Mul":
                return self._product(x)
            case "Abs":
                return abs(x[0])
            case "Min" | "Max":
                return (min if name == "Min" else max)(x, key=None if rational else self._real)
            case "positive":
                return Fraction(int(x[0] > 0))
            case "floor":
                return Fraction(math.floor(x[0] if rational else exact(x[0] + abs(x[0]) * self.tie)))
            case "Pi" | "Exp1":
                return +mp.pi if name == "Pi" else +mp.e
            case "Pow" if rational and (power := _rational_power(*x)) is not None:
                return power
            case "Pow":
                return mp.power(*map(self._real, x))
            case "factorial" | "gamma" | "binomial" if rational and (count := _count(name, x)) is not None:
                return count
            case "sinpi" | "cospi" if rational:
                twice = 2 * getattr(mp, name)(self._real(x[0] % 2))
                is_half = (6 * x[0]).denominator == 1 and abs(twice - mp.nint(twice)) < 0.01
                return Fraction(int(mp.nint(twice)), 2) if is_half else twice / 2
        result = getattr(mp, name)(*map(self._real, x))
        return Fraction(int(result)) if rational and x[-1] in (0, 1) and result in (0, 1) else result

    def _real(self, value: Any) -> Any:
        return self.mp.fdiv(value.numerator, value.denominator) if isinstance(value, Fraction) else value

    def _product(self, x: list[Any]) -> Any:
        scale = math.prod((value for value in x if isinstance(value, Fraction)), start=Fraction(1))
        others = [value for value in x if not isinstance(value, Fraction)]
        return self.mp.fprod([self._real(scale), *others]) if others and scale else scale

    def _total(self, x: list[Any]) -> Any:
        if all(isinstance(value, Fraction) for value in x):
            return sum(x, Fraction(0))
        terms = list(map(self._real, x))
        total = self.mp.fsum(terms)
        # What cancels in all its digits is 0, so that log(8) − 3·log(2) is not positive.
        return Fraction(0) if abs(total) <= self.tie * max(map(abs, terms)) else total


def _rational_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    if not base and exponent < 0:
        raise ZeroDivisionError
    bits = max(abs(base.numerator), base.denominator).bit_length() - 1
    if bits * abs(exponent) > _MOST_EXACT_BITS:
        return None
    if exponent.denominator > 1:
        if base < 0 or exponent.denominator > 1000:
            return None
        top, bottom = (int(flint.fmpz(x).root(exponent.denominator)) for x in base.as_integer_ratio())
        if Fraction(top, bottom) ** exponent.denominator != base:
            return None
        base = Fraction(top, bottom)
    return base**exponent.numerator


def _count(name: str, x: list[Fraction]) -> Fraction | None:
    k = x[-1] - (name == "gamma")
    if k.denominator > 1 or k > _MOST_EXACT_FACTORIAL:
        return None
    if name != "binomial":
        return Fraction(math.factorial(int(k)))
    return math.prod((x[0] - i for i in range(int(k))), start=Fraction(k >= 0)) / math.factorial(
        max(int(k), 0)
    )
