"""The sum of squares S = Σ(Lᵢ − L̄)², three ways (Damerdji et al. 1997, §2). The variance is S/(q − 1)."""

from collections.abc import Iterable, Iterator
from typing import Any

from .arguments import procedure, read
from .number_types import Number


@procedure
def var_1(data: Iterable[Any]) -> Number:
    """Procedure var.1: two passes, by Eq 3.

    >>> var_1([1, 3, 2, 6])
    Fraction(14, 1)
    """
    return two_pass(read(data, 1)[0])[1]


@procedure
def var_textbook(data: Iterable[Any]) -> Number:
    """The textbook formula, Eq 4. It cancels when the values are close to one another.

    >>> close = [1e9 + 1, 1e9 + 3, 1e9 + 2, 1e9 + 6]
    >>> var_textbook(close), var_2(close)
    (0.0, 14.0)
    """
    q, total, squares = raw_sums(read(data, 1)[0])
    return squares - total * total / q


@procedure
def var_2(data: Iterable[Any]) -> Number:
    """Procedure var.2: one stable pass, by Hanson's recursion (Eq 5)."""
    return hanson(read(data, 1)[0])[1]


def centred(values: Iterable[Number]) -> list[Number]:
    """The values less their mean, which is taken by sum.1. Each overwrites the value that it came from."""
    stored = list(values)
    mean = add_all(stored) / len(stored)
    for i, value in enumerate(stored):
        stored[i] = value - mean
    return stored


def add_all(values: Iterable[Number]) -> Number:
    """The plain sum, left to right. The built-in `sum` compensates for rounding from Python 3.12 on."""
    terms = iter(values)
    total = next(terms)
    for term in terms:
        total = total + term
    return total


def two_pass(values: Iterator[Number]) -> tuple[int, Number]:
    """The count and S, by var.1."""
    deviations = centred(values)
    return len(deviations), add_all(d * d for d in deviations)


def raw_sums(values: Iterator[Number]) -> tuple[int, Number, Number]:
    """The count, the sum and the sum of squares."""
    total = next(values)
    q, raw = 1, total * total
    for value in values:
        q, total, raw = q + 1, total + value, raw + value * value
    return q, total, raw


def hanson(values: Iterator[Number]) -> tuple[int, Number]:
    """The count and S, by var.2."""
    mean = next(values)
    i, squares = 1, mean - mean
    for i, value in enumerate(values, 2):
        y = value - mean
        z = y / i
        mean = mean + z
        squares = squares + (i - 1) * y * z
    return i, squares
