"""The steps of §3 for an unknown weight function, and for every m, k and n.

They start from the term by which the symbolic layer defines each estimator, with the unknown for its weight.
"""

from dataclasses import replace
from typing import Any

import sympy

from ....core import Area, CvM, Polynomial
from ....symbolic import m
from ....symbolic.forms.entries import Setting, terms
from ....symbolic.forms.terms import K, Term
from ...claim import shared
from ...evidence import Evidence, identity, together
from ...induction.definitions import linear, value
from ...induction.sums import P, Y, summed
from ...induction.trial import Trial, by_running

k = sympy.Symbol("k", integer=True, nonnegative=True)
f: Any = sympy.Function("f", real=True)  # f(k) is the weight at k/m
Sum: Any = sympy.Sum
_i, _j = sympy.symbols("i j", integer=True)


def one_batch(kind: Any) -> Term:
    (term,) = terms(kind(m, Polynomial([1])), Setting(m))
    return replace(term, weight=term.weight * f(K))


def covariance(first: Any, second: Any) -> Any:
    """Of two linear forms in i.i.d. data of variance 1, for which Cov(P(a), P(b)) = min(a, b)."""
    left, right = (
        {sums.args[0]: sympy.expand(form).coeff(sums) for sums in form.atoms(P)} for form in (first, second)
    )
    return sympy.Add(*(x * y * sympy.Min(a, b) for a, x in left.items() for b, y in right.items()))


def bridge(start: Any, at: Any) -> Any:
    """The form that CvM squares at the place `at`, in the batch that follows `start` observations."""
    term = one_batch(CvM)
    return linear(term, term.left, start, at)


def _by_parts(trial: Trial) -> None:
    def h(j: Any) -> Any:
        return summed(lambda l: l * f(l) / m, 1, m) - summed(f, j, m)

    trial.equal(summed(lambda j: h(j) * Y(j), 1, m) ** 2 / m**3, value(one_batch(Area)), "the area")


@shared
def kernel() -> Evidence:
    return by_running(
        "Summing by parts, one batch's area is (Σh·Y)²/m³ for all data, weights and m", _by_parts
    )


def areas_covary(lag: Any) -> Evidence:
    """The covariance of the two linear forms, of which Lemma 1 takes twice the square."""
    h: Any = sympy.Function("h", real=True)
    pairs = Sum(h(_i) * h(_j) * sympy.KroneckerDelta(_i, lag + _j), (_i, 1, m), (_j, 1, m))
    printed = sympy.Piecewise((Sum(h(_i) * h(_i - lag), (_i, lag + 1, m)), lag < m), (0, True))
    return together(kernel(), identity(printed, pairs, what=f"For any h, its covariance at the lag {lag}"))


@shared
def variance_from_lags() -> Evidence:
    """Batches m or more apart share no observation, so their covariance is 0."""
    R: Any = sympy.Function("R", real=True)
    N = sympy.Symbol("N", integer=True, positive=True)
    pairs = Sum(R(abs(_i - _j)), (_i, 1, N), (_j, 1, N)) / N

    def lags(first: Any, last: Any) -> Any:
        return 2 * Sum((1 - _i / N) * R(_i), (_i, first, last))

    what = "For N = n − m + 1 batches and any covariances R, it leaves out just the lags m…N, where R is 0"
    return identity(R(0) + lags(1, m - 1), pairs - lags(m, N), m - 1 <= N, what)
