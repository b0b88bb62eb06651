"""Eq 9 and 14–18: what holds as the batches grow."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy

from .... import symbolic
from ....core import AR1, IID, MA1, NBM, OBM, Estimator, PartialBatch, Process, Stationary
from ....core.parameters import symbol
from ....numeric.published.yeh2000 import steps
from ....symbolic import b, k, m, p
from ...claim import claim, shared
from ...evidence import Evidence, cases, confirmed, identity, inequality, limited, together, within
from ...induction.trial import Trial, by_running
from . import _invariant

_PROCESSES = (IID(sympy.Symbol("R0", positive=True), symbol("kappa")), MA1(0.5), Stationary([3, 2, 1]))
_SCOPE = "i.i.d. data of any variance and kurtosis, MA1(0.5) and Stationary([3, 2, 1])"
_DEPENDENT = AR1(0.5)
_SIZES = (16, 64, 256)


def bound(b: Any) -> Any:
    """The bracket in Eq 16 at b = k, and in Eq 17 at b = 2k."""
    return 3 - (b - 3) / (b - 1)


@claim("eq9", "As n grows, Var(Ȳ) of all n observations over that of the first bm tends to bm/n.", "checked")
def eq9() -> Evidence:
    def ratio(process: Process, quarters: int) -> Any:
        full = symbolic.variance_of_mean(process, 4 * b * m)
        longer = symbolic.variance_of_mean(process, (4 * b + quarters) * m)
        return symbolic.limit(longer / full, m), symbolic.limit(longer, m)

    processes = (_DEPENDENT, *_PROCESSES)
    rows = (
        (f"{process!r}, p/m = {q}/4", (1, symbolic.tavc(process)), ratio(process, q))
        for process in processes
        for q in (1, 2, 3)
    )
    return cases(
        f"the limit for every b, with a partial batch of 1/4, 1/2 or 3/4, for {_DEPENDENT!r}, {_SCOPE}", rows
    )


def _approximation(estimator: Estimator, n: int, process: Process) -> Any:
    """Eq 14 or 15, on our scale. Σq² is half the variance for i.i.d. standard normal data."""
    return symbolic.tavc(process) ** 2 * symbolic.variance(estimator, n)


def _is_exact_without_correlation(kind: Any) -> Evidence:
    def row(m: int, n: int) -> tuple[str, Any, Any]:
        squares = (symbolic.quadratic_form(kind(m), n) ** 2).trace()
        return f"m = {m}, n = {n}", 2 * 5**2 * squares, symbolic.variance(kind(m), n, IID(5))

    return cases(
        "i.i.d. normal data, at m = 2…4 and b = 2…4", (row(m, b * m) for m in (2, 3, 4) for b in (2, 3, 4))
    )


def _comes_close(what: str, runs: list[tuple[Any, int]]) -> Evidence:
    """A batch mean's variance is off by the share γ₁/(γ₀m), and so its square by about twice that."""
    share = symbolic.weighted_autocovariance(_DEPENDENT) / symbolic.tavc(_DEPENDENT)

    def rows() -> Iterator[tuple[str, Any, Any, Any]]:
        for estimator, n in runs:
            ratio = symbolic.variance(estimator, n, _DEPENDENT) / _approximation(estimator, n, _DEPENDENT)
            yield f"{estimator!r}, n = {n}, in units of itself,", 1, ratio, 3 * share / estimator.m

    return within(f"{what} on {_DEPENDENT!r} at m = 16, 64, 256, to a relative error of 3γ₁/(γ₀m)", rows())


@claim("eq14", "The variance of OBM is about 2R₀²γ₀²·ΣΣq(i, j)².", "reproduced")
def eq14() -> Evidence:
    return together(
        _is_exact_without_correlation(OBM), _comes_close("n = 8m", [(OBM(m), 8 * m) for m in _SIZES])
    )


@claim(
    "eq15",
    "The variance of NBM is about 2R₀²γ₀²·ΣΣq(i, j)², and so is that of PBM.",
    "reproduced",
    note="For PBM on dependent data the partial batch must be long too. It fails for p = 1.",
)
def eq15() -> Evidence:
    return limited(
        together(
            _is_exact_without_correlation(NBM),
            _comes_close("NBM with n = 8m", [(NBM(m), 8 * m) for m in _SIZES]),
            _comes_close("PBM with n = 8.5m", [(PartialBatch(m), 8 * m + m // 2) for m in _SIZES]),
        ),
        "for PBM with p = 1",
        _comes_close("PBM with n = 8m + 1", [(PartialBatch(256), 8 * 256 + 1)]),
    )


@shared
def _scaled_variance(process: Process) -> Any:
    """The limit of n²b·Var(TBM)/(R₀γ₀)² as m grows. On our scale TBM does not depend on the partial batch."""
    limit = sympy.cancel(symbolic.limit(symbolic.variance(NBM(m), b * m, process), m))
    return b * limit / symbolic.tavc(process) ** 2


def _limit_of_eq13() -> Evidence:
    """The paper's argument. Eq 13 is derived anew, for batch means of the variance v and the kurtosis α."""
    v, sigma2 = sympy.symbols("v sigma2", positive=True)
    alpha = symbol("kappa")
    scaled = b * m**2 * symbolic.variance(NBM(1), b, IID(v, alpha))  # n²b·Var(TBM)
    limit = sympy.factor(scaled.subs(v, sigma2 / m)).subs(alpha, 3)  # a polynomial in mv and α is continuous
    return identity(sigma2**2 * bound(b), limit, b >= 2, "At each b, Eq 13 as mv → R₀γ₀ = sigma2 and α → 3")


def _extreme(at: Any, relation: Any, length: Callable[[Any, Any], Any]) -> Evidence:
    """The limit at each b is bound(b), the bound at `at` is the extreme, and each m has that b at n = `length`."""
    c, n = _invariant.c, _invariant.n

    def passes(trial: Trial) -> None:
        trial.assume(_invariant.bounds(c, m, p), m >= 2)
        full = trial.attribute(_invariant.state(trial), "b")
        trial.require((full >= k) & (full <= 2 * k), "k ≤ b ≤ 2k")
        trial.require(sympy.Ne(n, length(k, m)) | sympy.Eq(full, at), "b is extreme there")
        trial.require((k * m < length(k, m)) & (length(k, m) <= 2 * k * m), "the batch size there is m")

    def visited(size: int, batch: int) -> Any:
        *_, cells = steps([0.0] * length(size, batch), size)
        return cells.b, cells.m, cells.n

    limits = ((repr(process), bound(b), _scaled_variance(process)) for process in _PROCESSES)
    runs = (
        (f"k = {s}, m = {d}", (at.subs(k, s), d, length(s, d)), visited(s, d))
        for s in (2, 3, 8)
        for d in (2, 16)
    )
    return confirmed(
        together(
            _limit_of_eq13(),
            inequality(
                relation(bound(b), bound(at)), [k >= 2, k <= b, b <= 2 * k], f"It is extreme at b = {at}"
            ),
            _invariant.induction(),
            by_running(
                f"So k ≤ b ≤ 2k, and each batch size m ≥ 2 has b = {at} at n = {length(k, m)}", passes
            ),
        ),
        cases(f"the limit at each b, from the exact variance for {_SCOPE}", limits),
        cases("the steps' own b, for k = 2, 3, 8 and m = 2, 16", runs),
    )


@claim(
    "eq16",
    "As α → 3 and mv → R₀γ₀, Eq 13 implies that the lim sup of n²b·Var(TBM) is R₀²γ₀²(3 − (k − 3)/(k − 1)).",
    note="It needs k ≥ 2. With k = 1 there is often only one full batch, and TBM has no value.",
)
def eq16() -> Evidence:
    return _extreme(k, sympy.Le, lambda k, m: k * m + 1)


@claim(
    "eq17",
    "As α → 3 and mv → R₀γ₀, Eq 13 implies that the lim inf of n²b·Var(TBM) is R₀²γ₀²(3 − (2k − 3)/(2k − 1)).",
)
def eq17() -> Evidence:
    return _extreme(2 * k, sympy.Ge, lambda k, m: 2 * k * m)


@claim("eq18", "If b grows too, n²b·Var(NBM) tends to 2R₀²γ₀², as Eq 16 and 17 do when k grows.", "checked")
def eq18() -> Evidence:
    rows = ((repr(process), 2, symbolic.limit(_scaled_variance(process), b)) for process in _PROCESSES)
    return together(
        cases(f"the limit in m and then b, for {_SCOPE}", rows),
        identity(
            [symbolic.limit(bound(at), k) for at in (k, 2 * k)], [2, 2], what="The limits of the two bounds"
        ),
    )
