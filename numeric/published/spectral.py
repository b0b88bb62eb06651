"""The spectral and partial-sum estimators (Damerdji et al. 1997, §5.1–5.2), at any frequency λ."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice
from typing import Any

from ...core import BARTLETT, Window
from .arguments import procedure, read, whole
from .lag_windows import lag_weights
from .number_types import Number
from .variances import add_all, centred


@procedure
def spectral_two_pass(data: Iterable[Any], m: int, window: Window = BARTLETT, frequency: Any = 0) -> Number:
    """Eq 12–13: `Spectral(m, window)`. At a frequency λ, lag q has the further factor cos(λq).

    >>> spectral_two_pass([1, 3, 2, 6, 4, 8, 5, 3], 3)
    Fraction(35, 6)
    """
    m = whole("m", m)
    values, arithmetic = read(data, m if m > 1 else 2)
    x = centred(values)
    weights = lag_weights(arithmetic, m, window, frequency)
    total = weights[0] * _covariance(x, 0)
    for q in range(1, m):
        total = total + 2 * weights[q] * _covariance(x, q)
    return total


def _covariance(x: Sequence[Number], q: int) -> Number:
    """Eq 13, on centred data."""
    n = len(x)
    return add_all(x[r] * x[r + q] for r in range(n - q)) / n


@procedure
def partial_sum_two_pass(
    data: Iterable[Any], m: int, window: Window = BARTLETT, frequency: Any = 0
) -> Number:
    """The double sum of α(k, λ)·(Ȳⱼ,ₖ − Ȳ)², over n: `PartialSum(m, window)` at frequency 0.

    The paper lets j run to n − 1, off the end of the data. Here it stops at n − m, as its recursion does.

    >>> partial_sum_two_pass([1, 3, 2, 6, 4, 8, 5, 3], 3)
    Fraction(19, 4)
    """
    m = whole("m", m)
    values, arithmetic = read(data, m + 1)
    x = list(values)
    n = len(x)
    alphas = alpha(lag_weights(arithmetic, m, window, frequency))
    mean = add_all(x) / n
    return add_all(_weighted_sums(x[j : j + m], alphas, mean)[1] for j in range(n - m + 1)) / n


@procedure
def partial_sum_one_pass(
    data: Iterable[Any], m: int, window: Window = BARTLETT, frequency: Any = 0
) -> Number:
    """The same value, by the recursions for r·V(r) and Υ(r), holding the last m observations.

    >>> from sympy import pi
    >>> partial_sum_one_pass([1, -1] * 4, 2), partial_sum_one_pass([1, -1] * 4, 2, frequency=pi)
    (Fraction(0, 1), Fraction(7, 4))
    """
    m = whole("m", m)
    values, arithmetic = read(data, m + 1)
    last = deque(islice(values, m), maxlen=m)
    alphas = alpha(lag_weights(arithmetic, m, window, frequency))
    total_alpha = add_all(alphas)
    r, mean = m, add_all(last) / m
    upsilon, scaled = _weighted_sums(last, alphas, mean)
    for value in values:
        last.append(value)
        psi = (value - mean) / (r + 1)
        linear, square = _weighted_sums(last, alphas, mean)
        scaled, upsilon = partial_sum_step(scaled, upsilon, (r - m + 2) * total_alpha, psi, linear, square)
        r, mean = r + 1, mean + psi
    return scaled / r


def partial_sum_step(
    scaled: Number, upsilon: Number, weight: Number, psi: Number, linear: Number, square: Number
) -> tuple[Number, Number]:
    """(r + 1)·V(r + 1) and Υ(r + 1). `weight` is (r − m + 2)·Σα(k), and the last two are the new sums."""
    return (
        scaled - 2 * psi * upsilon + weight * psi * psi + square - 2 * psi * linear,
        upsilon - weight * psi + linear,
    )


def alpha(weights: Sequence[Number]) -> list[Number]:
    """α(k) = k²·Δ²w(k) for k = 1…m, from w(0)…w(m − 1). The window is 0 from lag m on."""
    w = [*weights, 0, 0]
    return [k * k * (w[k - 1] - 2 * w[k] + w[k + 1]) for k in range(1, len(weights) + 1)]


def _weighted_sums(batch: Iterable[Number], alphas: Sequence[Number], mean: Number) -> tuple[Number, Number]:
    """Σα(k)·(Ȳₖ − mean) and Σα(k)·(Ȳₖ − mean)², where Ȳₖ is the mean of the batch's first k values."""
    linear = square = 0
    for k, (weight, total) in enumerate(zip(alphas, accumulate(batch), strict=True), 1):
        deviation = total / k - mean
        term = weight * deviation
        linear, square = linear + term, square + term * deviation
    return linear, square
