"""§3: the general formulas for i.i.d. standard normal data, Eq 2–5, 7 and 8.

A batch of m uses a weight at m points only. So a polynomial of degree m − 1 with unknown coefficients stands
for every weight function at once.
"""

import itertools
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import sympy

from .... import symbolic
from ....core import Area, CvM, Polynomial
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, identity, limited
from ...induction.trial import Trial, by_running
from .._procedures import computes, expanded
from . import _any_weight as general

Weight = Callable[[int], Any]


@cache
def _polynomial(m: int) -> tuple[Polynomial, Weight]:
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


def _five_sums(m: Any, k: Any, i: Any, j: Any) -> list[tuple[Any, tuple[Any, Any], tuple[Any, Any]]]:
    """The braces of Eq 7: each sum's term without its weights, and the limits of i and of j."""
    early, late, ending = (1, k), (k + 1, m - 1), (m - k + 1, m - 1)
    return [
        (k**2 / m**4 * i**2 * j**2, early, (1, m - k)),
        ((1 - k / m) ** 2 * i**2 * (1 - j / m) ** 2, early, ending),
        ((1 + k / m) ** 2 * j**2 * (1 - i / m) ** 2, late, (1, i - k)),
        (i**2 * j**2 * (-k / m**2 + (1 - k / i) * (1 / j - 1 / m)) ** 2, late, (i - k + 1, m - k)),
        (k**2 * (1 - i / m) ** 2 * (1 - j / m) ** 2, late, ending),
    ]


@cache
def _cvm_covariance(g: Weight, m: int, k: int) -> Any:
    """Eq 7."""
    terms = (
        g(i) * g(j) * term
        for i, j in itertools.product(range(1, m), repeat=2)
        for term, rows, columns in _five_sums(*map(sympy.Integer, (m, k, i, j)))
        if k < m and rows[0] <= i <= rows[1] and columns[0] <= j <= columns[1]
    )
    return expanded(2 * sympy.Add(*terms) / m**4)


def _term_by_term() -> Evidence:
    """By Lemma 1, the pair (i, j) gives twice the squared covariance of its two bridges."""
    i, j, k, m = symbolic.i, symbolic.j, general.k, symbolic.m
    sums, scale = _five_sums(m, k, i, j), general.one_batch(CvM).scale
    derived = scale * general.covariance(general.bridge(0, i), general.bridge(k, j))

    def pair(trial: Trial) -> None:
        def is_inside(*ranges: tuple[Any, Any, Any]) -> bool:
            return all(trial.decide(sympy.Ge(x, low) & sympy.Le(x, high)) for x, low, high in ranges)

        trial.assume(i <= m, j <= m)
        printed = sum(
            term for term, rows, columns in sums if is_inside((k, 0, m - 1), (i, *rows), (j, *columns))
        )
        least = {
            both: both.args[0 if trial.decide(both.args[0] <= both.args[1]) else 1]
            for both in sorted(derived.atoms(sympy.Min), key=str)
        }
        trial.equal(printed / m**4, derived.xreplace(least) ** 2, "the factor")

    return by_running(
        "For any weight and every m and k, each g(i/m)·g(j/m) has the factor that Lemma 1 gives", pair
    )


def _means(kind: Any, printed: Callable[[Weight, int], Any]) -> Evidence:
    def row(m: int) -> tuple[str, Any, Any]:
        weight, values = _polynomial(m)
        return (
            f"m = {m}",
            expanded(printed(values, m)),
            expanded(symbolic.mean(kind(m, weight), 2 * m)),
        )

    return cases("every weight, m = 2…4 and b = 2", map(row, range(2, 5)))


def _lags(kind: Any, printed: Callable[[Weight, int, int], Any]) -> Evidence:
    def row(m: int, k: int) -> tuple[str, Any, Any]:
        weight, values = _polynomial(m)
        derived = symbolic.lag_covariance(kind(m, weight), k)
        return f"m = {m}, k = {k}", expanded(printed(values, m, k)), expanded(derived)

    return cases("every weight, m = 2…4 and k = 0…m", (row(m, k) for m in range(2, 5) for k in range(m + 1)))


def _variances(kind: Any, R: Callable[[Weight, int, int], Any]) -> Evidence:
    """Eq 4 or Eq 8."""

    def rows(sizes: Iterable[tuple[int, int]], named: bool = False) -> Iterable[tuple[str, Any, Any]]:
        for m, n in sizes:
            weight, values = (Polynomial([1]), lambda _: sympy.S.One) if named else _polynomial(m)
            batches = sympy.Integer(n - m + 1)
            printed = R(values, m, 0) + 2 * sum((1 - k / batches) * R(values, m, k) for k in range(1, m))
            derived = batches * symbolic.variance(kind(m, weight), n)
            yield f"m = {m}, n = {n}", expanded(printed), expanded(derived)

    ours = cases("every weight, (m, n) = (2, 4), (3, 4), (3, 10)", rows([(2, 4), (3, 4), (3, 10)]))
    inside = confirmed(general.variance_from_lags(), ours)
    return limited(
        inside, "for n < 2m − 2, as with the weight 1", cases("one size", rows([(4, 5)], named=True))
    )


@claim("h", "The area estimator from one batch is (Σ h(f; j, m)·Yⱼ)²/m³.")
def kernel() -> Evidence:
    def printed(y: list[Any], area: Any) -> Any:
        m, f = area.m, _polynomial(area.m)[1]
        return _sum(lambda j: _h(f, j, m) * y[j - 1], 1, m) ** 2 / m**3

    sizes = [(Area(m, _polynomial(m)[0]), m) for m in range(2, 5)]
    return confirmed(general.kernel(), computes("every weight, m = 2…4", printed, sizes))


@claim("eq2", "The overlapping area estimator has the mean Σ h(f; j, m)²/m³.")
def area_mean() -> Evidence:
    ours = _means(Area, lambda f, m: _sum(lambda j: _h(f, j, m) ** 2, 1, m) / m**3)
    return confirmed(general.areas_covary(0), ours)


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


@claim("eq3", "Areas k apart have the covariance Rₖ = 2·(Σ h(f; i, m)·h(f; i − k, m))²/m⁶.")
def area_lags() -> Evidence:
    return confirmed(general.areas_covary(general.k), _lags(Area, _area_covariance))


@claim("eq4", "For the area, (n − m + 1)·Var = R₀ + 2Σ(1 − k/(n − m + 1))·Rₖ over k < m, if b ≥ 2.")
def area_variance() -> Evidence:
    return _variances(Area, _area_covariance)


@claim("eq5", "The overlapping CvM estimator has the mean Σ g(k/m)·k²·(1/k − 1/m)/m².")
def cvm_mean() -> Evidence:
    def factor(k: Any, m: Any) -> Any:
        return k**2 * (sympy.S.One / k - sympy.S.One / m) / m**2

    j, m = symbolic.j, symbolic.m
    bridge = general.bridge(general.k, j)
    derived = general.one_batch(CvM).scale * general.covariance(bridge, bridge)
    return confirmed(
        identity(factor(j, m), derived, j <= m, "For any weight and any batch, the factor of each g(j/m)"),
        _means(CvM, lambda g, m: _sum(lambda k: g(k) * factor(k, m), 1, m)),
    )


@claim(
    "eq7",
    "Five double sums give Rₖ, the covariance of CvM estimators k apart, and it is 0 for k ≥ m.",
)
def cvm_lags() -> Evidence:
    return confirmed(_term_by_term(), _lags(CvM, _cvm_covariance))


@claim("eq8", "For CvM, (n − m + 1)·Var = R₀ + 2Σ(1 − k/(n − m + 1))·Rₖ over k < m, if b ≥ 2.")
def cvm_variance() -> Evidence:
    return _variances(CvM, _cvm_covariance)
