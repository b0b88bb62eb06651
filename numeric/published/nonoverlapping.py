"""Nonoverlapping batch means, three ways (Damerdji et al. 1997, §3).

The paper assumes n = km. A partial last batch is left out, so in exact arithmetic each is `NBM(m)`.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from .arguments import procedure, read, whole
from .number_types import Number
from .variances import hanson, raw_sums, two_pass


@procedure
def nbm_two_pass(data: Iterable[Any], m: int) -> Number:
    """Eq 6, by var.1 on the stored batch means.

    >>> nbm_two_pass([1, 3, 2, 6, 4, 8, 5, 3], 2)
    Fraction(16, 3)
    """
    m = whole("m", m)
    k, squares = two_pass(batch_means(data, m))
    return m * squares / (k - 1)


@procedure
def nbm_textbook(data: Iterable[Any], m: int) -> Number:
    """Eq 7, which is unstable: large batches have means close to one another."""
    m = whole("m", m)
    k, total, squares = raw_sums(batch_means(data, m))
    grand_mean = total / k
    return k * m * (squares / k - grand_mean * grand_mean) / (k - 1)


@procedure
def nbm_one_pass(data: Iterable[Any], m: int) -> Number:
    """Eq 6, by var.2 on the batch means as they are completed."""
    m = whole("m", m)
    k, squares = hanson(batch_means(data, m))
    return m * squares / (k - 1)


def batch_means(data: Iterable[Any], m: int) -> Iterator[Number]:
    total: Number = None
    for i, value in enumerate(read(data, 2 * m)[0]):
        total = total + value if i % m else value
        if i % m == m - 1:
            yield total / m
