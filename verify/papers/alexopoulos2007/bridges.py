"""§3, Eq 6: the covariance of Ȳ(1, m) − Ȳ(1, i) with Ȳ(1 + k, m) − Ȳ(1 + k, j), for i.i.d. data."""

from typing import Any

import sympy
from sympy import And, Max, Min

from ....symbolic import i, j, m
from ...claim import claim
from ...evidence import Evidence, identity, together

k = sympy.Symbol("k", integer=True, nonnegative=True)

DOMAIN = And(i <= m - 1, j <= m - 1)

CASES = (
    ((1 + k / m) * (1 / i - 1 / m), And(k < i, j <= i - k)),
    (-k / m**2 + (1 - k / i) * (1 / j - 1 / m), And(k < i, i - k < j, j <= m - k)),
    (-k * (1 / i - 1 / m) * (1 / j - 1 / m), And(k < i, m - k < j)),
    (-k / m**2, And(i <= k, k < m, j <= m - k)),
    (-(1 - k / m) * (1 / j - 1 / m), And(i <= k, k < m, m - k < j)),
    (sympy.S.Zero, m <= k),
)


def covariance() -> Any:
    """Two means of i.i.d. data covary by the number of observations that they share, over their lengths."""

    def of_means(first: Any, second: Any) -> Any:
        """The first mean is of observations 1…first, and the second of k + 1…k + second."""
        return Max(0, Min(first, k + second) - k) / (first * second)

    return of_means(m, m) - of_means(m, j) - of_means(i, m) + of_means(i, j)


@claim("eq6", "The covariance of two batches' bridges has six cases, which cover all i, j < m and k ≥ 0.")
def six_cases() -> Evidence:
    covering = sympy.Add(*(sympy.Piecewise((1, condition), (0, True)) for _, condition in CASES))
    return together(
        identity(covering, 1, where=DOMAIN, what="The number of cases that apply, against 1"),
        identity(sympy.Piecewise(*CASES), covariance(), where=DOMAIN, what="The value in each case"),
    )


@claim("eq6/min-max", "The same covariance is a sum of four terms in min and max.")
def four_terms() -> Evidence:
    printed = (
        Max(m - k, 0) / m**2
        - Min(j, Max(m - k, 0)) / (j * m)
        - Max(i - k, 0) / (i * m)
        + Min(j, Max(i - k, 0)) / (i * j)
    )
    return identity(printed, covariance(), where=DOMAIN)
