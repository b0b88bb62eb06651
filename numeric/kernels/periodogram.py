"""The smoothed periodogram, and a spectral estimator whose window cannot slide: both from all the data."""

import numpy as np

from ...core import Periodogram, Spectral
from ..arithmetic import Arithmetic, Array, Number
from ..interrupts import imported
from ..shapes import lag_count, window_shape, window_values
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


class AllLagsKernel(KeepingKernel):
    def __init__(self, estimator: Spectral, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        window_values(estimator.window, estimator.m, 1, arithmetic)  # It refuses Fractions now, if ever.

    def read(self) -> Reading:
        m, n, centred = self.estimator.m, self.n, self.data - self.mean
        weights = window_values(self.estimator.window, m, n, self.arithmetic)
        if self.arithmetic.is_double:  # With enough zeros after the run, no lag wraps around.
            length = imported("scipy.fft").next_fast_len(n + len(weights), real=True)
            return Reading(_by_fft(np.pad(centred, (0, length - n)), weights) / n, lag_count(m))
        products = np.array([centred[lag:] @ centred[: n - lag] for lag in range(len(weights))])
        return Reading((2 * (weights @ products) - weights[0] * products[0]) / n, lag_count(m))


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
