"""§1: the algorithms of Figures 1, 2 and 3."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import sympy

from .... import numeric
from ....core import F0, F2, G0, G2, G4, Area, Cosine, CvM, Polynomial
from ....numeric import published
from ....symbolic import j
from ...claim import claim
from ...counting import cost
from ...evidence import Evidence, cases, confirmed, correction, identity, limited, together, within
from .._procedures import X, computes, defined, growth

# The named weights are symmetric about ½, which could hide a reversed index.
_LOPSIDED = Polynomial([1, 2, 0, -5, 3])


@claim("fig1", "Figure 1 computes the overlapping area estimator, for a polynomial weight.", "checked")
def polynomial_area() -> Evidence:
    sizes = [(Area(m, f), n) for f in (F0, F2, _LOPSIDED) for m in (2, 3, 5) for n in (m + 1, 2 * m + 1)]
    scope = "f₀, f₂ and a lopsided quartic, m = 2, 3, 5 and n = m + 1, 2m + 1"
    return computes(scope, lambda y, area: published.area_polynomial(y, area.m, area.weight), sizes)


@claim(
    "fig1/rounding",
    "In doubles, Figure 1 is accurate on a short run. On a long one, or at a high level, it keeps no digit.",
    "reproduced",
    note="With f₂, m = 100 and standard normal data, no digit is left at n = 10⁷, nor at n = 10⁶ if the mean "
    "is 10⁶. The supplement makes no claim about rounding.",
)
def rounding() -> Evidence:
    data = np.random.default_rng(1).standard_normal(10**7)

    def agrees(case: str, y: Any, error: float, scope: str) -> Evidence:
        true = numeric.estimate(y, Area(100, F2)).sigma2
        return within(scope, [(case, published.area_polynomial(y, 100, F2), true, error * true)])

    short = agrees("n = 10⁴", data[: 10**4], 1e-8, "eight digits, with f₂, m = 100 and 10⁴ normal values")
    if not short.holds:
        return short
    long = limited(short, "on a long run", agrees("n = 10⁷", data, 1, "100%"))
    return limited(long, "at a high level", agrees("n = 10⁶ with 10⁶ added", data[: 10**6] + 1e6, 1, "100%"))


def _limiting_mean(scale: Any) -> Any:
    """Var ∫f·B for f = scale·cos(2πjt) and a Brownian bridge B. The mean tends to σ² times this."""
    t = sympy.Symbol("t", real=True)
    antiderivative = sympy.integrate(scale * sympy.cos(2 * sympy.pi * j * t), t)
    first, second = (sympy.integrate(antiderivative**power, (t, 0, 1)) for power in (1, 2))
    return second - first**2


@claim(
    "fig2",
    "Figure 2 estimates σ² by the overlapping area with the weight √(8π)·j·cos(2πjt).",
    "corrected",
    note="The supplement does not define αⱼ. It is 2πj/m.",
)
def cosine_area() -> Evidence:
    what = "The limiting mean over σ², for every j"
    sizes = [(Area(m, Cosine(k)), n) for m, k, n in ((2, 1, 4), (3, 1, 7), (4, 1, 6), (4, 3, 9), (6, 2, 8))]
    algorithm = computes(
        "(m, j) = (2, 1), (3, 1), (4, 1), (4, 3), (6, 2)",
        lambda y, area: published.area_cosine(y, area.m, area.weight.j, corrected=True),
        sizes,
    )
    return correction(
        identity(_limiting_mean(sympy.sqrt(8 * sympy.pi) * j), 1, what=what),
        "The weight's factor is √8·π·j. The steps are right.",
        together(identity(_limiting_mean(sympy.sqrt(8) * sympy.pi * j), 1, what=what), algorithm),
    )


@claim(
    "fig3",
    "Figure 3 computes the overlapping Cramér–von Mises estimator, for a polynomial weight.",
    "corrected",
    note="It needs n ≥ 2m − 1, so that Step 3 meets ℓ = n − m + 2.",
)
def polynomial_cvm() -> Evidence:
    given = ("1, 3, 2, 6, 4, 8, 5, 3 with g₀ and m = 4", published.cvm_polynomial(X, 4), defined(CvM(4), X))
    sizes = [(CvM(m, g), n) for g in (G0, G2, G4, _LOPSIDED) for m, n in ((2, 3), (3, 5), (3, 10), (5, 10))]
    corrected = computes(
        "g₀, g₂, g₄ and a lopsided quartic, (m, n) = (2, 3), (3, 5), (3, 10), (5, 10)",
        lambda y, cvm: published.cvm_polynomial(y, cvm.m, cvm.weight, corrected=True),
        sizes,
    )
    return correction(
        cases("one series", [given]), "At ℓ = n − m + 2, do not subtract g(0) from G.", corrected
    )


@claim(
    "linear-time", "Figures 1–3 take O(n) time: the flops for each observation do not depend on m.", "checked"
)
def linear_time() -> Evidence:
    figures = [(published.area_polynomial, F2), (published.area_cosine, 1), (published.cvm_polynomial, G2)]
    each = [growth(procedure, 10, 2, weight)[0] // 10 for procedure, weight in figures]

    def rows() -> Iterator[tuple[str, int, int]]:
        for number, ((procedure, weight), flops) in enumerate(zip(figures, each, strict=True), 1):
            for m, n in ((5, 20), (40, 100)):
                yield f"Figure {number}, m = {m}, n = {n}", flops * n, growth(procedure, n, m, weight)[0]

    counts = f"{each[0]}, {each[1]} and {each[2]} flops for each further observation with f₂, a cosine and g₂"
    # The cosine is taken as given, which is π times too small.
    right = [defined(Area(4, F2), X), defined(Area(4, Cosine(1)), X) / sympy.pi, defined(CvM(4, G2), X)]
    procedures = [*figures[:2], (partial(published.cvm_polynomial, corrected=True), G2)]
    results = [cost(procedure, X, 4, weight).value for procedure, weight in procedures]
    return confirmed(
        cases(f"{counts}, at m = 5 and 40 as at m = 2", rows()),
        within(
            "their results on one series, to 10⁻⁹",
            zip("123", results, map(float, right), [1e-9] * 3, strict=True),
        ),
    )
