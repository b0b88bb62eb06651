"""The regenerative estimator in two passes and in one (Damerdji et al. 1997, §6).

A cycle begins at each observation equal to `start`, or where `flags` is true. Time 1 is the first beginning.
Cycle i has the length τᵢ = Tᵢ − Tᵢ₋₁: the paper's Tᵢ₊₁ − Tᵢ is not known for the last complete cycle.
"""

import reprlib
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from ...core import BadData, BadParameter, NotEnoughData
from ...core.parameters import flag, real
from .arguments import procedure, read
from .number_types import Number
from .variances import add_all

_ENDED = object()


@procedure
def regenerative_two_pass(
    data: Iterable[Any], start: Any = 0, flags: Iterable[Any] | None = None, *, corrected: bool = False
) -> Number:
    """Eq 18, from the stored cycles.

    The paper counts time from T₀ = 1, so its T is one more than the cycles' total length.
    `corrected` divides by that length, which gives `Regenerative(start)`.

    >>> regenerative_two_pass([0, 2, 3, 0, 0, 1, 4, 0, 5], corrected=True)
    Fraction(150, 343)
    """
    cycles = list(Cycles(data, start, flags))
    time = add_all(tau for _, tau in cycles) + (0 if flag("corrected", corrected) else 1)
    alpha = add_all(y for y, _ in cycles) / time
    residuals = (y - alpha * tau for y, tau in cycles)
    return add_all(residual * residual for residual in residuals) / time


@procedure
def regenerative_one_pass(
    data: Iterable[Any], start: Any = 0, flags: Iterable[Any] | None = None, *, corrected: bool = False
) -> Number:
    """Shedler's procedure, by the recursions of Eq 5 and Eq 19.

    As given it takes α = C/n and divides by (ℓ − 1)·τ̄, so it is not Eq 18. `corrected` takes α = C/T and
    divides by ℓ·τ̄, which gives `Regenerative(start)`.
    """
    source = Cycles(data, start, flags)
    cycles = iter(source)
    cost, time = y_mean, tau_mean = next(cycles)
    s11 = s12 = s22 = source.arithmetic.number(0)
    count = 1
    for count, (y, tau) in enumerate(cycles, 2):
        m = source.arithmetic.number(count)  # the paper's 23 flops include m − 1, in each recursion
        s11 = s11 + (m - 1) / m * (y - y_mean) ** 2  # Eq 5
        s22 = s22 + (m - 1) / m * (tau - tau_mean) ** 2
        s12 = s12 + (m - 1) / m * (y - y_mean) * (tau - tau_mean)  # Eq 19
        time, cost = time + tau, cost + y
        tau_mean, y_mean = time / m, cost / m
    alpha, divisor = (cost / time, count) if flag("corrected", corrected) else (cost / source.n, count - 1)
    return (s11 - 2 * alpha * s12 + alpha * alpha * s22) / (divisor * tau_mean)


class Cycles:
    """The sum and the length of each complete cycle. `n` counts the observations from time 1 on."""

    def __init__(self, data: Iterable[Any], start: Any, flags: Iterable[Any] | None) -> None:
        values, self.arithmetic = read(data, 3)
        self.n = 0
        if flags is not None:
            self._marked = _flagged(values, flags)
        elif start is None:
            raise BadParameter("give either a start value, or flags that mark where the cycles begin")
        else:
            level = self.arithmetic.number(real("start", start))
            self._marked = ((value, _equal(value, level)) for value in values)

    def __iter__(self) -> Iterator[tuple[Number, Number]]:
        y = tau = zero = self.arithmetic.number(0)
        complete = 0
        for value, begins in self._marked:
            if begins and self.n:
                yield y, tau
                y, tau, complete = zero, zero, complete + 1
            if begins or self.n:
                y, tau, self.n = y + value, tau + 1, self.n + 1
        if complete < 2:
            raise NotEnoughData(f"the procedure needs at least 2 complete cycles, and has {complete}")


def _equal(value: Number, level: Number) -> bool:
    # SymPy's == compares spellings, so that 0.0 is not 0.
    return value == level or (hasattr(value, "is_zero") and (value - level).is_zero is True)


def _flagged(values: Iterator[Number], flags: Iterable[Any]) -> Iterator[tuple[Number, bool]]:
    if not isinstance(flags, Iterable):
        raise BadData(f"flags must be a sequence of booleans, not {reprlib.repr(flags)}")
    for position, (value, mark) in enumerate(zip_longest(values, flags, fillvalue=_ENDED), 1):
        if value is _ENDED or mark is _ENDED:
            longer = "flags than observations" if value is _ENDED else "observations than flags"
            raise BadData(f"each observation needs one flag, and there are more {longer}")
        if not isinstance(mark, int | np.integer | np.bool_) or mark not in (0, 1):
            raise BadData(f"flag {position} must be True or False, not {reprlib.repr(mark)}")
        yield value, bool(mark)
