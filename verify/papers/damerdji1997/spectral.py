"""§5.1–5.2: the spectral and partial-sum estimators."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from ....core import BARTLETT, OBM, QUADRATIC, PartialSum, Spectral, Window
from ....numeric import published
from ....numeric.published.spectral import partial_sum_step
from ....symbolic import k, m, n
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, facts, identity, limited, together
from ...induction.definitions import definition
from ...induction.sums import summed
from ...induction.trial import Trial, by_running
from .._procedures import computes, defined, expanded, unknowns
from . import _runs
from ._totals import total

frequency = sympy.Symbol("lambda", real=True)

# The two windows that the paper names, as w(q) for the batch size m.
WINDOWS = {BARTLETT: lambda q, m: 1 - sympy.Abs(q) / m, QUADRATIC: lambda q, m: 1 - sympy.S(q) ** 2 / m**2}


def centred(y: Sequence[Any]) -> list[Any]:
    mean = sympy.Add(*y) / len(y)
    return [value - mean for value in y]


def autocovariance(z: Sequence[Any], q: int) -> Any:
    """Eq 13, on centred data."""
    return sympy.Add(*(z[r] * z[r + abs(q)] for r in range(len(z) - abs(q)))) / len(z)


def _alpha(window: Window, size: Any, length: Any, at: Any = 0) -> Any:
    """α(k, λ) for k = `length`."""

    def w(q: Any) -> Any:
        return sympy.Piecewise((WINDOWS[window](q, size), q < size), (0, True)) * sympy.cos(q * at)

    return length**2 * (w(length - 1) - 2 * w(length) + w(length + 1))


def _end_effects(y: Sequence[Any], size: int, window: Window, at: Any = 0) -> Any:
    """The terms for the batches that the partial sum leaves out, cut off at the two ends of the data."""
    z, n = centred(y), len(y)
    terms = (
        _alpha(window, size, length, at) * (sympy.Add(*z[max(j, 0) : j + length]) / length) ** 2
        for length in range(1, size + 1)
        for j in (*range(1 - length, 0), *range(n - size + 1, n))
    )
    return sympy.Add(*terms) / n


@claim(
    "eq12",
    "The spectral estimator weights the sample covariances of Eq 13, at the lags below m.",
    note="Eq 13 needs |q| at a negative lag. The window 1 − q²/m², there called a Parzen window, is "
    "QUADRATIC here. It can give a negative estimate.",
)
def lag_window() -> Evidence:
    def printed(y: list[Any], estimator: Any) -> Any:
        w, z, size = WINDOWS[estimator.window], centred(y), estimator.m
        return sum(w(q, size) * autocovariance(z, q) for q in range(1 - size, size))

    def both_windows(trial: Trial) -> None:
        for window, w in WINDOWS.items():
            # The sums over the lags run upward from 1, so the index itself is its absolute value.
            weights = _runs.eq12(lambda q, w=w: w(q, m).replace(sympy.Abs, lambda lag: lag))
            trial.equal(weights, definition(trial, Spectral(m, window), n), "Eq 12")

    sizes = [
        (Spectral(size, window), length) for window in WINDOWS for size, length in ((1, 3), (4, 4), (3, 6))
    ]
    alternating = defined(Spectral(2, QUADRATIC), [1, -1] * 4)
    return limited(
        confirmed(
            by_running(
                "It is Spectral(m, window) for both windows, all data, and every m and n", both_windows
            ),
            computes("(m, n) = (1, 3), (4, 4), (3, 6)", printed, sizes),
        ),
        "to be at least 0",
        facts(
            "one series", [(f"±1 in turn, with 1 − q²/m² and m = 2, giving {alternating}", alternating >= 0)]
        ),
    )


def _is_windowed(kind: Any, procedure: Any) -> Evidence:
    sizes = [(kind(size, window), n) for window in Window for size, n in ((1, 3), (3, 4), (4, 7))]
    scope = "four windows, (m, n) = (1, 3), (3, 4), (4, 7)"
    return computes(scope, lambda y, estimator: procedure(y, estimator.m, estimator.window), sizes)


@claim("spectral-two-pass", "Two passes compute Eq 12 as γ(0) + Σ2w(q)·γ(q).")
def two_pass() -> Evidence:
    procedure = published.spectral_two_pass
    return confirmed(_runs.of_spectral(procedure).proof, _is_windowed(Spectral, procedure))


@claim(
    "obm-is-bartlett", "OBM is the spectral estimator with Bartlett's window, but for end effects.", "checked"
)
def obm_is_bartlett() -> Evidence:
    def row(size: int, n: int) -> tuple[str, Any, Any]:
        y = unknowns(n)
        obm = defined(OBM(size, unbiased=False), y) * (n - size + 1) / n
        whole = expanded(obm + _end_effects(y, size, BARTLETT))
        return f"m = {size}, n = {n}", whole, defined(Spectral(size), y)

    scope = "all data, m = 2…4 and n = 5, 7, with the divisor n and the batches that the two ends cut short"
    return cases(scope, (row(size, n) for size in (2, 3, 4) for n in (5, 7)))


@claim(
    "partial-sum",
    "The sum of α(k, λ)·(Ȳⱼ,ₖ − Ȳ)²/n is the spectral estimator at the frequency λ, but for end effects.",
    "checked",
    note="As given j runs to n − 1, which takes observations past the last. We stop at n − m, as the paper's "
    "recursion does.",
)
def partial_sum() -> Evidence:
    def rows() -> Iterator[tuple[str, Any, Any]]:
        for window in WINDOWS:
            for size, length in ((2, 4), (3, 5), (4, 5)):
                y = unknowns(length)
                inner = published.partial_sum_two_pass(y, size, window, frequency)
                whole = expanded(inner + _end_effects(y, size, window, frequency))
                spectral = expanded(published.spectral_two_pass(y, size, window, frequency))
                yield f"{window}, m = {size}, n = {length}", whole, spectral

    scope = "all data and all λ, both windows, m = 2…4 and n = 4 or 5, adding the batches at the two ends"
    return together(cases(scope, rows()), _is_windowed(PartialSum, published.partial_sum_two_pass))


@claim("partial-sum/alpha", "For Bartlett's window, α(m) = m, and α(k) = 0 for k < m.")
def bartlett_alpha() -> Evidence:
    return together(
        identity(m, _alpha(BARTLETT, m, m), what="At m"),
        identity(0, _alpha(BARTLETT, m, k), where=k < m, what="Below m"),
    )


@claim("partial-sum/obm", "With Bartlett's window the partial sum is OBM, with n for n − m + 1.")
def bartlett_is_obm() -> Evidence:
    def printed(y: list[Any], estimator: Any) -> Any:
        return published.partial_sum_two_pass(y, estimator.m) * len(y) / (len(y) - estimator.m + 1)

    def last_term(trial: Trial) -> None:
        weight = sympy.factor(_alpha(BARTLETT, m, m).replace(sympy.Abs, lambda lag: lag))
        total = summed(lambda j: weight * (_runs.batch(j, m) - _runs.batch(0, n)) ** 2, 0, n - m)
        trial.equal(total / (n - m + 1), definition(trial, OBM(m, unbiased=False), n), "the partial sum")

    sizes = [(OBM(size, unbiased=False), length) for size, length in ((1, 3), (2, 5), (4, 7))]
    return confirmed(
        together(
            identity(0, _alpha(BARTLETT, m, k), where=k < m, what="The weights below m, against 0"),
            by_running("The terms at k = m sum to OBM, for all data and every m and n", last_term),
        ),
        computes("(m, n) = (1, 3), (2, 5), (4, 7)", printed, sizes),
    )


@claim(
    "partial-sum/recursion", "The two recursions give (r + 1)·V(r + 1) and Υ(r + 1), for any weights α(k)."
)
def recursion() -> Evidence:
    Y, new, grand, psi, a = sympy.symbols("Y Y_new Ybar Psi alpha", real=True)
    r = sympy.Symbol("r", integer=True, positive=True)
    starts = r - m + 1
    upsilon, scaled = (a * total((Y - grand) ** p, [Y], starts) for p in (1, 2))
    printed = partial_sum_step(
        scaled, upsilon, (r - m + 2) * a, psi, a * (new - grand), a * (new - grand) ** 2
    )
    derived = [a * total((Y - grand - psi) ** p, [Y], starts, [new]) for p in (2, 1)]
    what = "Both sides are sums over k, and for each term"
    return identity(sympy.Matrix(printed), sympy.Matrix(derived), where=r >= m, what=what)


@claim("partial-sum/one-pass", "The one-pass procedure computes the partial sum, at any frequency.")
def one_pass() -> Evidence:
    def row(window: Window) -> tuple[str, Any, Any]:
        procedures = (published.partial_sum_one_pass, published.partial_sum_two_pass)
        first, second = (expanded(procedure(unknowns(5), 3, window, frequency)) for procedure in procedures)
        return str(window), first, second

    return confirmed(
        _runs.of_partial_sum(published.partial_sum_one_pass).proof,
        _is_windowed(PartialSum, published.partial_sum_one_pass),
        cases("all data and all λ, both windows, m = 3 and n = 5", map(row, WINDOWS)),
    )
