"""§4.2: the variance of TBM, and the weight that gives PBM the least variance."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy

from .... import symbolic
from ....core import IID, NBM, PartialBatch
from ....core.parameters import symbol
from ....symbolic import b, m, p
from ...claim import claim, shared
from ...evidence import Evidence, cases, correction, facts, identity, inequality, limited, together

w, kappa = symbol("w"), symbol("kappa")
R0, t = sympy.symbols("R0 t", positive=True)


def truncated_variance(m: Any, n: Any, b: Any, variance: Any, kurtosis: Any) -> Any:
    """Eq 13, from the variance and the kurtosis of one batch mean."""
    return m**2 * variance**2 / (n**2 * b) * (kurtosis - sympy.S(b - 3) / (b - 1))


@shared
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
    estimates = [sum((value - sum(y) / 2) ** 2 for value in y) / 2 for y in outcomes]  # Eq 8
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
    n, (in_t, rewriting) = b * m + p, _general()
    excess = sympy.factor(in_t - symbolic.variance(PartialBatch(m, 1), n))
    heavy = [symbolic.variance(PartialBatch(4, power), 9, IID(kurtosis=9)) for power in (1, Fraction(3, 2))]
    return limited(
        together(
            rewriting,
            inequality(sympy.Ge(excess, 0, evaluate=False), p < m, f"Its excess over w = 1 is {excess} ≥ 0"),
        ),
        "at kurtosis 9",
        facts("one case", [("n = 9, m = 4, against w = 3/2", heavy[0] <= heavy[1])]),
    )


def _in_weight(variance: Any) -> Any:
    """The variance depends on w only through the weight t = (p/m)ʷ, so all t > 0 cover all w."""
    return variance.xreplace({x: t ** (x.exp / w) for x in variance.atoms(sympy.Pow) if x.exp.has(w)})


@shared
def _general() -> Any:
    general = symbolic.variance(PartialBatch(m, w), b * m + p)
    in_t = _in_weight(general)
    return in_t, identity(
        in_t.xreplace({t: (p / m) ** w}), general, p < m, "The variance in terms of t = (p/m)ʷ"
    )


def _least_at_one(n: int) -> Evidence:
    in_t, rewriting = _general()
    sizes = {b: sympy.S(n // 1024), m: sympy.S(1024), p: sympy.S(n % 1024)}
    least = symbolic.variance(PartialBatch(1024, 1), n)
    excess, share = sympy.factor(in_t.xreplace(sizes) - least), sizes[p] / 1024
    return together(
        rewriting,
        identity(excess.xreplace({t: share}), 0, what="Its excess over w = 1, at w = 1"),
        inequality(
            sympy.Gt(excess, 0, evaluate=False), sympy.Ne(t, share), "It is positive at every other w"
        ),
    )


@claim("fig7", "At n = 2049 and m = 1024, so p = 1, the variance of PBM is least at w = 1.")
def fig7() -> Evidence:
    return _least_at_one(2049)


@claim("fig8", "At n = 2560 and m = 1024, so p = 512, the variance of PBM is least at w = 1.")
def fig8() -> Evidence:
    return _least_at_one(2560)


@claim("fig9", "At n = 3071 and m = 1024, so p = 1023, the variance of PBM is least at w = 1.")
def fig9() -> Evidence:
    return _least_at_one(3071)


@claim("fig10", "At n = 3072 and m = 1024, so p = m, the variance of PBM is the same for every w.")
def fig10() -> Evidence:
    by_eq13 = 3072**2 * truncated_variance(1024, 3072, 3, sympy.Rational(1, 1024), 3)
    return identity(
        by_eq13, symbolic.variance(PartialBatch(1024, w), 3072), what="Against Eq 13, which has no w"
    )
