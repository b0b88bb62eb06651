"""The smoothed periodogram, and a spectral estimator whose window cannot slide: both from all the data."""

import numpy as np

from ...core import Periodogram, Spectral
from ..arithmetic import Arithmetic, Array, Number
from ..interrupts import imported
from ..shapes import lag_count, window_shape, window_values
from .keeping import KeepingKernel
from .kernel import Reading
from .segments import require_window

# On a short run the window's transform costs more than the data's, so the last one is kept.
_LONGEST_KEPT = 1 << 14


class _Smoothing(KeepingKernel):
    """Damerdji et al. (1997), Eq 16, with each frequency once."""

    _kept: tuple[int, int, Array] | None = None

    def circle(self, n: int) -> tuple[int, Array]:
        """The length around which lags wrap, and their weights."""
        raise NotImplementedError

    def by_fft(self) -> Number:
        fft, n, kept = imported("scipy.fft"), self.n, self._kept
        if kept and kept[0] == n:
            _, length, gains = kept
        else:
            length, weights = self.circle(n)
            gains = (2 * fft.rfft(weights, length).real - weights[0]) / length
            gains[1 : (length + 1) // 2] *= 2
            self._kept = (n, length, gains) if n <= _LONGEST_KEPT else None
        transform: Array = fft.rfft(self.data - self.mean, length)
        # Weighting first keeps the squares in range.
        return ((transform * gains).view(float) * transform.view(float)).sum() / n


class PeriodogramKernel(_Smoothing, serves=(Periodogram,)):
    def __init__(self, estimator: Periodogram, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        require_window(estimator, estimator.m)
        self.window = window_shape(estimator.window, estimator.m, arithmetic)

    def circle(self, n: int) -> tuple[int, Array]:
        return n, self.window.values(self.arithmetic)

    def read(self) -> Reading:
        if self.arithmetic.is_double:
            return Reading(self.by_fft(), self.estimator.m)
        weights = self.window.values(self.arithmetic)
        return Reading(_by_lags(self.data - self.mean, weights) / self.n, self.estimator.m)


class AllLagsKernel(_Smoothing):
    def __init__(self, estimator: Spectral, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        window_values(estimator.window, estimator.m, 1, arithmetic)  # It refuses Fractions now, if ever.

    def circle(self, n: int) -> tuple[int, Array]:
        """With enough zeros after the run, no lag wraps around."""
        weights = window_values(self.estimator.window, self.estimator.m, n, self.arithmetic)
        return imported("scipy.fft").next_fast_len(n + len(weights), real=True), weights

    def read(self) -> Reading:
        m, n = self.estimator.m, self.n
        if self.arithmetic.is_double:
            return Reading(self.by_fft(), lag_count(m))
        centred, weights = self.data - self.mean, window_values(self.estimator.window, m, n, self.arithmetic)
        products = np.array([centred[lag:] @ centred[: n - lag] for lag in range(len(weights))])
        return Reading((2 * (weights @ products) - weights[0] * products[0]) / n, lag_count(m))


def _by_lags(centred: Array, weights: Array) -> Number:
    products = np.array([centred @ np.roll(centred, lag) for lag in range(len(weights))])
    return 2 * (weights @ products) - weights[0] * products[0]
