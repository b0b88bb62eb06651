"""Overlapping batch means, three ways (Damerdji et al. 1997, §4). Eq 8 is `OBM(m, unbiased=False)`."""

from collections import deque
from collections.abc import Iterable
from itertools import accumulate, islice
from typing import Any

from .arguments import procedure, read, whole
from .number_types import Number
from .variances import add_all


@procedure
def obm_two_pass(data: Iterable[Any], m: int) -> Number:
    """Eq 8, with the grand mean from a first pass.

    >>> obm_two_pass([1, 3, 2, 6, 4, 8, 5, 3], 2)
    Fraction(5, 1)
    """
    m = whole("m", m)
    x = list(read(data, m + 1)[0])
    n = len(x)
    # Sums of m stand in for means, which saves a division for each batch.
    centre = m * add_all(x) / n
    batch = add_all(islice(x, m))
    deviation = batch - centre
    squares = deviation * deviation
    for j in range(n - m):
        batch = batch + (x[j + m] - x[j])
        deviation = batch - centre
        squares = squares + deviation * deviation
    return squares / (m * (n - m + 1))


@procedure
def obm_textbook(data: Iterable[Any], m: int) -> Number:
    """Eq 9, an approximation to Eq 8 that moves with the level of the data, even in exact arithmetic.

    >>> x = [1, 3, 2, 6, 4, 8, 5, 3]
    >>> float(obm_textbook(x, 2)), float(obm_textbook([value + 100 for value in x], 2))
    (5.0, -2966.4...)
    """
    m = whole("m", m)
    values, arithmetic = read(data, m + 1)
    # A batch's sum is the difference of two running totals, the last of which gives the grand mean.
    squares = arithmetic.number(0)
    running = accumulate(values)
    totals, n = deque(islice(running, m - 1)), m - 1
    totals.appendleft(squares)
    for total in running:
        totals.append(total)
        batch = total - totals.popleft()
        squares, n = squares + batch * batch, n + 1
    grand_mean = totals[-1] / n
    return m * (squares / (m * m) - n * grand_mean * grand_mean) / (n - m + 1)


@procedure
def obm_one_pass(data: Iterable[Any], m: int) -> Number:
    """Eq 8 by the recursions for Δ and Λ (Eq 10–11), holding the last m observations."""
    m = whole("m", m)
    values, arithmetic = read(data, m + 1)
    window = deque(islice(values, m))
    # At r = m the one batch is all the data, so Δ = Λ = 0, and the first step gives Δ(m + 1) and Λ(m + 1).
    batch_mean = grand_mean = add_all(window) / m
    big_delta = big_lambda = arithmetic.number(0)
    n = m
    for value in values:
        r = arithmetic.number(n)  # the paper's 21 flops include r + 1 and r − m + 2
        psi = (value - grand_mean) / (r + 1)
        batch_mean = batch_mean + (value - window.popleft()) / m
        window.append(value)
        big_delta, big_lambda = obm_step(big_delta, big_lambda, r - (m - 2), psi, batch_mean - grand_mean)
        grand_mean = grand_mean + psi
        n += 1
    return m * big_delta / (n - m + 1)


def obm_step(
    big_delta: Number, big_lambda: Number, batches: Number, psi: Number, deviation: Number
) -> tuple[Number, Number]:
    """Δ(r + 1) and Λ(r + 1). `batches` is r − m + 2, and `deviation` the new batch mean less Ȳ₀,ᵣ."""
    drift, twice_psi = batches * psi, 2 * psi
    return (
        big_delta
        + drift * psi
        - twice_psi * big_lambda
        - twice_psi * deviation
        + deviation * deviation,  # Eq 10
        big_lambda - drift + deviation,  # Eq 11
    )
