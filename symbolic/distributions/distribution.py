"""The exact distribution of an estimate on normal data, and the coverage of its confidence interval."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy
from scipy.special import betaincinv, stdtr, stdtrit

from ... import symbolic
from ...core import IID, BadParameter, NotExact, Process
from ...core.budget import limited
from ...core.parameters import Real, has_symbols, real, spell
from ..algebra.balls import rounded
from ..arguments import estimator_at, require_estimator, whole
from ..expr import Expr
from ..forms.float_matrix import float_covariance, float_form
from ..processes.models import model_of
from . import imhof

MAX_ORDER = 2000
DIGITS = 10
WHITE_NOISE = IID()

# Rounding moves an eigenvalue by up to about this share of the size of the matrices.
_ROUNDING = 8 * np.finfo(float).eps
_INTEGRAL_ERROR, _LEAST_ERROR = 2e-12, 1e-321  # relative, and where doubles run out


@dataclass(frozen=True, eq=False)
class Distribution:
    """The law of an estimate: that of Σ λ·Z², over the `eigenvalues` λ and independent standard normal Z."""

    estimator: Any
    n: int
    process: Process
    eigenvalues: np.ndarray = field(repr=False)
    _noise: float = field(default=0, repr=False)  # the most by which rounding has moved an eigenvalue

    def _found(self, compute: Callable[[np.ndarray], float]) -> Expr:
        """Probabilities and quantiles are monotone in each eigenvalue, so moving them all bounds the error."""
        return _shown(compute(self.eigenvalues), compute(self.eigenvalues + self._noise))

    def cdf(self, x: Real) -> Expr:
        """P(estimate ≤ x)."""
        return self._found(lambda weights: imhof.tails(weights, _point(x))[0])

    def sf(self, x: Real) -> Expr:
        """P(estimate > x), which keeps its digits where 1 − cdf would not."""
        return self._found(lambda weights: imhof.tails(weights, _point(x))[1])

    def quantile(self, p: Real) -> Expr:
        """The x with cdf(x) = p. For p = 0 and 1 these are the ends of the range, which may be infinite."""
        p = _number("p", p)
        if not 0 <= p <= 1:
            raise BadParameter(f"p must be a probability, from 0 to 1, not {spell(p)}")
        if 0 < min(p, 1 - p) < sys.float_info.min:
            raise BadParameter("p is too near 0 or 1 for doubles: keep it 1e-307 away")
        return self._found(lambda weights: imhof.quantile(weights, float(p), float(1 - p)))


@limited
def distribution(estimator: Any, n: int, process: Process = WHITE_NOISE) -> Distribution:
    """The distribution of the estimate from n ≤ 2,000 values of a normal process, to 1e-8 or better.

    >>> from tavc.core import OBM, QUADRATIC, Spectral
    >>> law = distribution(OBM(4), n=20)
    >>> law.cdf(1.0), law.quantile(0.95)
    (0.5926672067, 2.107523471)
    >>> distribution(Spectral(8, QUADRATIC), n=20).cdf(0)  # the chance of a negative estimate
    0.04483938035
    """
    estimator = estimator_at(estimator, whole("n", n, least=0))
    form, _, noise = _whitened(estimator, n, process)
    eigenvalues = np.linalg.eigvalsh(form)
    noise = _eigenvalue_noise(eigenvalues, noise, process)
    eigenvalues = eigenvalues[np.abs(eigenvalues) > noise]
    eigenvalues.flags.writeable = False
    return Distribution(estimator, len(form), process, eigenvalues, noise)


@limited
def coverage(estimator: Any, n: int, process: Process = WHITE_NOISE, level: Real = 0.95) -> Expr:
    """The probability that Ȳ ± t·√(estimate/n) covers the mean of a normal process, for n ≤ 2,000, to 1e-8.

    t is Student's quantile for the estimator's degrees of freedom on i.i.d. data, as in `numeric`.
    A negative estimate gives no interval, and so does not cover.

    >>> from tavc.core import AR1, NBM
    >>> coverage(NBM(5), n=50), coverage(NBM(5), n=50, process=AR1(0.5))
    (19/20, 0.9146980774)
    """
    level = _number("level", level)
    if not 0 < level < 1:
        raise BadParameter(f"level must be between 0 and 1, such as 0.95, not {spell(level)}")
    estimator = estimator_at(estimator, whole("n", n, least=0))
    form, mean, noise = _whitened(estimator, n, process)
    eigenvalues, vectors = np.linalg.eigh(form)
    noise = _eigenvalue_noise(eigenvalues, noise, process)
    kept = np.abs(eigenvalues) > noise
    if not kept.any():
        raise BadParameter(f"{estimator!r} is 0 on any {n} observations, so it gives no interval")
    freedom = symbolic.degrees_of_freedom(estimator, n)
    # √n·Ȳ in the estimate's own coordinates, and in one more for the part that is independent of it.
    parts = vectors.T @ mean
    shared, apart = parts[kept], np.linalg.norm(parts[~kept])
    if _is_student(estimator, n, process, eigenvalues[kept], shared):
        return sympy.S(level)

    t, wider = _student(float(freedom), level)
    if not 0 <= t < 1e100:
        raise BadParameter(
            f"{estimator!r} has {float(freedom):.3g} degrees of freedom: too few for an interval"
        )
    mean = np.append(shared, apart)
    shorter = mean * (1 - _ROUNDING * max(1, model_of(process).doubles(1)[0] / (mean @ mean)))
    # Once more with every rounding in favour of covering, and in the other order, which rounds differently.
    return _shown(
        _covering(np.append(t * t * eigenvalues[kept], 0), mean),
        _covering(np.append(wider * wider * (eigenvalues[kept] + noise), 0)[::-1], shorter[::-1]),
    )


def _student(freedom: float, level: Real) -> tuple[float, float]:
    """The t with P(|T| ≤ t) = level, and the most that rounding allows it to be."""
    if level < 0.01 and (share := float(betaincinv(0.5, freedom / 2, float(level)))) < 0.5:
        t = math.sqrt(freedom * share / (1 - share))  # a tail so near 1/2 would lose the level's digits
        return t, t * (1 + _INTEGRAL_ERROR)
    tail = float((1 - level) / 2)
    t = -float(stdtrit(freedom, tail))
    slack = abs(float(stdtr(freedom, -t)) - tail) + _ROUNDING * tail
    return t, -float(stdtrit(freedom, tail - slack))


def _covering(weights: np.ndarray, mean: np.ndarray) -> float:
    """The interval covers just when t²·estimate − n·Ȳ² ≥ 0. That is one quadratic form, dependence and all."""
    margin = np.linalg.eigvalsh(np.diag(weights) - np.outer(mean, mean))
    return imhof.tails(margin[margin != 0], 0)[1]


def is_normal(process: Process) -> bool:
    model = model_of(process)
    return model.rho is None and model.chain is None and model.fourth == 0


def _is_student(
    estimator: Any, n: int, process: Process, eigenvalues: np.ndarray, shared: np.ndarray
) -> bool:
    """Whether the estimate is exactly σ²·χ²/dof, independent of Ȳ, so that the level is met exactly.

    (Σλ)²/Σλ² reaches the number of eigenvalues only if they are all equal.
    """
    if not model_of(process).is_white or np.abs(shared).max() > 1e-12 * math.sqrt(abs(eigenvalues.sum())):
        return False
    return symbolic.degrees_of_freedom(estimator, n) == len(eigenvalues) and symbolic.mean(estimator, n) == 1


def _whitened(estimator: Any, n: int, process: Process) -> tuple[np.ndarray, np.ndarray, float]:
    """With Y = LZ for standard normal Z: the estimate's matrix L′QL, the vector of √n·Ȳ, and the rounding."""
    require_estimator(estimator)
    if not is_normal(process):
        raise NotExact(f"{process!r} is not normal, so there is no exact distribution: use verify.experiment")
    n = whole("n", n, least=0, most=MAX_ORDER)
    form, covariance = float_form(estimator, n), float_covariance(process, n)
    noise = _ROUNDING * float(np.linalg.norm(form)) * float(np.linalg.norm(covariance, 1))
    if not (math.isfinite(noise) and covariance[0, 0] > 1e-280):
        raise BadParameter("the parameters give values outside the range of doubles")
    try:
        root = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:  # singular to rounding, as when the spectral density touches zero flatly
        variances, axes = np.linalg.eigh(covariance)
        root = axes * np.sqrt(np.maximum(variances, 0))
    return root.T @ form @ root, root.sum(axis=0) / math.sqrt(n), noise


def _eigenvalue_noise(eigenvalues: np.ndarray, noise: float, process: Process) -> float:
    """Smaller eigenvalues are 0. Rounding would otherwise give a square a chance to be negative."""
    largest = np.abs(eigenvalues).max()
    if noise > 1e-9 * largest:
        raise NotExact(
            f"the covariances of {process!r} are too near singular for 8 digits: use verify.experiment"
        )
    # The eigensolver's own error grows with the order.
    return noise + _ROUNDING * math.sqrt(len(eigenvalues)) * largest


def _number(name: str, value: Any) -> Real:
    exact = real(name, value)
    if has_symbols(exact):
        raise BadParameter(f"{name} must be a number here, not {exact}")
    return exact


def _point(x: Any) -> float:
    if isinstance(x, float | sympy.Expr) and x in (math.inf, -math.inf):
        return float(x)
    return float(sympy.S(_number("x", x)))


def _shown(value: float, moved: float) -> Expr:
    """The value with the digits that are right, if rounding could have made it `moved`. With none it is 0."""
    if value == 0 or math.isinf(value):
        return rounded(value, DIGITS, (abs(moved) + _LEAST_ERROR) if value == 0 else 0)
    error = abs(moved - value) + _INTEGRAL_ERROR * abs(value) + _LEAST_ERROR
    digits = min(DIGITS, math.floor(math.log10(abs(value))) + 1 - math.ceil(math.log10(2 * error)))
    return rounded(value, digits, error) if digits > 0 else rounded(0, DIGITS, abs(value) + error)
