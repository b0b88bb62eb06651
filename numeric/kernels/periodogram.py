"""The smoothed periodogram, from all the data."""

import numpy as np

from ...core import Periodogram
from ..arithmetic import Arithmetic, Array, Number
from ..interrupts import imported
from ..shapes import window_shape
from .keeping import KeepingKernel
from .kernel import Reading
from .segments import require_window


class PeriodogramKernel(KeepingKernel, serves=(Periodogram,)):
    def __init__(self, estimator: Periodogram, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        require_window(estimator, estimator.m)
        self.window = window_shape(estimator.window, estimator.m, arithmetic)

    def read(self) -> Reading:
        centred = self.data - self.mean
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
