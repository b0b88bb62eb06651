"""The autocovariances of M/M/1 waiting times, from the integral of Daley (1968).

With r = 4ρ/(1 + ρ)² and I(p, k) = (1/π)·∫₀ʳ z^(k − ½)·√(r − z)/(1 − z)ᵖ dz, it reads
R(h) = I(3, h + 2)·(1 − ρ²)/(2ρ²). Every I(p, k) is rational in ρ. The functions work on any number type.
"""

from collections.abc import Iterator
from itertools import islice
from math import comb
from typing import Any


def decay(rho: Any) -> Any:
    """R(h + 1) is at most this times R(h)."""
    return 4 * rho / (1 + rho) ** 2


def _integrals(rho: Any, p: int) -> Iterator[Any]:
    """I(p, k)·(1 − ρ²)/(2ρ²) for k = 0, 1, …"""
    r, s, factor = decay(rho), (1 - rho) / (1 + rho), (1 - rho**2) / (2 * rho**2)
    # With x in place of 1, I(1, 0) is 1 − √(1 − r/x). Its Taylor coefficients at x = 1 give each I(q, 0).
    row = [factor * r / 2]
    for q in range(p):
        root = sum(
            s ** (1 - 2 * a) * comb(2 * a, a) * comb(2 * (q - a), q - a) / (1 - 2 * a) for a in range(q + 1)
        )
        row.append(factor * (int(q == 0) - root / 4**q))
    k = 0
    while True:
        yield row[p]
        for q in range(p, 0, -1):  # z = 1 − (1 − z)
            row[q] = row[q] - row[q - 1]
        row[0] = row[0] * r * (2 * k + 1) / (2 * k + 4)  # a beta integral
        k += 1


def autocovariances(rho: Any, count: int) -> list[Any]:
    return list(islice(_integrals(rho, 3), 2, count + 2))


def lag_sum(rho: Any, power: int) -> Any:
    """Σ R(h) or Σ h·R(h) over h ≥ 0, for power 0 or 1: geometric series under the integral."""
    return next(islice(_integrals(rho, 4 + power), 2 + power, None))
