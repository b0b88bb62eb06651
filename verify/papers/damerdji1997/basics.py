"""§1–2: the limit theorem, the budget, sample means and sums of squares."""

from typing import Any

import sympy

from .... import symbolic
from ....core import AR1, MA1, SampleVariance
from ....core.parameters import symbol
from ....numeric import published
from ....symbolic import i, n
from ...claim import claim
from ...efficiency import budget_factor
from ...evidence import Evidence, cases, confirmed, identity, inequality
from .._procedures import computes, expanded, unknowns
from . import _runs
from ._totals import total

L, new = sympy.symbols("L L_new", real=True)
q = sympy.Symbol("q", integer=True, positive=True)

_PROCESSES = (AR1(0.9), AR1(-0.5), MA1(symbol("theta")))
_SCOPE = "AR1(0.9), AR1(-0.5) and every MA1"


def _limit_in_n(expression: Any) -> Any:
    return sympy.limit_seq(sympy.expand(expression), n)


def _limiting_variance(process: Any) -> Any:
    return _limit_in_n(symbolic.variance_of_mean(process, n))


@claim("eq1", "The variance of √n·(α(n) − α) tends to σ², the sum of the covariances at all lags.", "checked")
def limiting_variance() -> Evidence:
    def row(process: Any) -> tuple[str, Any, Any]:
        # SymPy does not sum a Piecewise to infinity. From lag 2 on, each process has one formula.
        tail: Any = sympy.summation(symbolic.autocovariance(process, q + 1), (q, 1, sympy.oo))
        lags = symbolic.autocovariance(process, 1) + tail
        summed = symbolic.autocovariance(process, 0) + 2 * lags
        return repr(process), summed, _limiting_variance(process)

    return cases(f"{_SCOPE}, whose means are normal at every n", map(row, _PROCESSES))


@claim(
    "budget",
    "If Eq 1 holds, then on a budget of c the error of the mean times √c has the limiting scale √(s + v)·σ.",
)
def budget() -> Evidence:
    s, v = sympy.symbols("s v", positive=True)
    spare = sympy.Symbol("u", nonnegative=True)
    c = (s + v) * (n + spare)  # with 0 ≤ u < 1, this buys just n observations
    gap = sympy.Le(abs(c / n - budget_factor(s, v) ** 2), (s + v) / n, evaluate=False)
    return inequality(gap, spare < 1, "It is √(c/n) times that of Eq 1, and c/n is within (s + v)/n of s + v")


def _mean(procedure: Any) -> Evidence:
    rows = (
        (f"q = {size}", expanded(procedure(y)), sum(y) / size) for size in (1, 2, 5) for y in [unknowns(size)]
    )
    return confirmed(_runs.of_mean(procedure).proof, cases("all data, q = 1, 2, 5", rows))


@claim("sum.1", "Procedure sum.1 returns the mean (Eq 2).")
def first_sum() -> Evidence:
    return _mean(published.sum_1)


@claim("sum.2", "Procedure sum.2 returns the mean (Eq 2).")
def second_sum() -> Evidence:
    return _mean(published.sum_2)


def _sum_of_squares(procedure: Any) -> Evidence:
    sizes = [(SampleVariance(), size) for size in (2, 3, 6)]
    ours = computes("q = 2, 3, 6", lambda y, _: procedure(y) / (len(y) - 1), sizes)
    return confirmed(_runs.of_squares(procedure).proof, ours)


@claim("var.1", "Procedure var.1 returns S, the sum of squared deviations (Eq 3).")
def two_pass() -> Evidence:
    return _sum_of_squares(published.var_1)


@claim("var.2", "Procedure var.2 returns S in one pass.")
def one_pass() -> Evidence:
    return _sum_of_squares(published.var_2)


@claim("var-textbook", "The textbook algorithm returns S in exact arithmetic.")
def textbook() -> Evidence:
    return _sum_of_squares(published.var_textbook)


@claim("eq4", "Σ(Lᵢ − L̄)² = ΣLᵢ² − (ΣLᵢ)²/q.")
def raw_sums() -> Evidence:
    mean = total(L, [L], q) / q
    return identity(total(L**2, [L], q) - total(L, [L], q) ** 2 / q, total((L - mean) ** 2, [L], q))


@claim("eq5", "S(i) = S(i − 1) + (i − 1)/i·(Lᵢ − L̄(i − 1))².")
def hanson() -> Evidence:
    before, after = total(L, [L], i - 1) / (i - 1), total(L, [L], i - 1, [new]) / i
    printed = total((L - before) ** 2, [L], i - 1) + (i - 1) / i * (new - before) ** 2
    return identity(printed, total((L - after) ** 2, [L], i - 1, [new]), where=i >= 2)
