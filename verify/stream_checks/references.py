"""Each estimator on a whole run of doubles, from its definition. Nothing here comes from `numeric`."""

import math
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import numpy as np

from ... import core
from ...core import NotEnoughData
from .runs import Array, Run, lagged_products, running, squares
from .weights import area_weights, bridge_weights, lag_weights, tails


@dataclass(frozen=True)
class Reference:
    """What a definition gives on a run.

    An error in `sigma2` counts relative to it or, if it cancels to less, to `unit` times the sample variance.
    `dof` is None where it follows from the estimator and n. `warnings` holds a phrase of each of the
    estimator's own. An estimator whose rule works in doubles, whatever the number type, has a `tolerance`.
    """

    sigma2: Any
    batch_size: int | None
    unit: float = 1.0
    dof: float | None = None
    scales: tuple[tuple[int, Any], ...] = ()
    warnings: tuple[str, ...] = ()
    tolerance: float = 0.0
    skewness: float = 0.0


def reference(estimator: core.Estimator, run: Run) -> Reference | None:
    """None if the run is too short."""
    try:
        estimator.require(run.n)
        return definition(estimator, run)
    except NotEnoughData:
        return None


@singledispatch
def definition(estimator: Any, run: Run) -> Reference:
    """Register each kind of estimator here. It may raise NotEnoughData."""
    raise NotImplementedError(f"the audit has no definition of {type(estimator).__name__} to compare with")


@definition.register
def _combination(estimator: core.Combination, run: Run) -> Reference:
    parts = [(float(c), definition(part, run)) for part, c in estimator.terms]
    unit = sum(abs(c) * max(part.unit, abs(part.sigma2) / (run.variance or 1)) for c, part in parts)
    sizes = [part.batch_size for _, part in parts if part.batch_size]
    return Reference(sum(c * part.sigma2 for c, part in parts), max(sizes, default=None), unit)


@definition.register
def _sample_variance(estimator: core.SampleVariance, run: Run) -> Reference:
    return Reference(run.variance, 1)


@definition.register
def _nbm(estimator: core.NBM, run: Run) -> Reference:
    m = estimator.m
    return Reference(m * float(np.var(run.batch_sums(m, m) / m, ddof=1)), m)


@definition.register
def _partial_batch(estimator: core.PartialBatch, run: Run) -> Reference:
    m, w = estimator.m, float(estimator.w)
    b, p = divmod(run.n, m)
    if not p:
        return definition(core.NBM(m), run)
    total = squares(run.batch_sums(m, m) / m) + (p / m) ** w * float(run.centred[-p:].mean()) ** 2
    return Reference(run.n * total / (b * (b - 1 + (p / m) ** (w - 1) + p / m)), m)


@definition.register
def _batch_means(estimator: core.BatchMeans, run: Run) -> Reference:
    m, n = estimator.m, run.n
    sums = run.batch_sums(m, min(estimator.shift, n))
    return Reference(n / (n - m) * squares(sums) / (m * len(sums)), m)


@definition.register
def _obm(estimator: core.OBM, run: Run) -> Reference:
    found = definition(core.BatchMeans(estimator.m, 1), run)
    return found if estimator.unbiased else replace(found, sigma2=found.sigma2 * (1 - estimator.m / run.n))


def _doubled(batches: int, n: int) -> int:
    m = 1
    while batches * m < n:
        m *= 2
    return m


@definition.register
def _dbm(estimator: core.DBM, run: Run) -> Reference:
    m = _doubled(2 * estimator.k, run.n)
    fixed = core.NBM(m) if estimator.w is None else core.PartialBatch(m, estimator.w)
    fixed.require(run.n)
    return definition(fixed, run)


@definition.register
def _dobm(estimator: core.DOBM | core.DPBM | core.CompactDPBM, run: Run) -> Reference:
    m = _doubled(2 * estimator.g, run.n)
    subvectors = estimator.subvectors if isinstance(estimator, core.DOBM) else 4
    return definition(core.BatchMeans(m, max(1, m // subvectors)), run)


def _adjacent_batches(run: Run, m: int) -> Array:
    return run.centred[: run.n // m * m].reshape(-1, m)


@definition.register
def _area(estimator: core.Area, run: Run) -> Reference:
    m = estimator.m
    f = bridge_weights(estimator.weight, m)
    weights = area_weights(f)
    areas = run.weighted_sums(weights) if estimator.overlapping else _adjacent_batches(run, m) @ weights
    # A weight of 0 up to rounding still has an area of the size of that rounding.
    unit = max(squares(weights), 1e-6 * m**2 * squares(f)) / m**3
    return Reference(squares(areas) / (len(areas) * m**3), m, unit)


def _squared_sums(run: Run, m: int) -> Array:
    """Σᵢ (the sum of k values from i)² for k = 1…m, over the n − m + 1 starts that have m values."""

    def from_every_start(x: Array, products: Array) -> Array:
        # Lagged products count the windows that hang over either end. Those at the front are no starts.
        by_lag = np.pad(products[:m], (0, max(m - len(products), 0)))
        return np.cumsum(2 * np.cumsum(by_lag) - by_lag[0]) - np.cumsum(running(x[: m - 1]) ** 2)

    if m == 1:
        return run.products[:1]
    if run.n < 2 * m:  # So few starts would be lost in the difference below.
        return _from_few_starts(run.sums, run.n - m + 1)
    late = run.centred[run.n - m + 1 :]
    return from_every_start(run.centred, run.products) - from_every_start(late, lagged_products(late, late))


def _from_few_starts(sums: Array, starts: int) -> Array:
    m = len(sums) - starts
    if starts <= 64:
        return sum((sums[i + 1 : i + 1 + m] - sums[i]) ** 2 for i in range(starts))
    squared = running(sums**2)
    later = squared[starts + 1 :] - squared[1 : m + 1]
    return later - 2 * lagged_products(sums[:starts], sums)[1 : m + 1] + squared[starts]


@definition.register
def _cvm(estimator: core.CvM, run: Run) -> Reference:
    m = estimator.m
    g, t = bridge_weights(estimator.weight, m), np.arange(1, m + 1) / m
    if estimator.overlapping:
        # Tₖ² = (tₖ·W − Sₖ)², for the batch's sum W and the sum Sₖ of its first k values.
        whole = run.batch_sums(m, 1)
        mixed = (whole * run.weighted_sums(tails(g * t))).sum()
        total = (g @ t**2 * squares(whole) - 2 * mixed + g @ _squared_sums(run, m)) / len(whole)
    else:
        sums = _adjacent_batches(run, m).cumsum(axis=1)
        total = ((t * sums[:, -1:] - sums) ** 2 @ g).mean()
    return Reference(float(total) / m**2, m, float(np.abs(g).mean()) / 6)


@definition.register
def _spectral(estimator: core.Spectral | core.Periodogram, run: Run) -> Reference:
    w = lag_weights(estimator.window, estimator.m, run.n)
    products = run.products[: len(w)].copy()
    if isinstance(estimator, core.Periodogram):
        products[1:] += run.products[: -len(w) : -1]
    sigma2 = float(2 * w @ products - w[0] * products[0]) / run.n
    return Reference(sigma2, math.ceil(estimator.m), float(np.abs(w).max()))


@definition.register
def _partial_sum(estimator: core.PartialSum, run: Run) -> Reference:
    m = estimator.m
    # Σ Δ²w(k)·Vₖ, summed by parts: second differences of a long window are mostly rounding.
    slopes = np.diff(lag_weights(estimator.window, m, run.n), append=0)
    return Reference(float(-slopes @ np.diff(_squared_sums(run, m), prepend=0)) / run.n, m)


@definition.register
def _regenerative(estimator: core.Regenerative, run: Run) -> Reference:
    starts = np.flatnonzero(run.values == float(estimator.start or 0) if run.flags is None else run.flags)
    if len(starts) < 3:
        raise NotEnoughData("fewer than two complete cycles")
    sums, lengths = np.diff(run.sums[starts]), np.diff(starts).astype(float)
    total = lengths.sum()
    # On i.i.d. data the residuals have the variances τ(1 − τ/Στ), and the covariances −τᵢτⱼ/Στ.
    variances = lengths * (1 - lengths / total)
    covariances = (lengths**2 * (squares(lengths) - lengths**2)).sum() / total**2
    dof = variances.sum() ** 2 / (squares(variances) + covariances)
    return Reference(squares(sums - lengths * sums.sum() / total) / float(total), None, dof=float(dof))
