"""The paper's equations for any data, and the invariants with which each procedure is proved to compute one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy

from ....numeric.published import arguments, lag_windows, nonoverlapping, spectral
from ....symbolic import k, m, n
from ...claim import shared
from ...evidence import Evidence
from ...induction.sums import P, Y, summed
from ...induction.trial import Trial, by_running
from ...induction.values import Row

q = sympy.Symbol("q", integer=True, positive=True)
w: Any = sympy.Function("w", real=True)  # any lag window
alpha: Any = sympy.Function("alpha", real=True)

Term = Callable[[Any], Any]


@dataclass(frozen=True)
class Run:
    """The proof of a procedure's value, with its exact flops and the places in the lists that it keeps."""

    proof: Evidence
    flops: Any = None
    kept: Any = None


def mean(L: Term, count: Any) -> Any:
    """Eq 2."""
    return summed(L, 1, count) / count


def squares(L: Term, count: Any) -> Any:
    """Eq 3."""
    return summed(lambda i: (L(i) - mean(L, count)) ** 2, 1, count)


def batch(j: Any, size: Any) -> Any:
    """The mean of the `size` observations that follow the first j."""
    return (P(j + size) - P(j)) / size


def adjacent(j: Any) -> Any:
    return batch((j - 1) * m, m)


def eq6() -> Any:
    return m / (k - 1) * summed(lambda j: (adjacent(j) - batch(0, k * m)) ** 2, 1, k)


def deviations(r: Any, power: int) -> Any:
    """Λ(r) and Δ(r), for the powers 1 and 2."""
    return summed(lambda j: (batch(j, m) - batch(0, r)) ** power, 0, r - m)


def eq8() -> Any:
    return m * deviations(n, 2) / (n - m + 1)


def eq13(lag: Any) -> Any:
    return summed(lambda r: (Y(r) - batch(0, n)) * (Y(r + lag) - batch(0, n)), 1, n - lag) / n


def eq12(window: Term) -> Any:
    """The lags above 0, the lag 0, and the lags below it, at which Eq 13 takes |q|."""
    above, below = (summed(lambda lag, s=s: window(s * lag) * eq13(lag), 1, m - 1) for s in (1, -1))
    return above + window(0) * eq13(0) + below


def partial_sums(r: Any, power: int, weight: Term = alpha) -> Any:
    """Υ(r) and r·V(r), for the powers 1 and 2."""
    return summed(
        lambda j: summed(lambda s: weight(s) * (batch(j, s) - batch(0, r)) ** power, 1, m), 0, r - m
    )


def proves(scope: str, *lemmas: Callable[[Trial], None]) -> Callable[[Any], Callable[[Any], Run]]:
    """Make a cached `Run` of a scenario, which calls a procedure and returns its value and the right one."""

    def decorate(scenario: Callable[[Trial, Any], tuple[Any, Any]]) -> Callable[[Any], Run]:
        @shared
        def run(procedure: Any) -> Run:
            costs = []

            def whole(trial: Trial) -> None:
                trial.flops, trial.lists = sympy.S.Zero, []
                found, right = scenario(trial, procedure)
                costs.append((sympy.expand(trial.flops), sympy.expand(trial.kept)))
                trial.same(found, right, "the result")

            proof = by_running(
                f"By induction over the procedure's own loops, for all data and {scope}", whole, *lemmas
            )
            return Run(proof, *costs[0]) if len(set(costs)) == 1 else Run(proof)

        return run

    return decorate


def _on_terms(trial: Trial, L: Term, count: Any) -> None:
    """The invariants of sum.2, of var.2, and of the first pass of var.1, on the terms L(1…count)."""

    def half_centred(t: Any) -> Row:
        return trial.row(count, lambda i: L(i) - (mean(L, count) if trial.decide(i <= t) else 0))

    trial.invariants |= {
        "mean": lambda t: mean(L, t + 1),
        "squares": lambda t: squares(L, t + 1),
        "stored": half_centred,
    }


@proves("every q")
def of_mean(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    _on_terms(trial, Y, q)
    trial.invariants["i"] = lambda t: t + 1
    trial.lemmas[arguments.is_compilable] = lambda *_, **__: False  # compiled or not, the loop is the same
    return trial.call(procedure, trial.data(q)), mean(Y, q)


@proves("every q")
def of_squares(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    _on_terms(trial, Y, q)
    return trial.call(procedure, trial.data(q)), squares(Y, q)


def _batches_are_yielded(trial: Trial) -> None:
    """After a full batches and r more values, `total` holds those r. A full batch costs m flops."""
    a, r = sympy.symbols("a r", integer=True, nonnegative=True)
    trial.assume(r < m)
    i, trial.flops = a * m + r, sympy.S.Zero
    begun, ends = trial.decide(r > 0), trial.decide(r >= m - 1)
    total = trial.number(P(i) - P(a * m)) if begun else None
    after, given = trial.step(nonoverlapping.batch_means, i=i, m=m, total=total, value=trial.number(Y(i + 1)))
    trial.same(after["total"], P(i + 1) - P(a * m), "the total")
    trial.equal(trial.flops, begun + ends, "the count of flops")
    trial.equal(len(given), int(ends), "the number of batch means")
    if ends:
        trial.same(given[0], adjacent(a + 1), "the batch mean")


@proves("every m and k ≥ 2", _batches_are_yielded)
def of_batch_means(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    def batch_mean(j: Any) -> Any:
        trial.flops += m
        return adjacent(j)

    trial.assume(k >= 2)
    _on_terms(trial, adjacent, k)
    trial.lemmas[nonoverlapping.batch_means] = lambda _, size: trial.row(k, batch_mean, once=size == m)
    return trial.call(procedure, trial.data(k * m), m), eq6()


@proves("every n > m")
def of_overlapping(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    trial.assume(n > m)
    trial.invariants |= {
        "window": lambda t: trial.row(m, lambda i: Y(t + i)),
        "n": lambda t: m + t,
        "grand_mean": lambda t: batch(0, m + t),
        "batch_mean": lambda t: batch(t, m),
        "big_lambda": lambda t: deviations(m + t, 1),
        "big_delta": lambda t: deviations(m + t, 2),
    }
    return trial.call(procedure, trial.data(n), m), eq8()


@proves("every n > m")
def of_textbook_overlapping(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    """It computes Eq 9, which is Eq 8 if the data sum to 0."""
    trial.assume(n > m)
    trial.invariants["totals"] = lambda t: trial.row(m, lambda i: P(t + i - 1))
    eq9 = m / (n - m + 1) * (summed(lambda j: batch(j, m) ** 2, 0, n - m) - n * batch(0, n) ** 2)
    trial.same(eq9.xreplace({P(n): 0}), eq8().xreplace({P(n): 0}), "Eq 9 at the mean 0")
    return trial.call(procedure, trial.data(n), m), eq9


def _any_window(trial: Trial) -> None:
    """The paper takes the weights as given, at no cost."""
    trial.lemmas[lag_windows.lag_weights] = lambda _, size, *__: trial.row(size, lambda i: w(i - 1))
    trial.lemmas[spectral.alpha] = lambda weights: trial.row(weights.length, alpha)


@proves("every even window, with n ≥ m")
def of_spectral(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    trial.assume(n >= m, n >= 2)
    _on_terms(trial, Y, n)
    _any_window(trial)
    return trial.call(procedure, trial.data(n), m), eq12(
        lambda lag: w(-lag if sympy.S(lag).could_extract_minus_sign() else lag)
    )


@proves("any weights α(k), with n > m")
def of_partial_sum(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    trial.assume(n > m)
    _any_window(trial)
    trial.invariants |= {
        "last": lambda t: trial.row(m, lambda i: Y(t + i)),
        "r": lambda t: m + t,
        "mean": lambda t: batch(0, m + t),
        "upsilon": lambda t: partial_sums(m + t, 1),
        "scaled": lambda t: partial_sums(m + t, 2),
    }
    return trial.call(procedure, trial.data(n), m), partial_sums(n, 2) / n
