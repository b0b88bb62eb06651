"""An estimate and the sample mean, as functions of independent standard normal variables.

They depend on the data through some linear statistics: the observations themselves, or on a long run of few
batches, one statistic for each batch. So the work grows with the rank of the form, and not with n.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import fftconvolve

from ...core import NBM, BadParameter, NotExact, Process, SampleVariance, TooLarge
from ..algebra.balls import ball, precision
from ..forms.assembly import pooled_weights
from ..forms.exact_matrix import terms_at
from ..forms.float_matrix import extended, float_covariance, float_form
from ..forms.terms import Form, Term
from ..processes.models import Model, model_of

MAX_ORDER = 2000
MAX_WHITE_BATCHES = 10**5
_SHORT_RUN = 300
_MAX_POOLED_RUN = 2 * 10**6

# Rounding moves an eigenvalue by up to about this share of the size of the matrices.
ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Whitened:
    """The estimate is Σ eigenvalue·Z², and √n·Ȳ is Σ shared·Z plus `apart` times one more Z."""

    eigenvalues: np.ndarray
    shared: np.ndarray
    apart: float
    noise: float  # the most by which rounding has moved an eigenvalue
    spread: float  # the variance that the rounding in √n·Ȳ is relative to


def is_normal(process: Process) -> bool:
    model = model_of(process)
    return model.rho is None and model.chain is None and model.fourth == 0


def whitened(estimator: Any, n: int, process: Process, with_mean: bool = True) -> Whitened:
    if not is_normal(process):
        raise NotExact(f"{process!r} is not normal, so there is no exact distribution: use verify.experiment")
    if process.free_symbols:
        raise BadParameter(f"doubles need numbers for the parameters of {process!r}")
    model = model_of(process)
    found = terms_at(estimator, n, None) if n > _SHORT_RUN else None
    if found and model.is_white and isinstance(estimator, NBM | SampleVariance):
        return _chi_square(int(found[0].count), model)
    statistics = (_by_cells(found, n, model) or _by_batches(found, n, model)) if found else None
    if not statistics:
        if n > MAX_ORDER:
            raise TooLarge(
                f"n = {n} is past the limit of {MAX_ORDER}. Longer runs need at most {MAX_ORDER} batches, "
                "of batch means or of Area without overlap"
            )
        statistics = float_form(estimator, n), float_covariance(process, n), np.full(n, n**-0.5), 0.0
    return _diagonalised(*statistics, process, with_mean)


# A form in some statistics, their covariances, the coefficients of √n·Ȳ, and the error of one covariance.
Statistics = tuple[np.ndarray, np.ndarray, np.ndarray, float]


def _diagonalised(
    form: np.ndarray,
    covariance: np.ndarray,
    mean: np.ndarray,
    error: float,
    process: Process,
    with_mean: bool,
) -> Whitened:
    slack = len(form) * error / ROUNDING
    noise = ROUNDING * float(np.linalg.norm(form)) * (float(np.linalg.norm(covariance, 1)) + slack)
    if not (math.isfinite(noise) and covariance[0, 0] > 1e-280):
        raise BadParameter("the parameters give values outside the range of doubles")
    try:
        root = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:  # singular to rounding, as when the spectral density touches zero flatly
        variances, axes = np.linalg.eigh(covariance)
        root = axes * np.sqrt(np.maximum(variances, 0))
    form, parts = root.T @ form @ root, root.T @ mean
    if with_mean:
        eigenvalues, vectors = np.linalg.eigh(form)
        parts = vectors.T @ parts
    else:
        eigenvalues = np.linalg.eigvalsh(form)
    largest = np.abs(eigenvalues).max()
    if noise > 1e-9 * largest:
        raise NotExact(
            f"the covariances of {process!r} are too near singular for 8 digits: use verify.experiment"
        )
    noise += ROUNDING * math.sqrt(len(eigenvalues)) * largest  # the eigensolver's own error
    # Smaller eigenvalues are 0. Rounding would otherwise give a square a chance to be negative.
    kept = np.abs(eigenvalues) > noise
    apart = float(np.linalg.norm(parts[~kept]))
    return Whitened(eigenvalues[kept], parts[kept], apart, noise, covariance.diagonal().max() + slack)


def _chi_square(batches: int, model: Model) -> Whitened:
    """The sample variance of independent batch means, which needs no matrix."""
    if batches > MAX_WHITE_BATCHES:
        raise TooLarge(f"{batches} batches are past the limit of {MAX_WHITE_BATCHES}")
    (variance,) = model.doubles(1)
    if not 1e-280 < variance < 1e280:
        raise BadParameter("the parameters give values outside the range of doubles")
    each = variance / (batches - 1)
    return Whitened(
        np.full(batches - 1, each), np.zeros(batches - 1), variance**0.5, ROUNDING * each, variance
    )


def _by_cells(terms: list[Term], n: int, model: Model) -> Statistics | None:
    """The statistics are the sums between the ends of batches, each over the root of its length."""
    if any(term.span or term.count > MAX_ORDER for term in terms):
        return None
    starts = [int(term.first) + int(term.stride) * np.arange(int(term.count)) for term in terms]
    ends = [
        at + int(end) for term, at in zip(terms, starts, strict=True) for s in term.stretches for end in s[:2]
    ]
    cuts = np.unique(np.concatenate([[0, n], *ends, [int(term.centre or 0) for term in terms]]))
    if len(cuts) - 1 > min(MAX_ORDER, n // 2) + 1:  # one more for a partial batch
        return None
    lengths = np.diff(cuts)
    roots = np.sqrt(lengths)

    def rows(term: Term, at: np.ndarray, form: Form) -> np.ndarray:
        inside = (
            (at[:, None] + int(s.after) <= cuts[:-1]) & (cuts[1:] <= at[:, None] + int(s.through))
            for s in form
        )
        found: Any = sum(
            cells * float(extended(s.coefficient)) for cells, s in zip(inside, form, strict=True)
        )
        if term.centre is not None:
            found -= np.outer(found @ lengths / int(term.centre), cuts[1:] <= int(term.centre))
        return found * roots

    form: Any = sum(
        float(extended(term.scale)) * rows(term, at, term.left).T @ rows(term, at, term.right or term.left)
        for term, at in zip(terms, starts, strict=True)
    )
    covariance, error = _of_cells(cuts, model)
    return (
        (form + form.T) / 2,
        covariance / np.outer(roots, roots),
        roots / math.sqrt(n),
        error / lengths.min(),
    )


def _of_cells(cuts: np.ndarray, model: Model) -> tuple[np.ndarray, float]:
    """The covariances of the sums between cuts, as second differences of the variance of a sum, and their error.

    That variance is k·σ² − γ + 2·Σ (h − k)·R(h) over h > k. Only the last part is differenced, since it is small.
    """
    apart, where = np.unique(np.abs(np.subtract.outer(cuts, cuts)), return_inverse=True)
    with precision(model.working_bits):
        tails = model.tails([int(k) for k in apart])
        sigma2 = float(ball(2 * model.lag_sum(0) - model.lags[0]))
        # Each as two doubles, which keeps the digits that the differences need.
        high = np.array([float(tail) for tail in tails])
        low = np.array([float(tail - rough) for tail, rough in zip(tails, high.tolist(), strict=True)])
    table = (high.astype(np.longdouble) + low)[where].reshape(len(cuts), len(cuts))
    covariance = np.diag(sigma2 * np.diff(cuts)) - np.diff(np.diff(table, axis=0), axis=1)
    error = 4 * float(np.finfo(np.longdouble).eps) * float(np.abs(high).max())
    return covariance.astype(float), error + ROUNDING * abs(sigma2) * np.diff(cuts).min() / len(cuts)


def _by_batches(terms: list[Term], n: int, model: Model) -> Statistics | None:
    """The statistics are one weighted sum in each of adjacent batches, and √n·Ȳ."""
    term, *others = terms
    is_adjacent = (
        term.pooled and term.span and term.span[1] == term.stride and not (term.first or term.centre)
    )
    if others or not is_adjacent or term.count > MAX_ORDER or n <= MAX_ORDER:
        return None
    if n > _MAX_POOLED_RUN:
        raise TooLarge(f"n = {n} is past the limit of {_MAX_POOLED_RUN} for weighted batches")
    count, m = int(term.count), int(term.stride)
    weights = pooled_weights(term, extended, np.longdouble).astype(float)
    norm = float(np.linalg.norm(weights))
    weights, lags = weights / norm, np.array(model.doubles(n))
    both = np.concatenate([lags[:0:-1], lags])
    between = fftconvolve(both, fftconvolve(weights, weights[::-1]), "same")[n - 1 :: m][:count]
    partial = np.cumsum(lags.astype(np.longdouble))
    with_mean = ((partial + partial[::-1] - lags[0]) / math.sqrt(n)).astype(float)  # Cov(Yₜ, √n·Ȳ)
    covariance = np.full((count + 1, count + 1), with_mean.sum() / math.sqrt(n))
    covariance[:-1, :-1] = toeplitz(between)
    covariance[-1, :-1] = covariance[:-1, -1] = with_mean[: count * m].reshape(count, m) @ weights
    form = np.diag(np.append(np.full(count, float(extended(term.scale)) * norm**2), 0))
    return form, covariance, np.eye(count + 1)[-1], ROUNDING * float(np.abs(both).sum())
