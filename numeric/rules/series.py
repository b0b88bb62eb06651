"""A series in any number type, and as many of its lagged products as a rule turns out to need."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..arithmetic import Arithmetic, Array, Number, exact
from ..compiling.compiler import compiled, helper
from ..compiling.vectors import dot
from ..interrupts import imported

# Plain sums are the quickest for all lags of a short series, and for some lags of one that stays in the cache.
_SHORT, _CACHED = 1200, 30_000
_FEW_LAGS, _SOME_LAGS = 8, 48
_MATRIX_LAGS = 128  # Up to this many, two matrix products beat an FFT.


class Series:
    """`values` are taken as they are: whoever makes a Series has centred them, or means not to."""

    def __init__(self, values: Array, arithmetic: Arithmetic) -> None:
        self.values, self.arithmetic, self.n = values, arithmetic, len(values)
        self._products = values[:0]

    @classmethod
    def centred(cls, values: Array, arithmetic: Arithmetic) -> "Series":
        return cls(values - values.sum() / len(values), arithmetic)

    def products(self, count: int) -> Array:
        """Σₜ uₜ·uₜ₊q for q = 0…count − 1, or for all n lags if they are fewer."""
        count = min(count, self.n)
        if count > len(self._products):
            compute = _in_doubles if self.arithmetic.is_double else self._exactly
            self._products = compute(self.values, count)
        return self._products[:count]

    def correlations(self, count: int) -> Array:
        products = self.products(count)
        return products / products[0]

    def weighted(self, weights: Array) -> Number:
        """The sum of the products at lags of both signs, with these weights from lag 0."""
        products = self.products(len(weights))
        return 2 * (weights[: len(products)] @ products) - weights[0] * products[0]

    def counts(self) -> Iterator[int]:
        """Ever more lags, and at last all. Most searches end early, and none takes more than two FFTs."""
        if self.n > 100:
            yield 2 * _FEW_LAGS
        if self.n > 400:
            yield from (_SOME_LAGS, self.n // 4)
        yield self.n

    def number(self, value: float | Fraction) -> Number:
        return float(value) if self.arithmetic.is_double else self.arithmetic.number(Fraction(value))

    def lags(self, count: int) -> Array:
        """0…count − 1 in the series' number type."""
        if self.arithmetic.is_double:
            return np.arange(count, dtype=float)
        return self.arithmetic.array([self.number(q) for q in range(count)])

    def _exactly(self, values: Array, count: int) -> Array:
        """A product of polynomials with whole coefficients."""
        fractions = [exact(value) for value in values]
        scale = math.lcm(*(value.denominator for value in fractions))
        whole = [value.numerator * (scale // value.denominator) for value in fractions]
        polynomial = imported("flint").fmpz_poly
        product = polynomial(whole) * polynomial(whole[::-1])
        sums = (Fraction(int(product[self.n - 1 + q]), scale**2) for q in range(count))
        return self.arithmetic.array([self.arithmetic.number(value) for value in sums])


def first(condition: Array) -> int | None:
    """The first position at which it holds."""
    position = int(condition.argmax()) if len(condition) else 0
    return position if len(condition) and condition[position] else None


def _in_doubles(u: Array, count: int) -> Array:
    """At least `count` products."""
    n = len(u)
    if n <= _SHORT or (count <= _SOME_LAGS and n <= _CACHED):
        products = np.empty(count)
        _by_sums(np.ascontiguousarray(u), products)
        return products
    if count <= _MATRIX_LAGS and n > 64 * count:
        return _by_matrices(u, -(-count // _FEW_LAGS) * _FEW_LAGS)
    fft = imported("scipy.fft")
    size = fft.next_fast_len(n + count, real=True)
    transform = fft.rfft(u, size)
    return fft.irfft(transform.real**2 + transform.imag**2, size)[: min(n, size - n + 1)]


@compiled
@helper
def _by_sums(u: Array, products: Array) -> None:
    for lag in range(len(products)):
        products[lag] = dot(u[lag:], u)


def _by_matrices(u: Array, width: int) -> Array:
    """With the series in rows of this width, a pair less than that apart is in one row, or in two neighbours."""
    whole = len(u) // width * width
    rows, rest = u[:whole].reshape(-1, width), u[whole:]
    pairs = np.zeros(width * (2 * width + 1))
    table = pairs[: 2 * width * width].reshape(width, 2 * width)
    table[:, :width] = rows.T @ rows
    table[:, width:] = rows[:-1].T @ rows[1:]
    table[:, width : width + len(rest)] += np.outer(rows[-1], rest)
    table[: len(rest), : len(rest)] += np.outer(rest, rest)
    # In rows that are longer by one, the diagonals stand as columns.
    return pairs.reshape(width, 2 * width + 1)[:, :width].sum(axis=0)
