"""The three kinds of symmetric matrix that estimators are sums of. None is ever stored whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .lattices import Lattice


class Boxes(NamedTuple):
    """Σ uu′ over the lattice, where u is 1 on the m places from each position. As a vector, Σ u."""

    lattice: Lattice
    m: int

    def diagonal_sums(self, lags: np.ndarray) -> np.ndarray:
        return float(self.lattice.size) * np.maximum(self.m - lags, 0)

    def row_sums(self) -> Iterator[tuple[float, "Vector"]]:
        yield self.m, self


class Pulses(NamedTuple):
    """The vector that is the sum of a copy of `values` from each position of the lattice."""

    lattice: Lattice
    values: np.ndarray

    @property
    def m(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False)
class Blocks:
    """The sum of a copy of an m×m matrix W at each position of the lattice, along the diagonal.

    W[a, b] = Σ c·u[a]·u[b] + steps[max(a, b)], over the pairs (c, u) in `squares`. The second part is what a
    weighted sum of squared partial sums comes to.
    """

    lattice: Lattice
    m: int
    squares: tuple[tuple[float, np.ndarray], ...] = ()
    steps: np.ndarray | None = None

    def diagonal_sums(self, lags: np.ndarray) -> np.ndarray:
        sums = np.zeros(self.m + 1)
        for c, u in self.squares:
            sums[:-1] += c * correlate(u, u)[self.m - 1 :]
        if self.steps is not None:
            sums[:-1] += tail_sums(self.steps)
        return self.lattice.size * sums[np.minimum(lags, self.m)]

    def row_sums(self) -> Iterator[tuple[float, "Vector"]]:
        sums = np.zeros(self.m)
        for c, u in self.squares:
            sums += c * u.sum() * u
        if self.steps is not None:
            sums += np.arange(self.m) * self.steps + tail_sums(self.steps)
        yield 1, Pulses(self.lattice, sums)


class Band(NamedTuple):
    """T + T′, where the n×n matrix T has values[h] all along its diagonal `first` + h."""

    n: int
    first: int
    values: np.ndarray

    @property
    def lags(self) -> np.ndarray:
        return self.first + np.arange(len(self.values))

    def diagonal_sums(self, lags: np.ndarray) -> np.ndarray:
        padded = np.pad(self.values, 1)
        entries = padded[np.clip(lags - self.first + 1, 0, len(padded) - 1)]
        return entries * (self.n - lags) * np.where(lags == 0, 2, 1)

    def row_sums(self) -> Iterator[tuple[float, "Vector"]]:
        # The row sums of T′ climb a ramp and then stay level. Those of T are their mirror image.
        ramp = np.cumsum(self.values)
        end = self.first + len(ramp)
        yield 1, Pulses(Lattice(self.first), ramp)
        yield 1, Pulses(Lattice(self.n - end), ramp[::-1])
        for start in (0, end):
            yield float(ramp[-1]), Boxes(Lattice(start), self.n - end)


Term = Boxes | Blocks | Band
Vector = Boxes | Pulses


def tail_sums(values: np.ndarray) -> np.ndarray:
    """Σ values[t:], for each t."""
    return np.cumsum(values[::-1])[::-1]


def correlate(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Σₜ x[t + lag]·y[t], for −len(y) < lag < len(x)."""
    if min(len(x), len(y)) <= 128:
        return np.convolve(x, y[::-1])
    length = len(x) + len(y) - 1
    padded = 1 << (length - 1).bit_length()
    return np.fft.irfft(np.fft.rfft(x, padded) * np.fft.rfft(y[::-1], padded), padded)[:length]
