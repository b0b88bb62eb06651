"""The overlapping Cramér–von Mises estimator in O(n) time (Alexopoulos et al. 2007, supplement, Figure 3)."""

from collections.abc import Iterable, Sequence
from math import comb
from typing import Any

from ...core import G0, BadParameter, CvM, Polynomial
from ...core.parameters import flag
from .area import horner
from .arguments import procedure, read, whole
from .number_types import Number
from .variances import add_all


@procedure
def cvm_polynomial(
    data: Iterable[Any], m: int, weight: Polynomial = G0, *, corrected: bool = False
) -> Number:
    """Figure 3, for n ≥ 2m − 1.

    As given it subtracts g(0) from G at ℓ = n − m + 2, and is wrong unless g(0) = 0. `corrected` leaves
    that out, which gives `CvM(m, weight)`.

    >>> cvm_polynomial([1, 3, 2, 6, 4, 8, 5, 3], 4, corrected=True)
    Fraction(693, 160)
    """
    m = whole("m", m, least=2)
    weight = CvM(m, weight).weight  # refuses what is not a weight g
    if not isinstance(weight, Polynomial):
        raise BadParameter(f"the procedure needs a polynomial weight: use numeric.estimate for {weight}")
    corrected = flag("corrected", corrected)
    values, arithmetic = read(data, 2 * m - 1)
    zero = arithmetic.number(0)
    Y = [zero, *values]  # indexed from 1, as in the figure
    n, r = len(Y) - 1, weight.degree
    c = [arithmetic.number(coefficient) for coefficient in weight.coefficients]
    g = [horner(c, arithmetic.number(k) / m) for k in range(m + 1)]

    def weighted(sums: Sequence[Number], extra: int = 0) -> Number:
        return add_all(c[p] * sums[p + extra] / m ** (p + extra) for p in range(r + 1))

    # Step 1. The figure's plain S is `tail` here, and S[p] is its S⁽ᵖ⁾.
    tail = M = J = zero
    a, S, Z, U = [zero] * 3, [zero] * (r + 2), [zero] * (r + 1), [zero] * (n + 2)

    # Step 2, where k = ℓ throughout
    for l in range(1, m + 1):
        S = [S[p] + l**p * Y[l] for p in range(r + 2)]
        J = J + g[l] * l * S[0] / m
        if l == 1:
            U[2] = g[1] * Y[1]
        else:
            _age_power_sums(Z, m, entering=Y[l - 1], leaving=zero)
            U[l + 1] = U[l] + Y[l] * a[0] - weighted(Z) + g[l] * S[0]
        a = [a[p] + l**p * g[l] for p in range(3)]
        M = M + g[l] * S[0]

    # Step 3, where i = ℓ − m throughout
    K, G, R = M, a[0], Y[1] * M
    C = a[2] * (S[0] / m) ** 2 - 2 * S[0] * J
    for i, l in enumerate(range(m + 1, n + 1), 1):
        for p in reversed(range(r + 2)):
            S[p] = add_all(comb(p, x) * (-1) ** (p - x) * S[x] for x in range(p + 1)) + m**p * Y[i + m]
        S[0] = S[0] - Y[i]
        J = J + weighted(S, extra=1) - Y[i] * a[1] / m
        K = K + weighted(S) - a[0] * Y[l - m]
        M = M + K - U[l - m + 1]
        R = R + Y[l - m + 1] * M
        if l <= n - m + 1:
            _age_power_sums(Z, m, entering=Y[l - 1], leaving=Y[l - m - 1])
            U[l + 1] = U[l] + Y[l] * a[0] - weighted(Z)
        else:
            if not (corrected and l == n - m + 2):
                G = G - g[l - n + m - 2]
            tail = tail + Y[l]
            _age_power_sums(Z, m, entering=Y[l - 1] if l == n - m + 2 else zero, leaving=Y[l - m - 1])
            U[l + 1] = U[l] + Y[l] * G - weighted(Z) - g[l - 1 - n + m] * tail
        C = C + a[2] * (S[0] / m) ** 2 - 2 * S[0] * J

    # Step 4
    for l in range(n - m + 2, n + 1):
        M = M - U[l]
        R = R + Y[l] * M
    return (C + R) / (m**2 * (n - m + 1))


def _age_power_sums(Z: list[Number], m: int, entering: Number, leaving: Number) -> None:
    """Move each Z⁽ᵖ⁾ = Σ lagᵖ·Y on by one observation, backwards in p to save storage."""
    for p in reversed(range(len(Z))):
        Z[p] = add_all(comb(p, x) * Z[x] for x in range(p + 1)) + entering - (m + 1) ** p * leaving
