"""Seeded runs of doubles, and the sums of them that several references need."""

from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import fft

Array: TypeAlias = Any

LEVEL = 100
_DIRECT = 64  # Up to this many weights, a direct sum is faster than an FFT.
_RARE_STARTS = 1000  # the mean length of a long cycle


class Run:
    """Observations, and for Regenerative the flags that are fed with them, if any."""

    def __init__(self, values: Array, flags: Array | None = None) -> None:
        self.values, self.flags, self.n = values, flags, len(values)

    def first(self, n: int) -> "Run":
        return self if n == self.n else Run(self.values[:n], None if self.flags is None else self.flags[:n])

    @cached_property
    def as_list(self) -> list[float]:
        return self.values.tolist()

    @cached_property
    def mean(self) -> float:
        return float(self.values.mean())

    @cached_property
    def centred(self) -> Array:
        roughly = self.values - self.mean
        return roughly - roughly.mean()

    @cached_property
    def variance(self) -> float:
        return squares(self.centred) / (self.n - 1)

    @cached_property
    def products(self) -> Array:
        """Σₜ Zₜ·Zₜ₊ₕ for h = 0…n − 1, where Z is the run less its mean."""
        return lagged_products(self.centred, self.centred)

    @cached_property
    def sums(self) -> Array:
        """Z₁ + … + Zₜ for t = 0…n."""
        sums = running(self.centred)
        return sums - np.linspace(0, sums[-1], self.n + 1)  # They end at 0, but for the rounding of Z.

    def batch_sums(self, m: int, shift: int) -> Array:
        return self.sums[m::shift] - self.sums[: self.n - m + 1 : shift]

    def weighted_sums(self, weights: Array) -> Array:
        """Σₐ weights[a]·Zᵢ₊ₐ, from every start i."""
        if len(weights) <= _DIRECT:
            return np.correlate(self.centred, weights)
        size = fft.next_fast_len(self.n, real=True)
        spectrum = self._spectrum * np.conj(np.fft.rfft(weights, size))
        return np.fft.irfft(spectrum, size)[: self.n - len(weights) + 1]

    @cached_property
    def _spectrum(self) -> Array:
        return np.fft.rfft(self.centred, fft.next_fast_len(self.n, real=True))


def squares(x: Array) -> float:
    return float(np.square(x).sum())


def running(x: Array) -> Array:
    """The sums of the first 0, 1, … values, with what each addition lost to rounding put back."""
    sums = np.concatenate([[0.0], np.cumsum(x)])
    sums[1:] += np.cumsum(x - np.diff(sums))
    return sums


def lagged_products(x: Array, y: Array) -> Array:
    """Σₜ xₜ·yₜ₊ₕ for h = 0…len(y) − 1."""
    size = fft.next_fast_len(len(x) + len(y), real=True)
    spectrum = np.fft.rfft(x, size)
    return np.fft.irfft(np.conj(spectrum) * (spectrum if y is x else np.fft.rfft(y, size)), size)[: len(y)]


def seeded_run(n: int) -> Run:
    """Skewed, far from 0, and correlated at a short and a long range, so that no scale or end is idle."""
    values = np.full(n, float(LEVEL))
    for width, weight in [(1, 1), (20, 0.2), (3000, 0.004)]:
        sums = running(np.random.default_rng(width).exponential(size=n + width - 1) - 1)
        values += weight * (sums[width:] - sums[:-width])
    return Run(values)


def with_cycles(run: Run, start: float | None) -> Run:
    """The run in cycles, short ones and then long ones. They begin at flags, or at values equal to `start`."""
    chances = np.where(np.arange(run.n) < run.n // 2, 0.3, 1 / _RARE_STARTS)
    marks = np.random.default_rng(0).random(run.n) < chances
    marks[:2] = False  # What comes before the first cycle must not count.
    if start is None:
        return Run(run.values, marks)
    return Run(np.where(marks, start, start + max(1, abs(start) / LEVEL) * (run.values - LEVEL + 1)))
