"""§6: the regenerative method."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy

from ....core import Regenerative
from ....numeric import published
from ....symbolic import m
from ...claim import claim
from ...evidence import Evidence, cases, confirmed, correction, identity
from .._procedures import defined, expanded, unknowns
from ._cycles import of_cycles
from ._totals import total

Y, tau, Y_new, tau_new = sympy.symbols("Y tau Y_new tau_new", real=True)

# Cycles begin at the zeros. Times count from 1.
_DATA = (0, 2, 3, 0, 0, 1, 4, 0, 5)
_SHOWN = ", ".join(map(str, _DATA))
_T = [time for time, value in enumerate(_DATA, 1) if value == 0]
_CYCLES = [_DATA[first - 1 : after - 1] for first, after in pairwise(_T)]


def _is_eq18(procedure: Any) -> Evidence:
    def row(pattern: str) -> tuple[str, Any, Any]:
        y, flags = unknowns(len(pattern)), [mark == "x" for mark in pattern]
        printed = expanded(procedure(y, flags=flags, corrected=True))
        return pattern, printed, defined(Regenerative(None), y, flags=flags)

    patterns = ("xxx", "x.x.x", "x..xx..x.", "..xx...x.x..", "xxxx.x")
    ours = cases("all data, with five patterns of 2 to 4 complete cycles", map(row, patterns))
    return confirmed(of_cycles(procedure).proof, ours)


def _chains() -> Iterator[Any]:
    generator = random.Random(1)
    for states in (2, 2, 3, 3, 4, 5):
        counts = [[generator.randint(1, 9) for _ in range(states)] for _ in range(states)]
        yield sympy.Matrix([[Fraction(count, sum(row)) for count in row] for row in counts])


@claim("eq17", "σ² = E(Y₁ − α·τ₁)²/E(τ₁).", "checked")
def cycle_formula() -> Evidence:
    def row(P: Any) -> tuple[str, Any, Any]:
        identity_matrix, ones = sympy.eye(P.rows), sympy.ones(P.rows, 1)
        stationary = ones.T * (identity_matrix - P + ones * ones.T).inv()
        values = sympy.Matrix(unknowns(P.rows))
        x = values - ones * (stationary * values)
        weighted = sympy.diag(*x)
        # The sum of the covariances at all lags, by the fundamental matrix.
        tavc = stationary * weighted * (2 * (identity_matrix - P + ones * stationary).inv() * x - x)
        # The moments of a cycle, by conditioning on the first step. A cycle ends on entering state 0.
        onward = P * sympy.diag(0, *[1] * (P.rows - 1))
        visits = (identity_matrix - onward).inv()
        square = visits * weighted * (x + 2 * onward * visits * x)
        return f"the chain {P.tolist()}", expanded(square[0] / (visits * ones)[0]), expanded(tavc[0])

    return cases("every function on random Markov chains of 2 to 5 states", map(row, _chains()))


@claim("eq17/variances", "The numerator of Eq 17 is Var(Y₁) − 2α·Cov(Y₁, τ₁) + α²·Var(τ₁).")
def cycle_variances() -> Evidence:
    def E(term: Any) -> Any:
        return total(term, [Y, tau], 1)

    alpha, y, t = E(Y) / E(tau), Y - E(Y), tau - E(tau)
    printed = E(y**2) - 2 * alpha * E(y * t) + alpha**2 * E(t**2)
    return identity(printed, E((Y - alpha * tau) ** 2), where=E(tau) > 0)


@claim(
    "cycle-length", "Cycle i, whose sum runs from Tᵢ₋₁ to Tᵢ − 1, has the length τᵢ = Tᵢ₊₁ − Tᵢ.", "corrected"
)
def cycle_length() -> Evidence:
    def lengths(shift: int) -> Evidence:
        span = range(1, len(_T) - shift)
        rows = (
            (f"cycle {i} of {_SHOWN}", _T[i + shift] - _T[i + shift - 1], len(_CYCLES[i - 1])) for i in span
        )
        return cases("each complete cycle of those data", rows)

    return correction(lengths(1), "Take τᵢ = Tᵢ − Tᵢ₋₁.", lengths(0))


@claim("point-estimator", "With T₀ = 1, the mean over the first k cycles is α(Tₖ) = Cₖ/Tₖ.", "corrected")
def point_estimator() -> Evidence:
    def means(origin: int) -> Evidence:
        def row(k: int) -> tuple[str, Any, Any]:
            seen = [value for cycle in _CYCLES[:k] for value in cycle]
            return f"k = {k} on {_SHOWN}", Fraction(sum(seen), _T[k] - origin), published.sum_1(seen)

        return cases("each k on those data", map(row, range(1, len(_T))))

    return correction(means(0), "Divide by Tₖ − 1, the total length of the cycles.", means(1))


@claim(
    "eq18",
    "Two passes compute Σ(Yᵢ − α·τᵢ)²/T over the complete cycles, where T is their total length.",
    note="The one-pass procedure takes T so. With the text's T₀ = 1 it is one more, and constant data "
    "would not give 0. The sum's index j should be i.",
)
def two_pass() -> Evidence:
    return _is_eq18(published.regenerative_two_pass)


@claim("eq19", "S₁₂(m) = S₁₂(m − 1) + (m − 1)/m·(Yₘ − Ȳₘ₋₁)(τₘ − τ̄ₘ₋₁).")
def cross_products() -> Evidence:
    pair, last = [Y, tau], [Y_new, tau_new]
    Y_old, tau_old = (total(value, pair, m - 1) / (m - 1) for value in pair)
    Y_bar, tau_bar = (total(value, pair, m - 1, last) / m for value in pair)
    earlier = total((Y - Y_old) * (tau - tau_old), pair, m - 1)
    printed = earlier + (m - 1) / m * (Y_new - Y_old) * (tau_new - tau_old)
    return identity(printed, total((Y - Y_bar) * (tau - tau_bar), pair, m - 1, last), where=m >= 2)


@claim(
    "regenerative-one-pass",
    "The one-pass procedure computes Eq 18.",
    "corrected",
    note="The two differ by a part of order 1/ℓ, so both estimate σ².",
)
def one_pass() -> Evidence:
    def eq18(time: int) -> Fraction:
        alpha = Fraction(sum(map(sum, _CYCLES)), time)
        return sum((sum(cycle) - alpha * len(cycle)) ** 2 for cycle in _CYCLES) / Fraction(time)

    readings = [eq18(_T[-1] - 1), eq18(_T[-1])]
    given = published.regenerative_one_pass(_DATA)
    # It has to miss Eq 18 whichever way T is read.
    row = (_SHOWN, given, given if given in readings else readings[0])
    change = "Take α = C/T for C/n, and divide by ℓ·τ̄ for (ℓ − 1)·τ̄."
    return correction(cases("one series", [row]), change, _is_eq18(published.regenerative_one_pass))
