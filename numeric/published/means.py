"""The sample mean, two ways (Damerdji et al. 1997, §2). A long array of floats runs compiled."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..compiling.compiler import Compiled, compiled
from .arguments import is_compilable, procedure, read
from .number_types import Number, NumberType


@procedure
def sum_1(data: Iterable[Any]) -> Number:
    """Procedure sum.1: add the values up, and divide.

    >>> import numpy as np
    >>> values = np.array([2**24, 1, 1, 1], dtype=np.float32)
    >>> print(sum_1(values), sum_1(values.astype(float)))
    4.194304e+06 4194304.75
    """
    q, total = _run(add_up, data)
    return total / q


@procedure
def sum_2(data: Iterable[Any]) -> Number:
    """Procedure sum.2: move the mean towards each value in turn. It is the more stable."""
    return _run(follow_mean, data)[1]


# Both loops go on from a count and a running value, so that a series can be fed to them in pieces.
@compiled
def add_up(q: int, total: Number, values: Any, _number: Any) -> tuple[int, Number]:
    for value in values:
        q, total = q + 1, total + value
    return q, total


@compiled
def follow_mean(i: int, mean: Number, values: Any, number: Any) -> tuple[int, Number]:
    for value in values:
        i += 1
        y = (value - mean) / number(i)  # compiled code would widen a float32 over an integer to a double
        mean = mean + y
    return i, mean


def _run(loop: Compiled, data: Any) -> tuple[int, Number]:
    if is_compilable(data, 1, kinds=(np.float32, np.float64)):
        q, value = loop(1, data[0], data[1:], data.dtype.type)
        return q, NumberType.of(data[:1]).number(value)
    values, arithmetic = read(data, 1)
    return loop.source(1, next(values), values, arithmetic.number)
