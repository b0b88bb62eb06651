"""Estimates in exact integer arithmetic on long runs of doubles, straight from the definitions.

It shares nothing with the kernels. Irrational weights are rounded to 100 bits.
"""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np

from tavc import core

_STRETCH = 1 << 17


class ExactRun:
    def __init__(self, doubles: np.ndarray) -> None:
        mantissas, exponents = np.frexp(doubles)
        lowest = int(exponents[doubles != 0].min())
        self.unit = Fraction(2) ** (lowest - 53)
        shifts = np.maximum(exponents - lowest, 0).astype(object)
        self.y = np.ldexp(mantissas, 53).astype(np.int64).astype(object) << shifts
        self.doubles, self.n = doubles, len(doubles)
        self.sums = np.concatenate([np.array([0], dtype=object), self.y.cumsum()])
        self.mean = Fraction(self.sums[-1], self.n)

    def sigma2(self, estimator: core.Estimator) -> Fraction:
        return self._in_units(estimator) * self.unit**2

    def _in_units(self, estimator: core.Estimator) -> Fraction:
        n = self.n
        match estimator:
            case core.SampleVariance():
                return self._in_units(core.NBM(1))
            case core.NBM(m):
                b = n // m
                return _squares_about(self._batches(m, m), Fraction(self.sums[b * m], b)) / (m * (b - 1))
            case core.PartialBatch(m, w) if n % m:
                b, r = n // m, Fraction(n % m, m)
                partial = Fraction(self.sums[n] - self.sums[b * m], n % m) - self.mean
                full = _squares_about(self._batches(m, m), m * self.mean) / m**2
                return n * (full + r**w * partial**2) / (b * (b - 1 + r ** (w - 1) + r))
            case core.PartialBatch(m):
                return self._in_units(core.NBM(m))
            case core.BatchMeans(m, shift):
                batches = self._batches(m, shift)
                return n * _squares_about(batches, m * self.mean) / (len(batches) * m * (n - m))
            case core.OBM(m, True):
                return self._in_units(core.BatchMeans(m, 1))
            case core.DBM(k, w):
                return self._in_units(core.PartialBatch(self._dynamic_size(k), w))
            case core.DPBM(g) | core.CompactDPBM(g):
                m = self._dynamic_size(g)
                return self._in_units(core.BatchMeans(m, max(1, m // 4)))
            case core.Area(m, weight, True):
                f, scale_squared = _weight(weight, m)
                on_sums = [sum(f) - _moment(f, 1), *(-value for value in f)]
                on_sums[m] += _moment(f, 1)
                areas, unit = _sliding(on_sums, self.sums)
                return scale_squared * areas.dot(areas) * unit**2 / (m**3 * len(areas))
            case core.CvM(m, weight, True):
                g, _ = _weight(weight, m)
                batches, starts = self._batches(m, 1), self.sums[: n - m + 1]
                tilted, unit = _sliding([value * k / m for k, value in enumerate(g, 1)], self.sums[1:])
                cross = batches.dot(tilted) * unit - _moment(g, 1) * batches.dot(starts)
                total = _increments(g, self.sums) - 2 * cross + _moment(g, 2) * batches.dot(batches)
                return total / (m**2 * len(batches))
            case core.Spectral(m, window) | core.Periodogram(m, window):
                centred = n * self.y - self.sums[-1]
                wrapped = centred[: m - 1] * int(isinstance(estimator, core.Periodogram))
                weights = [(2 if q else 1) * _window(window, Fraction(q, m)) for q in range(m)]
                ahead, unit = _sliding(weights, np.concatenate([centred, wrapped]))
                return centred.dot(ahead) * unit / n**3
            case core.PartialSum(m, window):
                w = [_window(window, Fraction(q, m)) for q in range(m + 2)]
                second = [w[k - 1] - 2 * w[k] + w[k + 1] for k in range(1, m + 1)]
                return (
                    _increments(second, n * self.sums - np.arange(n + 1).astype(object) * self.sums[-1])
                    / n**3
                )
            case core.Regenerative(start):
                starts = np.flatnonzero(self.doubles == float(start))
                costs, lengths = np.diff(self.sums[starts]), np.diff(starts).astype(object)
                residuals = costs * lengths.sum() - costs.sum() * lengths
                return Fraction(residuals.dot(residuals), lengths.sum() ** 3)
        raise NotImplementedError(estimator)

    def _batches(self, m: int, shift: int) -> np.ndarray:
        return self.sums[m::shift] - self.sums[: self.n - m + 1 : shift]

    def _dynamic_size(self, k: int) -> int:
        return next(2**j for j in range(64) if self.n <= 2 * k * 2**j)


def _squares_about(x: np.ndarray, level: Fraction) -> Fraction:
    return x.dot(x) - 2 * level * x.sum() + len(x) * level**2


def _moment(weights: list[Fraction], power: int) -> Fraction:
    return sum(value * Fraction(k, len(weights)) ** power for k, value in enumerate(weights, 1))


def _sliding(weights: list[Fraction], x: np.ndarray) -> tuple[np.ndarray, Fraction]:
    """Σₐ weights[a]·x[i + a] at each start i, as integers and their unit."""
    m, denominator = len(weights), math.lcm(*(value.denominator for value in weights))
    reverse = flint.fmpz_poly([int(value * denominator) for value in weights[::-1]])
    sums = []
    for start in range(0, len(x) - m + 1, _STRETCH):
        part = x[start : start + _STRETCH + m - 1].tolist()
        product = (reverse * flint.fmpz_poly(part)).coeffs() + [0] * len(part)
        sums += map(int, product[m - 1 : len(part)])
    return np.array(sums, dtype=object), Fraction(1, denominator)


def _increments(weights: list[Fraction], sums: np.ndarray) -> Fraction:
    """Σᵢ Σₖ weights[k − 1]·(sums[i + k] − sums[i])²."""
    linear, unit = _sliding(weights, sums[1:])
    squares, _ = _sliding(weights, sums[1:] * sums[1:])
    starts = sums[: len(linear)]
    return (squares.sum() - 2 * starts.dot(linear)) * unit + sum(weights) * starts.dot(starts)


def _rounded(value: mpmath.mpf) -> Fraction:
    return Fraction(int(mpmath.ldexp(value, 100)), 2**100)


@mpmath.workprec(150)
def _weight(weight: core.Weight, m: int) -> tuple[list[Fraction], Fraction]:
    if isinstance(weight, core.Cosine):
        values = [_rounded(mpmath.cospi(mpmath.mpf(2 * weight.j * k) / m)) for k in range(1, m + 1)]
        return values, _rounded(8 * (mpmath.pi * weight.j) ** 2)
    powers = list(enumerate(weight.coefficients))
    return [sum(c * Fraction(k, m) ** p for p, c in powers) for k in range(1, m + 1)], weight.scale_squared


@mpmath.workprec(150)
def _window(window: core.Window, t: Fraction) -> Fraction:
    if t >= 1:
        return Fraction(0)
    if window is core.TUKEY_HANNING:
        return _rounded((1 + mpmath.cospi(mpmath.convert(t))) / 2)
    if window is core.PARZEN:
        return 1 - 6 * t**2 + 6 * t**3 if 2 * t <= 1 else 2 * (1 - t) ** 3
    return 1 - t if window is core.BARTLETT else 1 - t**2
