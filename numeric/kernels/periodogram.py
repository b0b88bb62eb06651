"""The smoothed periodogram. It is the one estimator that keeps the data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import Periodogram
from ..arithmetic import Arithmetic, Array, Number
from ..compiling.compiler import helper
from ..compiling.vectors import copy
from ..interrupts import imported
from ..shapes import window_shape
from .adjacent import Nothing
from .dynamic import Used
from .kernel import Block, Kernel, Reading
from .segments import require_window


class State(NamedTuple):
    data: Array
    used: Used


@helper
def _step(state: State, plan: Nothing, block: Block) -> None:
    copy(block.values, state.data[state.used.full :])
    state.used.full += len(block.values)


class PeriodogramKernel(Kernel, serves=(Periodogram,)):
    plan = Nothing()
    step = staticmethod(_step)
    keeps_data = True

    def __init__(self, estimator: Periodogram, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        require_window(estimator, estimator.m)
        self.window = window_shape(estimator.window, estimator.m, arithmetic)
        self.state = State(arithmetic.zeros(0), Used.zero(arithmetic))

    def reserve(self, stretches: Sequence[tuple[Array, Array]], finish: bool) -> None:
        needed = self.n + sum(len(values) for values, _ in stretches)
        if needed > len(self.state.data):
            data = self.arithmetic.zeros(needed if finish else max(needed, 3 * self.n // 2))
            data[: self.n] = self.state.data[: self.n]
            self.state = self.state._replace(data=data)

    def is_sound(self, blank: Kernel) -> bool:
        return self.state.used.full == self.n <= len(self.state.data)

    def read(self) -> Reading:
        centred = self.state.data[: self.n] - self.mean
        weights = self.window.values(self.arithmetic)
        smooth = _by_fft if self.arithmetic.is_double else _by_lags
        return Reading(smooth(centred, weights) / self.n, self.estimator.m)


def _by_fft(centred: Array, weights: Array) -> Number:
    """Damerdji et al. (1997), Eq 16, with each frequency once."""
    fft, n = imported("scipy.fft"), len(centred)
    transform: Array = fft.rfft(centred, norm="ortho")
    one_sided: Array = fft.rfft(weights, n)
    terms = (transform.real**2 + transform.imag**2) * (2 * one_sided.real - weights[0])
    return terms.sum() + terms[1 : (n + 1) // 2].sum()


def _by_lags(centred: Array, weights: Array) -> Number:
    products = np.array([centred @ np.roll(centred, lag) for lag in range(len(weights))])
    return 2 * (weights @ products) - weights[0] * products[0]
