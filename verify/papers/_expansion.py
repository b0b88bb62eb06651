"""The expansion of n·Var(Ȳ) by Song & Schmeiser (1995), which two papers quote as their Eq 1."""

import itertools
from typing import Any

import sympy

from ... import symbolic
from ...core import AR1, MA1, MM1, Process, Stationary
from ...core.parameters import symbol
from ...symbolic import n
from ..claim import shared
from ..evidence import Evidence, facts, identity, together

STATEMENT = "n·Var(Ȳ) = γ₀R(0) − γ₁R(0)/n + o(1/n), with γ₀ = 1 + 2Σρ(h) and γ₁ = 2Σh·ρ(h)."


def printed(variance: Any, correlations: Any, weighted: Any, n: Any) -> Any:
    """The two terms, from Σρ(h) and Σh·ρ(h) over h ≥ 1."""
    return (1 + 2 * correlations) * variance - 2 * weighted * variance / n


@shared
def evidence() -> Evidence:
    phi = symbol("phi")
    geometric = printed(1, phi / (1 - phi), phi / (1 - phi) ** 2, n)
    return together(
        identity(
            n * (symbolic.variance_of_mean(AR1(phi), n) - geometric),
            2 * phi ** (n + 1) / (1 - phi) ** 2,
            where=abs(phi) < 1,
            what="For AR(1), n times the remainder is 2φⁿ⁺¹/(1 − φ)², which tends to 0",
        ),
        _no_remainder(MA1(symbol("theta")), 1, "MA(1)"),
        _no_remainder(
            Stationary(sympy.symbols("R0:4", real=True)), 3, "any autocovariances that end at lag 3"
        ),
        _queue(),
    )


def _no_remainder(process: Process, last: int, name: str) -> Evidence:
    variance, *others = (symbolic.autocovariance(process, lag) for lag in range(last + 1))
    correlations = list(enumerate((value / variance for value in others), 1))
    terms = printed(variance, sum(rho for _, rho in correlations), sum(h * rho for h, rho in correlations), n)
    derived = symbolic.variance_of_mean(process, n)
    return identity(terms, derived, where=n >= last, what=f"For {name} there is no remainder")


def _queue() -> Evidence:
    queue, sizes = MM1(0.5), (25, 50, 100, 200)
    variance = symbolic.autocovariance(queue, 0)
    sums = (symbolic.tavc(queue) / variance - 1) / 2, symbolic.weighted_autocovariance(queue) / (2 * variance)
    scaled = {n: abs(n * (symbolic.variance_of_mean(queue, n) - printed(variance, *sums, n))) for n in sizes}
    return facts(
        "for M/M/1 waits at ρ = 1/2, n times the remainder falls over tenfold as n doubles from 25 to 200",
        ((f"n = {more}", 10 * scaled[more] < scaled[fewer]) for fewer, more in itertools.pairwise(sizes)),
    )
