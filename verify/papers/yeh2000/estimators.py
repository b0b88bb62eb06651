"""The estimators of §2.1 and §4.1, as functions of the data."""

from functools import partial
from typing import Any

import sympy

from .... import symbolic
from ....core import DBM, IID, NBM, PartialBatch
from ....core.parameters import symbol
from ....numeric.published.yeh2000 import Cells, dbm
from ....symbolic import b, m, p
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, identity, together
from ...induction.definitions import definition
from ...induction.sums import P, Y, summed
from ...induction.trial import Trial, by_running
from .._batching import observations, same_forms
from . import _invariant
from ._invariant import c

_WHOLE_BATCHES = [(size, count) for size in (1, 2, 3) for count in (2, 3, 4)]
_DYNAMIC = [(k, n) for k in (2, 3) for n in (3, 5, 8, 9, 11, 14)]
_DYNAMIC_SCOPE = "the cells of Steps 1–5 at k = 2, 3 and n = 3, 5, 8, 9, 11, 14"


def batch_mean(y: Any, i: int, m: int) -> Any:
    """Eq 2."""
    return sum(y[(i - 1) * m + k - 1] for k in range(1, m + 1)) / m


def nonoverlapping(y: Any, m: int) -> Any:
    """n times Eq 1."""
    n, b = len(y), len(y) // m
    return m * sum((batch_mean(y, i, m) - sum(y) / n) ** 2 for i in range(1, b + 1)) / (b - 1)


def _any_batch_mean(i: Any) -> Any:
    """Eq 2, for any data and m."""
    return summed(lambda k: Y((i - 1) * m + k), 1, m) / m


@claim("eq1", "For n = bm, Eq 1 is the nonoverlapping batch-means estimator, NBM(m)/n.")
def eq1() -> Evidence:
    rows = ((partial(nonoverlapping, m=m), NBM(m), b * m) for m, b in _WHOLE_BATCHES)

    def any_sizes(trial: Trial) -> None:
        printed = m * summed(lambda i: (_any_batch_mean(i) - P(b * m) / (b * m)) ** 2, 1, b) / (b - 1)
        trial.equal(printed, definition(trial, NBM(m), b * m, b), "Eq 1")

    return confirmed(
        by_running("Equal to the definition for all data, and every m and b ≥ 2", any_sizes),
        same_forms("m = 1…3 and b = 2…4", rows),
    )


@claim("eq2", "The batches of Eq 2 share out the n = bm observations, so their means average to Ȳ.")
def eq2() -> Evidence:
    def any_sizes(trial: Trial) -> None:
        trial.equal(summed(_any_batch_mean, 1, b) / b, summed(Y, 1, b * m) / (b * m), "their average")

    return by_running("The sums telescope, for all data and every m and b", any_sizes)


@claim("eq3", "Eq 1 is a quadratic form ΣΣq(i, j)·Yᵢ·Yⱼ with constant coefficients.")
def eq3() -> Evidence:
    def row(m: int, b: int) -> tuple[str, Any, Any]:
        y = sympy.Matrix(sympy.symbols(f"y:{b * m}"))
        form = y.dot(symbolic.quadratic_form(NBM(m), b * m) * y)
        return f"m = {m}, b = {b}", sympy.expand(form), sympy.expand(nonoverlapping(y.flat(), m))

    # Eq 4 is constant on each pair of batches, so the double sum needs only the batches' sums S.
    r, s = sympy.symbols("r s", integer=True)
    S: Any = sympy.IndexedBase("S", real=True)
    Sum: Any = sympy.Sum
    q = (sympy.KroneckerDelta(r, s) * b - 1) / ((b * m) ** 2 * (b - 1))
    eq1 = Sum((S[r] / m - Sum(S[s], (s, 1, b)) / (b * m)) ** 2, (r, 1, b)) / (b * (b - 1))
    return confirmed(
        identity(Sum(q * S[r] * S[s], (r, 1, b), (s, 1, b)), eq1, b >= 2, "For all data, with the q of Eq 4"),
        cases("symbolic data, for (m, b) = (1, 2), (2, 3)", (row(1, 2), row(2, 3))),
    )


@claim(
    "eq8",
    "The truncated estimator TBM is DBM(k, w=None)/n: batch means on the b full batches.",
    note="The text after it has Ȳ of km observations, for bm.",
)
def eq8() -> Evidence:
    def any_state(trial: Trial) -> None:
        cells = _invariant.state(trial)
        full = c if trial.decide(p >= m) else c - 1
        if trial.decide(full >= 2):
            trial.equal(
                trial.call(cells.truncated).formula, definition(trial, NBM(m), _invariant.n, full), "Eq 8"
            )

    rows = ((partial(dbm, k=k, w=None), DBM(k, None), n) for k, n in _DYNAMIC)
    return confirmed(
        together(_invariant.induction(), by_running("On those cells Eq 8 is NBM(m)", any_state)),
        same_forms(_DYNAMIC_SCOPE, rows),
    )


@claim("eq10", "The partial-batch estimator PBM is DBM(k, w)/n. At p = m it is Eq 8, for every w.")
def eq10() -> Evidence:
    weights = (0, sympy.S.Half, 1, 2)
    rows = ((partial(dbm, k=k, w=w), DBM(k, w), n) for w in weights for k, n in ((2, 3), (2, 11), (3, 8)))
    y = observations(24)
    w = symbol("w")

    def any_state(trial: Trial) -> None:
        cells = _invariant.state(trial)
        trial.assume(c >= 2)
        trial.lemmas[Cells.weight] = lambda *_: trial.number((p / m) ** w)
        found = trial.call(cells.partial, w).formula
        trial.equal(found, definition(trial, PartialBatch(m, w), _invariant.n, c - 1), "Eq 10")
        trial.equal(found.xreplace({p: m}), definition(trial, NBM(m), c * m, c), "Eq 10 at p = m")

    return confirmed(
        together(
            _invariant.induction(),
            by_running(
                "On those cells Eq 10 is PartialBatch(m, w) for every w, and NBM(m) at p = m", any_state
            ),
        ),
        same_forms("w = 0, 1/2, 1, 2, at (k, n) = (2, 3), (2, 11), (3, 8)", rows),
        cases("p = m, at k = 2 and n = 24", ((f"w = {w}", dbm(y, 2, w), dbm(y, 2, None)) for w in weights)),
    )


@claim("sec4.2", "For i.i.d. data TBM is unbiased, and so is PBM for every w.")
def unbiased() -> Evidence:
    variance = sympy.Symbol("R0", positive=True)
    process, n = IID(variance, kurtosis=symbol("kappa")), b * m + p
    return together(
        identity(variance, symbolic.mean(NBM(m), n, process), [b >= 2, p < m], "TBM"),
        identity(variance, symbolic.mean(PartialBatch(m, symbol("w")), n, process), p < m, "PBM"),
    )
