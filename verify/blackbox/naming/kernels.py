"""The lag windows that packages offer, and the search for a bandwidth that need not be a whole number."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ....core import Spectral, parse
from ..calling.replies import Array
from .scale_factors import recognise

_GRID_STEP = 1.01
_STARTS = 2
_HOPELESS = 0.2


@dataclass(frozen=True)
class Kernel:
    """Lag q has the weight `shape`(q/m). If `is_bounded`, only the lags below m have one.

    `spelling` is the window as `tavc.core.parse` reads it.
    """

    name: str
    spelling: str
    shape: Callable[[Array], Array]
    is_bounded: bool = True

    def estimator(self, m: int | Fraction) -> Spectral:
        return Spectral(m, _window(self.spelling))

    def count(self, m: float | Fraction, n: int) -> int:
        """How many of n lags, from lag 0, have a weight."""
        return min(n, math.ceil(m)) if self.is_bounded else n

    def weights(self, m: float | Fraction, n: int) -> Array:
        return self.shape(np.arange(self.count(m, n)) / float(m))


@cache
def _window(spelling: str) -> Any:
    return parse(f"Spectral(2, {spelling})").window


def _quadratic_spectral(t: Array) -> Array:
    y = 1.2 * np.pi * t
    wide = np.maximum(y, 0.1)  # below that the difference cancels
    series = 1 - y**2 / 10 + y**4 / 280 - y**6 / 15120 + y**8 / 1330560
    return np.where(y < 0.1, series, 3 * (np.sin(wide) / wide - np.cos(wide)) / wide**2)


def _cosine(name: str, a: str) -> Kernel:
    rest = 1 - Fraction(a)
    return Kernel(
        name, f"{a} + {float(rest)}*cos(pi*t)", lambda t: float(a) + float(rest) * np.cos(np.pi * t)
    )


BARTLETT = Kernel("Bartlett", "BARTLETT", lambda t: 1 - t)
PARZEN = Kernel("Parzen", "PARZEN", lambda t: np.where(t <= 0.5, 1 - 6 * t**2 + 6 * t**3, 2 * (1 - t) ** 3))
TUKEY_HANNING = Kernel("Tukey–Hanning", "TUKEY_HANNING", lambda t: (1 + np.cos(np.pi * t)) / 2)
QUADRATIC = Kernel("Quadratic-window", "QUADRATIC", lambda t: 1 - t**2)
RECTANGULAR = Kernel("Rectangular-window", "TRUNCATED", np.ones_like)
# All but the rectangular one, whose weights say nothing of a bandwidth between two lags.
KERNELS = (
    BARTLETT,
    PARZEN,
    TUKEY_HANNING,
    QUADRATIC,
    Kernel("Quadratic-spectral", "QUADRATIC_SPECTRAL", _quadratic_spectral, is_bounded=False),
    Kernel("Flat-top", "FLAT_TOP", lambda t: np.minimum(1, 2 * (1 - t))),
    _cosine("Tukey–Hamming", "0.54"),
    _cosine("Tukey–Parzen", "0.436"),
    Kernel("Parzen–Cauchy", "1/(1 + t**2)", lambda t: 1 / (1 + t**2)),
    Kernel("Parzen-geometric", "1/(1 + t)", lambda t: 1 / (1 + t)),
)


def bandwidths(kernel: Kernel, design: Array, values: Array, precision: float) -> Iterator[Fraction]:
    """Guesses at the m for which `design` @ weights is a multiple of `values`. The caller tests them.

    `design` has a column for each lag. `precision` is the relative error of the values.
    """
    n, target = design.shape[1], values / np.abs(values).max()
    grid, table = _table(kernel, n)
    misfit = _misfits(design @ table.T, target)
    padded = np.pad(misfit, 1, constant_values=np.inf)
    dips = np.flatnonzero((misfit <= padded[:-2]) & (misfit < padded[2:]) & (misfit < _HOPELESS))
    for start in grid[dips[np.argsort(misfit[dips])[:_STARTS]]]:
        # A window that ends above 0 jumps as m passes a lag, so each number of lags is fitted alone.
        counts = sorted({kernel.count(m, n) for m in np.linspace(start / 1.02, start * 1.02, 99)})
        fits = [_refined(kernel, design[:, :count], target, start) for count in counts]
        for m in (m for left, m in sorted(fits)[:2] if left <= 1000 * math.sqrt(len(target)) * precision):
            # As a person would write it if that fits, and else with all its digits.
            for uncertainty in (min(1e5 * precision, 1e-6), 100 * precision, 3 * precision):
                yield recognise(m, max(uncertainty, 1e-13)).value


def shape_of(weights: Array, error: float, first: int = 0) -> tuple[Kernel, Fraction] | None:
    """The kernel and bandwidth that give a multiple of these weights, from lag `first` on.

    Too few weights fit several kernels, and get none.
    """
    if len(weights) > 1 and np.abs(weights - 1).max() <= error:
        return RECTANGULAR, Fraction(len(weights))
    padded = np.append(weights, [0.0, 0.0])
    for kernel in KERNELS if len(weights) > 2 else ():
        known = padded if kernel.is_bounded else weights
        for m in bandwidths(kernel, np.eye(len(known))[first:], known[first:], error / 30):
            ours = kernel.weights(m, len(known))
            ours = np.pad(ours, (0, len(known) - len(ours)))[first:]
            if (
                ours.any()
                and np.abs(ours * (ours @ known[first:] / (ours @ ours)) - known[first:]).max() <= error
            ):
                return kernel, m
    return None


def spelled(m: int | Fraction) -> str:
    """A bandwidth as a decimal, unless it is a short fraction that has none."""
    return str(m) if len(str(m)) < 8 and 10**6 % m.denominator else f"{float(m):.12g}"


@lru_cache(maxsize=len(KERNELS))  # each kernel is tried under several conventions
def _table(kernel: Kernel, n: int) -> tuple[Array, Array]:
    grid = np.exp(np.arange(math.log(1.001 if kernel.is_bounded else 0.2), math.log(20 * n), _GRID_STEP - 1))
    t = np.arange(n) / grid[:, None]
    return grid, (kernel.shape(t) * ((t < 1) | (not kernel.is_bounded))).astype(np.float32)


def _misfits(columns: Array, target: Array) -> Array:
    """The sine of the angle between each column and the target."""
    cosines = target @ columns / (np.linalg.norm(columns, axis=0) * np.linalg.norm(target) + 1e-300)
    return np.sqrt(np.maximum(0, 1 - np.maximum(cosines, 0) ** 2))


def _refined(kernel: Kernel, design: Array, target: Array, m: float) -> tuple[float, float]:
    """The misfit and the bandwidth, by Gauss–Newton steps in log m."""
    lags, misfit = np.arange(design.shape[1]), math.inf
    for _ in range(12):
        below, ours, above = kernel.shape(lags / (m * np.exp([[-1e-5], [0], [1e-5]]))) @ design.T
        columns = np.column_stack([ours, (above - below) / 2e-5])
        factor, moved = np.linalg.lstsq(columns, target)[0]
        misfit = float(np.linalg.norm(target - columns @ (factor, moved)))
        if not factor > 0 or abs(moved) < 1e-14 * factor:
            break
        m *= math.exp(np.clip(moved / factor, -0.2, 0.2))
    return misfit, float(m)
