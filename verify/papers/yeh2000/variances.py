"""§4.2: the variance of TBM, and the weight that gives PBM the least variance."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy

from .... import symbolic
from ....core import IID, NBM, PartialBatch
from ....core.parameters import symbol
from ....symbolic import b, m, p
from ...claim import claim
from ...evidence import Evidence, cases, correction, facts, identity, inequality, limited, together

w, kappa = symbol("w"), symbol("kappa")
R0 = sympy.Symbol("R0", positive=True)

_WEIGHTS = (0, Fraction(1, 2), Fraction(9, 10), 1, Fraction(11, 10), 2, 3, 10)


def truncated_variance(m: Any, n: Any, b: Any, variance: Any, kurtosis: Any) -> Any:
    """Eq 13, from the variance and the kurtosis of one batch mean."""
    return m**2 * variance**2 / (n**2 * b) * (kurtosis - sympy.S(b - 3) / (b - 1))


def _independent_batches() -> Evidence:
    """TBM is m/n times the sample variance of the batch means, so m = 1 covers all independent ones."""
    process = IID(R0, kappa)

    def at(m: Any, n: Any, where: list[Any], what: str) -> Evidence:
        printed = truncated_variance(m, n, b, R0 / m, 3 + (kappa - 3) / m)
        return identity(printed, symbolic.variance(NBM(m), n, process) / n**2, where, what)

    return together(
        at(1, b, [b >= 2], "For b independent batch means of any variance and kurtosis"),
        at(m, b * m + p, [b >= 2, p < m], "For i.i.d. data with a partial batch"),
    )


@claim(
    "eq13",
    "For independent batch means of variance v and kurtosis α, Var(TBM) = m²v²(α − (b − 3)/(b − 1))/(n²b).",
    note="Result 4.1 asks only that they be uncorrelated, which is too little.",
)
def eq13() -> Evidence:
    return _independent_batches()


@claim("result4.1", "Eq 13 holds whenever the full-batch means are uncorrelated.", "corrected")
def result_4_1() -> Evidence:
    outcomes: list[Any] = [sympy.Matrix(y) for y in ((1, 0), (-1, 0), (0, 1), (0, -1))]

    def expectation(values: Iterable[Any]) -> Any:
        return sympy.S(sum(values)) / len(outcomes)

    if expectation(y[0] for y in outcomes) != 0 or expectation(y[0] * y[1] for y in outcomes) != 0:
        raise ArithmeticError("the example is correlated, and so refutes nothing")
    estimates = [y.dot(symbolic.quadratic_form(NBM(1), 2) * y) / 2 for y in outcomes]
    true = expectation(v**2 for v in estimates) - expectation(estimates) ** 2
    second, fourth = (expectation(y[0] ** power for y in outcomes) for power in (2, 4))
    name = "b = 2, m = 1, with the uncorrelated pair (Y₁, Y₂) equally likely to be (±1, 0) or (0, ±1),"
    return correction(
        cases("one law", [(name, truncated_variance(1, 2, 2, second, fourth / second**2), true)]),
        "The batch means must be independent.",
        _independent_batches(),
    )


@claim(
    "fig7-10",
    "For i.i.d. normal data, no w gives PBM a smaller variance than w = 1, at any c, m and p.",
    note="It needs normal data. With heavier tails, a larger w can have a smaller variance.",
)
def least_variance() -> Evidence:
    """The variance depends on w only through the weight t = (p/m)ʷ, so all t > 0 cover all w."""
    t, n = sympy.Symbol("t", positive=True), b * m + p
    general = symbolic.variance(PartialBatch(m, w), n)
    in_t = general.xreplace(
        {power: t ** (power.exp / w) for power in general.atoms(sympy.Pow) if power.exp.has(w)}
    )
    excess = sympy.factor(in_t - symbolic.variance(PartialBatch(m, 1), n))
    heavy = [symbolic.variance(PartialBatch(4, power), 9, IID(kurtosis=9)) for power in (1, Fraction(3, 2))]
    return limited(
        together(
            identity(in_t.xreplace({t: (p / m) ** w}), general, p < m, "The variance in terms of t = (p/m)ʷ"),
            inequality(sympy.Ge(excess, 0, evaluate=False), p < m, f"Its excess over w = 1 is {excess} ≥ 0"),
        ),
        "at kurtosis 9",
        facts("one case", [("n = 9, m = 4, against w = 3/2", heavy[0] <= heavy[1])]),
    )


def _curve(n: int) -> dict[Any, Any]:
    return {power: symbolic.variance(PartialBatch(1024, power), n) for power in _WEIGHTS}


def _least_at_one(n: int) -> Evidence:
    curve = _curve(n)
    return facts(
        "it is larger at w = 0, 0.5, 0.9, 1.1, 2, 3 and 10 (fig7-10 proves it for all w)",
        ((f"w = {power}", variance > curve[1]) for power, variance in curve.items() if power != 1),
    )


@claim("fig7", "At n = 2049 and m = 1024, so p = 1, the variance of PBM is least at w = 1.", "checked")
def fig7() -> Evidence:
    return _least_at_one(2049)


@claim("fig8", "At n = 2560 and m = 1024, so p = 512, the variance of PBM is least at w = 1.", "checked")
def fig8() -> Evidence:
    return _least_at_one(2560)


@claim("fig9", "At n = 3071 and m = 1024, so p = 1023, the variance of PBM is least at w = 1.", "checked")
def fig9() -> Evidence:
    return _least_at_one(3071)


@claim("fig10", "At n = 3072 and m = 1024, so p = m, the variance of PBM is the same for every w.")
def fig10() -> Evidence:
    return identity(symbolic.variance(PartialBatch(1024, w), 3072), symbolic.variance(NBM(1024), 3072))
