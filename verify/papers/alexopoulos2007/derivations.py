"""§3: the general formulas for i.i.d. standard normal data, Eq 2–5, 7 and 8.

A batch of m uses a weight at m points only. So a polynomial of degree m − 1 with unknown coefficients stands
for every weight function at once.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import sympy

from .... import symbolic
from ....core import Area, CvM, Polynomial
from ...claim import claim
from ...evidence import Evidence, cases, identity, limited
from .._procedures import computes, expanded

Weight = Callable[[int], Any]


@cache
def _any_weight(m: int) -> tuple[Polynomial, Weight]:
    """A general weight, and the function from k to its value at k/m."""
    c = sympy.symbols(f"c0:{m}", real=True)
    return Polynomial(c), cache(lambda k: sum(c[p] * sympy.Rational(k, m) ** p for p in range(m)))


def _sum(term: Callable[[int], Any], first: int, last: int) -> Any:
    return expanded(sympy.Add(*map(term, range(first, last + 1))))


@cache
def _h(f: Weight, j: int, m: int) -> Any:
    return _sum(lambda l: l * f(l) / m, 1, m) - _sum(f, j, m)


def _area_covariance(f: Weight, m: int, k: int) -> Any:
    """Eq 3."""
    return 2 * _sum(lambda i: _h(f, i, m) * _h(f, i - k, m), k + 1, m) ** 2 / m**6


@cache
def _cvm_covariance(g: Weight, size: int, k: int) -> Any:
    """Eq 7."""
    m, one = sympy.Integer(size), sympy.Integer(1)

    def double(rows: tuple[int, int], columns: Callable[[int], Any], term: Callable[[int, int], Any]) -> Any:
        return _sum(lambda i: _sum(lambda j: g(i) * g(j) * term(i, j), *columns(i)), *rows)

    if k >= size:
        return 0
    early, late = (1, k), (k + 1, size - 1)
    ending = (size - k + 1, size - 1)
    braces = (
        k**2 / m**4 * double(early, lambda i: (1, size - k), lambda i, j: i**2 * j**2)
        + (1 - k / m) ** 2 * double(early, lambda i: ending, lambda i, j: i**2 * (1 - j / m) ** 2)
        + (1 + k / m) ** 2 * double(late, lambda i: (1, i - k), lambda i, j: j**2 * (1 - i / m) ** 2)
        + double(
            late,
            lambda i: (i - k + 1, size - k),
            lambda i, j: i**2 * j**2 * (-k / m**2 + (1 - one * k / i) * (one / j - 1 / m)) ** 2,
        )
        + k**2 * double(late, lambda i: ending, lambda i, j: (1 - i / m) ** 2 * (1 - j / m) ** 2)
    )
    return 2 / m**4 * braces


def _means(kind: Any, printed: Callable[[Weight, int], Any]) -> Evidence:
    def row(m: int) -> tuple[str, Any, Any]:
        weight, values = _any_weight(m)
        return (
            f"m = {m}",
            expanded(printed(values, m)),
            expanded(symbolic.mean(kind(m, weight), 2 * m)),
        )

    return cases("every weight, m = 2…6 and b = 2", map(row, range(2, 7)))


def _lags(kind: Any, printed: Callable[[Weight, int, int], Any]) -> Evidence:
    def row(m: int, k: int) -> tuple[str, Any, Any]:
        weight, values = _any_weight(m)
        derived = symbolic.lag_covariance(kind(m, weight), k)
        return f"m = {m}, k = {k}", expanded(printed(values, m, k)), expanded(derived)

    return cases("every weight, m = 2…4 and k = 0…m", (row(m, k) for m in range(2, 5) for k in range(m + 1)))


def _variances(kind: Any, R: Callable[[Weight, int, int], Any]) -> Evidence:
    """Eq 4 or Eq 8."""

    def rows(sizes: Iterable[tuple[int, int]], named: bool = False) -> Iterable[tuple[str, Any, Any]]:
        for m, n in sizes:
            weight, values = (Polynomial([1]), lambda _: sympy.S.One) if named else _any_weight(m)
            batches = sympy.Integer(n - m + 1)
            printed = R(values, m, 0) + 2 * sum((1 - k / batches) * R(values, m, k) for k in range(1, m))
            derived = batches * symbolic.variance(kind(m, weight), n)
            yield f"m = {m}, n = {n}", expanded(printed), expanded(derived)

    sizes = [(m, n) for m in (2, 3, 4) for n in (2 * m - 2, 2 * m, 3 * m + 1)]
    inside = cases("every weight, m = 2…4 and n = 2m − 2, 2m, 3m + 1", rows(sizes))
    return limited(
        inside, "for n < 2m − 2, as with the weight 1", cases("one size", rows([(4, 5)], named=True))
    )


@claim("h", "The area estimator from one batch is (Σ h(f; j, m)·Yⱼ)²/m³.", "checked")
def kernel() -> Evidence:
    def printed(y: list[Any], area: Any) -> Any:
        m, f = area.m, _any_weight(area.m)[1]
        return _sum(lambda j: _h(f, j, m) * y[j - 1], 1, m) ** 2 / m**3

    return computes("every weight, m = 2…5", printed, [(Area(m, _any_weight(m)[0]), m) for m in range(2, 6)])


@claim("eq2", "The overlapping area estimator has the mean Σ h(f; j, m)²/m³.", "checked")
def area_mean() -> Evidence:
    return _means(Area, lambda f, m: _sum(lambda j: _h(f, j, m) ** 2, 1, m) / m**3)


@claim("lemma1", "For a bivariate normal pair with zero means, Cov(Z₁², Z₂²) = 2·Cov(Z₁, Z₂)².")
def squares_of_normals() -> Evidence:
    U, V, a, c, d = sympy.symbols("U V a c d", real=True)

    def E(polynomial: Any) -> Any:
        """The expectation for independent standard normal U and V, whose even moments are (p − 1)!!."""
        even = (
            term for term in sympy.Poly(polynomial, U, V).terms() if term[0][0] % 2 == term[0][1] % 2 == 0
        )
        return sum(factor * sympy.factorial2(p - 1) * sympy.factorial2(q - 1) for (p, q), factor in even)

    Z1, Z2 = a * U, c * U + d * V
    derived = E(Z1**2 * Z2**2) - E(Z1**2) * E(Z2**2)
    return identity(2 * E(Z1 * Z2) ** 2, derived, what="Every such pair is aU and cU + dV")


@claim("eq3", "Areas k apart have the covariance Rₖ = 2·(Σ h(f; i, m)·h(f; i − k, m))²/m⁶.", "checked")
def area_lags() -> Evidence:
    return _lags(Area, _area_covariance)


@claim(
    "eq4", "For the area, (n − m + 1)·Var = R₀ + 2Σ(1 − k/(n − m + 1))·Rₖ over k < m, if b ≥ 2.", "checked"
)
def area_variance() -> Evidence:
    return _variances(Area, _area_covariance)


@claim("eq5", "The overlapping CvM estimator has the mean Σ g(k/m)·k²·(1/k − 1/m)/m².", "checked")
def cvm_mean() -> Evidence:
    one = sympy.Integer(1)
    return _means(CvM, lambda g, m: _sum(lambda k: g(k) * k**2 * (one / k - one / m), 1, m) / m**2)


@claim(
    "eq7",
    "Five double sums give Rₖ, the covariance of CvM estimators k apart, and it is 0 for k ≥ m.",
    "checked",
)
def cvm_lags() -> Evidence:
    return _lags(CvM, _cvm_covariance)


@claim("eq8", "For CvM, (n − m + 1)·Var = R₀ + 2Σ(1 − k/(n − m + 1))·Rₖ over k < m, if b ≥ 2.", "checked")
def cvm_variance() -> Evidence:
    return _variances(CvM, _cvm_covariance)
