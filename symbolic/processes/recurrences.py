"""Autocovariances that obey a linear recurrence, as those of an ARMA process do.

`lags` lists the first of them, and each later one is Σ arᵢ·R(h − i). No root of a polynomial is needed here.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import lcm
from operator import mul
from typing import Any

import flint
import sympy

from ..algebra.balls import bits
from ..algebra.factoring import display
from ..algebra.ring import Ratio, Ring, fmpq, in_ring, rational
from ..expr import ONE, Expr

Recurrence = tuple[tuple[Expr, ...], tuple[Expr, ...]]  # lags and ar


@lru_cache(maxsize=16)
def of_arma(ar: tuple[Expr, ...], ma: tuple[Expr, ...]) -> Recurrence:
    """The autocovariances of an ARMA process with innovations of variance 1."""
    if all(value.is_Rational for value in ar + ma):
        numbers = [fmpq(value) for value in ar]
        return _shortest(_yule_walker(numbers, [fmpq(value) for value in (ONE, *ma)]), numbers)

    def exactly(ring: Ring) -> tuple[Expr, ...]:
        lags = _yule_walker([*map(ring.ratio, ar)], [*map(ring.ratio, (ONE, *ma))])
        return tuple(display(ring, value) for value in lags)

    return in_ring(exactly), ar


def _lowest_terms(value: Any) -> Any:
    return value.reduced() if isinstance(value, Ratio) else value


def _yule_walker(ar: list[Any], ma: list[Any]) -> list[Any]:
    """R(0), R(1), … up to where the recurrence takes over. `ma` starts with the 1 of eₜ."""
    # The autoregression alone, by Durbin's recursion backwards and then forwards.
    rows, variance = [ar], ma[0]
    while rows[-1]:
        *rest, last = rows[-1]
        left = _lowest_terms(1 - last * last)
        variance = variance / left
        rows.append([_lowest_terms((u + last * v) / left) for u, v in zip(rest, rest[::-1], strict=True)])
    plain = [variance]
    for row in rows[-2::-1]:
        plain.append(_lowest_terms(sum(map(mul, row, plain[::-1]))))
    count, q = max(len(ar), len(ma)), len(ma) - 1
    plain = continued(plain, ar, count + q)
    smoothing = [sum(map(mul, ma, ma[lag:])) for lag in range(q + 1)]
    if not ar:
        return smoothing
    if not isinstance(variance, Ratio):
        product = flint.fmpq_poly(plain[q:0:-1] + plain) * flint.fmpq_poly(smoothing[:0:-1] + smoothing)
        return [product[2 * q + lag] for lag in range(count)]
    return [sum(smoothing[abs(k)] * plain[abs(lag + k)] for k in range(-q, q + 1)) for lag in range(count)]


def _shortest(lags: list[Any], ar: list[Any]) -> Recurrence:
    """The same rational sequence, without the roots that the moving average cancels."""
    bottom = flint.fmpq_poly([1, *(-value for value in ar)])
    top = flint.fmpq_poly((flint.fmpq_poly(lags) * bottom).coeffs()[: len(lags)])
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    count = max(top.degree() + 1, bottom.degree())
    return tuple(map(rational, lags[:count])), tuple(rational(-c / bottom[0]) for c in bottom.coeffs()[1:])


def growth(ar: Sequence[Expr]) -> int:
    """About how many bits an exact value gains with each lag."""
    if len(ar) < 2 or not all(value.is_Rational for value in ar):
        return max(map(bits, ar), default=0)
    return lcm(*(value.q for value in ar)).bit_length()


def continued(lags: list[Any], ar: list[Any], count: int) -> list[Any]:
    """So many values, in any number type. Without a recurrence the rest are 0, and are left out."""
    found = list(lags)
    while ar and len(found) < count:
        value = sum(map(mul, ar, found[: -len(ar) - 1 : -1]))
        found.append(_lowest_terms(value) if len(ar) > 1 else value)
    return found


def _times(one: list[Any], other: list[Any], ar: list[Any]) -> list[Any]:
    """A product modulo the characteristic polynomial, by its coefficients."""
    order = len(ar)
    found = [ar[0] * 0] * max(order, len(one) + len(other) - 1)
    for i, u in enumerate(one):
        for j, v in enumerate(other):
            found[i + j] = found[i + j] + u * v
    for top in range(len(found) - 1, order - 1, -1):
        for back, value in enumerate(ar, 1):
            found[top - back] = found[top - back] + found[top] * value
    return found[:order]


def _power(ar: list[Any], steps: int) -> list[Any]:
    """x^steps, modulo the characteristic polynomial."""
    zero = ar[0] * 0
    power = [zero + 1]
    for bit in f"{steps:b}":
        power = _times(power, [zero] * int(bit) + power, ar)
    return power


def leap(start: list[Any], ar: list[Any], steps: int) -> Any:
    """The value so many steps after start[0], in about log(steps) products. `start` is as long as `ar`."""
    return sum(map(mul, _power(ar, steps), start))


def tails(lags: list[Any], ar: list[Any], total: Any, moment: Any, distances: list[int]) -> list[Any]:
    """Σ (h − k)·R(h) over h > k, for rising k. `total` and `moment` are Σ R(h) and Σ h·R(h).

    These sums obey the recurrence too.
    """
    known = []
    for value in lags:
        known.append(moment.mid())
        total -= value
        moment -= total
    first, found = len(lags) - len(ar), []
    stride = cache(lambda steps: _power(ar, steps))
    at, power = first, [1]
    for k in distances:
        if k < len(known) or not ar:
            found.append(known[k] if k < len(known) else total * 0)
            continue
        at, power = k, [c.mid() for c in _times(power, stride(k - at), ar)]
        value: Any = sum(map(mul, power, known[first:]))
        found.append(value.mid())
    return found


def lag_sum(lags: Sequence[Expr], ar: Sequence[Expr], power: int) -> Expr:
    """Σ R(h) or Σ h·R(h) over h ≥ 0: the generating function top/bottom, or its slope, at 1."""
    top = [
        value - sum(map(mul, ar, lags[lag - 1 :: -1])) if lag and ar else value
        for lag, value in enumerate(lags)
    ]
    bottom = 1 - sympy.Add(*ar)
    total = sympy.Add(*top) / bottom
    if power == 0:
        return total
    slopes = [lag * value for lag, value in enumerate(top)] + [
        i * value * total for i, value in enumerate(ar, 1)
    ]
    return sympy.Add(*slopes) / bottom
