"""§3–4: nonoverlapping and overlapping batch means."""

import math
from fractions import Fraction
from typing import Any

import sympy

from .... import symbolic
from ....core import AR1, NBM, OBM
from ....numeric import published
from ....numeric.published.overlapping import obm_step
from ....symbolic import k, m, n
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, identity, limited, within
from .._batching import batch_sums
from .._procedures import X, computes, expanded, unknowns
from . import _runs
from ._totals import total

Y, new, grand, psi = sympy.symbols("Y Y_new Ybar Psi", real=True)
r = sympy.Symbol("r", integer=True, positive=True)


def _is_nbm(procedure: Any) -> Evidence:
    sizes = [(NBM(size), batches * size) for size, batches in ((1, 2), (2, 3), (3, 2))]
    ours = computes("(m, k) = (1, 2), (2, 3), (3, 2)", lambda y, estimator: procedure(y, estimator.m), sizes)
    return confirmed(_runs.of_batch_means(procedure).proof, ours)


def _is_obm(procedure: Any, run: _runs.Run | None = None) -> Evidence:
    sizes = [(OBM(size, unbiased=False), length) for size, length in ((1, 3), (2, 7), (4, 5))]
    ours = computes("(m, n) = (1, 3), (2, 7), (4, 5)", lambda y, estimator: procedure(y, estimator.m), sizes)
    return confirmed((run or _runs.of_overlapping(procedure)).proof, ours)


@claim("eq6", "Two passes compute the batch means estimator.")
def nbm_two_pass() -> Evidence:
    return _is_nbm(published.nbm_two_pass)


@claim("eq7", "Eq 6 equals n/(k − 1)·(ΣȲⱼ²/k − Ȳ²), when n = km.")
def nbm_raw_sums() -> Evidence:
    mean = total(Y, [Y], k) / k
    printed = k * m / (k - 1) * (total(Y**2, [Y], k) / k - mean**2)
    return identity(printed, m / (k - 1) * total((Y - mean) ** 2, [Y], k), where=k >= 2)


@claim("nbm-textbook", "The textbook procedure computes Eq 6 in exact arithmetic.")
def nbm_textbook() -> Evidence:
    return _is_nbm(published.nbm_textbook)


@claim("nbm-one-pass", "var.2 on the batch means computes Eq 6 in one pass.")
def nbm_one_pass() -> Evidence:
    means = [Fraction(total, 2) for total in batch_sums(X, 2)]
    by_var_2 = ("m = 2", published.nbm_one_pass(X, 2), 2 * published.var_2(means) / (len(means) - 1))
    return confirmed(_is_nbm(published.nbm_one_pass), cases("var.2 itself, on one series", [by_var_2]))


@claim("eq8", "Two passes compute the overlapping batch means estimator, with the divisor n − m + 1.")
def obm_two_pass() -> Evidence:
    return _is_obm(published.obm_two_pass)


@claim(
    "eq9",
    "Eq 9 approximates Eq 8: they differ by m/(n − m + 1)·Ȳ·(2Σ(Ȳⱼ − Ȳ) − (m − 1)Ȳ), which is 0 if Ȳ = 0.",
    note="The difference grows as the square of the data's level. On 1, 3, 2, 6, 4, 8, 5, 3 with 100 added "
    "and m = 2, Eq 9 gives −2966.4 where Eq 8 gives 5. Centre the data first.",
)
def obm_raw_sums() -> Evidence:
    batches = n - m + 1
    eq8 = m / batches * total((Y - grand) ** 2, [Y], batches)
    eq9 = m / batches * (total(Y**2, [Y], batches) - n * grand**2)
    gap = m / batches * grand * (2 * total(Y - grand, [Y], batches) - (m - 1) * grand)
    raised = [value + 100 for value in X]
    row = (
        "1, 3, 2, 6, 4, 8, 5, 3 plus 100",
        published.obm_textbook(raised, 2),
        published.obm_two_pass(raised, 2),
    )
    y = unknowns(5)
    means, mean = [total / 2 for total in batch_sums(y, 2, shift=1)], sum(y) / 5
    printed = [sum(x**2 for x in means) - 5 * mean**2, sum((x - mean) ** 2 for x in means)]
    ours = [expanded(procedure(y, 2)) for procedure in (published.obm_textbook, published.obm_two_pass)]
    return limited(
        confirmed(
            identity(eq9, eq8 + gap, where=n > m),
            cases(
                "the two procedures, on all data",
                [("m = 2, n = 5", [expanded(x / 2) for x in printed], ours)],
            ),
        ),
        "as an approximation far from 0",
        cases("m = 2", [row]),
    )


@claim("obm-textbook", "The textbook procedure computes Eq 8 on data whose mean is 0.")
def obm_textbook() -> Evidence:
    def on_centred_data(y: list[Any], size: int) -> Any:
        return published.obm_textbook([value - sum(y) / len(y) for value in y], size)

    return _is_obm(on_centred_data, _runs.of_textbook_overlapping(published.obm_textbook))


@claim("psi", "Ψ(r), the change in the grand mean, is (Xᵣ₊₁ − Ȳ₀,ᵣ)/(r + 1).")
def change_of_mean() -> Evidence:
    before = total(Y, [Y], r) / r
    return identity((new - before) / (r + 1), total(Y, [Y], r, [new]) / (r + 1) - before)


def _recursion(power: int) -> Evidence:
    """The step of Λ (power 1) or Δ (power 2). The grand mean moves by Ψ, and one batch mean is new."""
    batches = r - m + 1
    big_lambda, big_delta = (total((Y - grand) ** p, [Y], batches) for p in (1, 2))
    next_delta, next_lambda = obm_step(big_delta, big_lambda, r - m + 2, psi, new - grand)
    derived = total((Y - grand - psi) ** power, [Y], batches, [new])
    return identity(next_delta if power == 2 else next_lambda, derived, where=r >= m)


@claim("eq10", "The recursion gives Δ(r + 1), the sum of the batch means' squared deviations.")
def delta_recursion() -> Evidence:
    return _recursion(2)


@claim("eq11", "The recursion gives Λ(r + 1), the sum of the batch means' deviations.")
def lambda_recursion() -> Evidence:
    return _recursion(1)


@claim("obm-one-pass", "The one-pass procedure computes Eq 8.")
def obm_one_pass() -> Evidence:
    return _is_obm(published.obm_one_pass)


@claim(
    "batch-size", "For NBM and OBM, the batch size of least mean squared error is c·n^(1/3).", "reproduced"
)
def best_batch_size() -> Evidence:
    process = AR1(0.5)
    ratio = symbolic.weighted_autocovariance(process) / symbolic.tavc(process)

    def row(family: Any, size: int) -> tuple[str, float, float, float]:
        # c³ comes from minimising the leading terms: a squared bias in 1/m², and a variance in m/n.
        cube = 2 * (symbolic.bias_constant(family) * ratio) ** 2 / symbolic.variance_constant(family)
        printed = float(cube * size) ** (1 / 3)
        middle, step = round(printed), round(printed / 10)
        below, at, above = (
            float(symbolic.mse(family(middle + side * step), size, process, digits=12)) for side in (-1, 0, 1)
        )
        curvature = below - 2 * at + above
        lowest = middle + step * (below - above) / (2 * curvature) if curvature > 0 else math.inf
        return f"{family.__name__}, n = {size}", printed, lowest, step / 2

    rows = (row(family, size) for family in (NBM, OBM) for size in (8_000, 64_000))
    return within(
        "about 5%, against the lowest point of the parabola through the exact MSE there and 10% to either "
        "side, for AR1(0.5) and n = 8,000 and 64,000",
        rows,
    )
