"""Each quadratic estimator as X′AX, where X is the data less their mean and A is a short sum of terms."""

from fractions import Fraction
from functools import singledispatch

import numpy as np

from ...core import (
    BARTLETT,
    DBM,
    DOBM,
    DPBM,
    NBM,
    OBM,
    QUADRATIC_SPECTRAL,
    Area,
    BatchMeans,
    Combination,
    CompactDPBM,
    CvM,
    Estimator,
    NotExact,
    PartialBatch,
    PartialSum,
    Periodogram,
    SampleVariance,
    Spectral,
    TooLarge,
)
from ...core.parameters import Real
from ..shapes import dynamic_batch_size, lag_count, weight_values, window_values
from .lattices import Lattice
from .terms import Band, Blocks, Boxes, Term, tail_sums

# The largest m of an estimator whose weight or window has to be tabulated.
MAX_TABULATED = 2**24
# Beyond so many bandwidths, the quadratic spectral window changes the degrees of freedom by less than 1e-12.
_BANDWIDTHS = 30_000

Form = list[tuple[Fraction, Term]]


@singledispatch
def form(estimator: Estimator, n: int) -> Form:
    """The coefficients and terms of A."""
    raise NotExact(
        f"{estimator!r} is no fixed quadratic form, so n alone does not give its degrees of freedom"
    )


def _scaled(factor: Real, terms: Form) -> Form:
    exact = factor if isinstance(factor, int | Fraction) else Fraction(float(factor))
    return [(exact * coefficient, term) for coefficient, term in terms]


def _batches(n: int, m: int, shift: int) -> Lattice:
    return Lattice(0, shift, (n - m) // shift + 1)


@form.register
def _combination(estimator: Combination, n: int) -> Form:
    return [term for part, factor in estimator.terms for term in _scaled(factor, form(part, n))]


@form.register
def _sample_variance(estimator: SampleVariance, n: int) -> Form:
    return form(OBM(1), n)


@form.register
def _nbm(estimator: NBM, n: int) -> Form:
    m, b = estimator.m, n // estimator.m
    scale = Fraction(1, m * (b - 1))
    return [(scale, Boxes(_batches(n, m, m), m)), (-scale / b, Boxes(Lattice(0), b * m))]


@form.register
def _partial_batch(estimator: PartialBatch, n: int) -> Form:
    m, w = estimator.m, estimator.w
    full = (n - 1) // m
    p = n - full * m
    share = Fraction(p, m)
    weight = share**w if isinstance(w, int) else Fraction(float(share) ** float(w))
    scale = n / (full * (full - 1 + weight / share + share))
    return [(scale / m**2, Boxes(Lattice(0, m, full), m)), (scale * weight / p**2, Boxes(Lattice(n - p), p))]


@form.register
def _batch_means(estimator: BatchMeans, n: int) -> Form:
    m = estimator.m
    batches = _batches(n, m, estimator.shift)
    return [(Fraction(n, m * batches.size * (n - m)), Boxes(batches, m))]


@form.register
def _obm(estimator: OBM, n: int) -> Form:
    factor = 1 if estimator.unbiased else Fraction(n - estimator.m, n)
    return _scaled(factor, form(BatchMeans(estimator.m, 1), n))


@form.register
def _dbm(estimator: DBM, n: int) -> Form:
    m = dynamic_batch_size(2 * estimator.k, n)
    fixed = NBM(m) if estimator.w is None else PartialBatch(m, estimator.w)
    fixed.require(n)
    return form(fixed, n)


@form.register
def _dobm(estimator: DOBM | DPBM | CompactDPBM, n: int) -> Form:
    m = dynamic_batch_size(2 * estimator.g, n)
    subvectors = estimator.subvectors if isinstance(estimator, DOBM) else 4
    return form(BatchMeans(m, max(1, m // subvectors)), n)


def _tabulated_size(estimator: Area | CvM | Spectral | PartialSum | Periodogram) -> int:
    if estimator.m > MAX_TABULATED:
        raise TooLarge(f"the degrees of freedom of {estimator!r} are limited to m ≤ {MAX_TABULATED}")
    return estimator.m


def _weighted_batches(estimator: Area | CvM, n: int) -> tuple[Lattice, Fraction, np.ndarray, np.ndarray]:
    """The batches, the weight's peak, the weight at k/m over its peak (so no power overflows), and k/m.

    Tₖ is k/m of the batch's sum, less its first k values.
    """
    m = _tabulated_size(estimator)
    batches = _batches(n, m, 1 if estimator.overlapping else m)
    weights = np.array(weight_values(estimator.weight, m), dtype=float)
    weights[-1] = 0  # Tₘ = 0, so this weight would only add terms that cancel
    peak = float(np.abs(weights).max()) or 1.0
    return batches, Fraction(peak), weights / peak, np.arange(1, m + 1) / m


@form.register
def _area(estimator: Area, n: int) -> Form:
    batches, peak, f, t = _weighted_batches(estimator, n)
    m = estimator.m
    return [(peak**2 / (m**3 * batches.size), Blocks(batches, m, ((1, f @ t - tail_sums(f)),)))]


@form.register
def _cvm(estimator: CvM, n: int) -> Form:
    batches, peak, g, t = _weighted_batches(estimator, n)
    m = estimator.m
    # Σ g·Tₖ² has a cross term −(1z′ + z1′): a difference of two squares, balanced so that little cancels.
    z = tail_sums(g * t)
    level = float(np.abs(z).max()) or 1.0
    squares = ((level / 2, 1 - z / level), (-level / 2, 1 + z / level))
    return [(peak / (m**2 * batches.size), Blocks(batches, m, squares, tail_sums(g) + g @ t**2))]


def _lag_weights(estimator: Spectral | PartialSum | Periodogram, lags: int = 0) -> np.ndarray:
    return np.array(window_values(estimator.window, _tabulated_size(estimator), lags), dtype=float)


@form.register
def _spectral(estimator: Spectral, n: int) -> Form:
    lags = min(n, _BANDWIDTHS * lag_count(estimator.m))
    if estimator.window is QUADRATIC_SPECTRAL and lags > 4 * MAX_TABULATED:
        raise TooLarge(f"the degrees of freedom of {estimator!r} are limited to n ≤ {4 * MAX_TABULATED}")
    w = _lag_weights(estimator, lags)
    w[0] /= 2  # a band counts the main diagonal twice
    return [(Fraction(1, n), Band(n, 0, w))]


@form.register
def _periodogram(estimator: Periodogram, n: int) -> Form:
    m, w = estimator.m, _lag_weights(estimator)
    wrapped = w[:0:-1]  # lag q is also lag n − q
    if n >= 2 * m:
        corner = [(Fraction(1, n), Band(n, n - m + 1, wrapped))] if m > 1 else []
        return form(Spectral(m, estimator.window), n) + corner
    # The two bands fill the matrix, and may add up to nearly 1 everywhere. Centring cancels that, so omit it.
    rest = np.pad(w, (0, n - m)) + np.pad(wrapped, (n - m + 1, 0)) - 1
    rest[np.abs(rest) < 1e-15] = 0
    rest[0] /= 2
    return [(Fraction(1, n), Band(n, 0, rest))]


@form.register
def _partial_sum(estimator: PartialSum, n: int) -> Form:
    m = estimator.m
    starts = _batches(n, m, 1)
    if estimator.window is BARTLETT:
        # Only the whole batch has weight. Centring it cancels nearly all when n is near m, so stay exact.
        return [(Fraction(1, n * m), Boxes(starts, m))]
    # The squared sum of k values has the weight Δ²w(k), and the tails of those telescope.
    return [(Fraction(1, n), Blocks(starts, m, steps=-np.diff(_lag_weights(estimator), append=0)))]
