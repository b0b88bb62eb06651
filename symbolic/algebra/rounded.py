"""A Float that knows how far it may be from the truth, also after arithmetic that cancels its digits."""

from collections.abc import Callable
from typing import Any

import sympy

_RADIUS_BITS = 30


class Rounded(sympy.Float):
    """Compares, prints and computes as the plain Float does. The true number is within `radius` of it.

    >>> third = with_error(sympy.Float(1, 20) / 3, 1e-20)
    >>> print(third, f"{third.radius:.1e}", f"{(100 * third - 33).radius:.1e}")
    0.33333333333333333333 3.3e-21 3.6e-19
    """

    __slots__ = ("radius",)
    radius: Any

    def __getstate__(self) -> Any:
        return {"radius": self.radius}

    def _sympyrepr(self, printer: Any) -> str:
        return printer._print(_plain(self))

    def _with(self, other: Any, operation: Callable[[Any, Any], Any], spread: Callable[..., Any]) -> Any:
        """`spread` gives the result's radius from the sizes and radii of the operands."""
        try:
            other = sympy.sympify(other, strict=True)  # converts numbers, and refuses text
        except sympy.SympifyError:
            return NotImplemented
        if not (getattr(other, "is_Rational", False) or getattr(other, "is_Float", False)):
            return None
        result = operation(_plain(self), _plain(other))
        if not result.is_Float:
            return result if result.is_Number else None
        return _marked(result, spread(_size(self), self.radius, _size(other), _radius(other)) + _ulp(result))

    def __add__(self, other: Any) -> Any:
        return _or(self._with(other, lambda x, y: x + y, _of_sum), super().__add__, other)

    def __sub__(self, other: Any) -> Any:
        return _or(self._with(other, lambda x, y: x - y, _of_sum), super().__sub__, other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        return _or(self._with(other, lambda x, y: x * y, _of_product), super().__mul__, other)

    def __truediv__(self, other: Any) -> Any:
        return _or(self._with(other, lambda x, y: x / y, _of_quotient), super().__truediv__, other)

    def __rtruediv__(self, other: Any) -> Any:
        result = self._with(other, lambda x, y: y / x, lambda x, r, y, s: _of_quotient(y, s, x, r))
        return _or(result, super().__rtruediv__, other)

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __neg__(self) -> Any:
        return _marked(-_plain(self), self.radius)

    def __abs__(self) -> Any:
        return _marked(abs(_plain(self)), self.radius)

    def _eval_power(self, expt: Any) -> Any:
        result: Any = super()._eval_power(expt)
        if result is None or not (result.is_Float and expt.is_Number and self):
            return result
        share = _size(expt) * self.radius / _size(self) + _radius(expt) * abs(sympy.log(_size(self)))
        return _marked(result, _size(result) * share * (1 + share) + _ulp(result))


def with_error(number: Any, relative: Any, absolute: Any = 0) -> Any:
    """A Float as a Rounded, which is off by at most a share of itself, and an amount."""
    radius = _size(number) * relative + absolute
    return _marked(number, radius) if number.is_Float and radius else number


def _marked(number: Any, radius: Any) -> Any:
    marked: Any = Rounded._new(number._mpf_, number._prec, zero=False)
    marked.radius = radius
    return marked


def _or(result: Any, otherwise: Callable[[Any], Any], other: Any) -> Any:
    return otherwise(other) if result is None else result


def _plain(number: Any) -> Any:
    return sympy.Float._new(number._mpf_, number._prec, zero=False) if number.is_Float else number


def _size(number: Any) -> Any:
    return abs(sympy.Float._new(number._as_mpf_val(_RADIUS_BITS), _RADIUS_BITS))


def _ulp(number: Any) -> Any:
    return _size(number) / 2**number._prec


def _radius(number: Any) -> Any:
    """A plain Float stands for its decimal text, which it misses by a rounding."""
    return number.radius if isinstance(number, Rounded) else _ulp(number) if number.is_Float else 0


def _of_sum(x: Any, r: Any, y: Any, s: Any) -> Any:
    return r + s


def _of_product(x: Any, r: Any, y: Any, s: Any) -> Any:
    return x * s + y * r + r * s


def _of_quotient(x: Any, r: Any, y: Any, s: Any) -> Any:
    return (x * s + y * r) / (y * (y - s)) if y > s else sympy.oo
