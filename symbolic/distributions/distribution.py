"""The exact distribution of an estimate on normal data."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

from ...core import IID, BadParameter, Process
from ...core.budget import limited
from ...core.parameters import Real, has_symbols, real, spell
from ..algebra.balls import rounded
from ..arguments import estimator_at, whole
from ..expr import Expr
from . import imhof
from .whitening import whitened

DIGITS = 10
WHITE_NOISE = IID()

INTEGRAL_ERROR, _LEAST_ERROR = 2e-12, 1e-321  # relative, and where doubles run out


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
        return shown(compute(self.eigenvalues), compute(self.eigenvalues + self._noise))

    def cdf(self, x: Real) -> Expr:
        """P(estimate ≤ x)."""
        return self._found(lambda weights: imhof.tails(weights, _point(x))[0])

    def sf(self, x: Real) -> Expr:
        """P(estimate > x), which keeps its digits where 1 − cdf would not."""
        return self._found(lambda weights: imhof.tails(weights, _point(x))[1])

    def quantile(self, p: Real) -> Expr:
        """The x with cdf(x) = p. For p = 0 and 1 these are the ends of the range, which may be infinite."""
        p = number("p", p)
        if not 0 <= p <= 1:
            raise BadParameter(f"p must be a probability, from 0 to 1, not {spell(p)}")
        if 0 < min(p, 1 - p) < sys.float_info.min:
            raise BadParameter("p is too near 0 or 1 for doubles: keep it 1e-307 away")
        return self._found(lambda weights: imhof.quantile(weights, float(p), float(1 - p)))


@limited
def distribution(estimator: Any, n: int, process: Process = WHITE_NOISE) -> Distribution:
    """The distribution of the estimate from n values of a normal process, to 1e-8 or better.

    n is at most 2,000, unless there are at most 2,000 batches, of batch means or of Area without overlap.

    >>> from tavc.core import OBM, QUADRATIC, Spectral
    >>> law = distribution(OBM(4), n=20)
    >>> law.cdf(1.0), law.quantile(0.95)
    (0.5926672067, 2.107523471)
    >>> distribution(Spectral(8, QUADRATIC), n=20).cdf(0)  # the chance of a negative estimate
    0.04483938035
    """
    n = whole("n", n, least=0)
    estimator = estimator_at(estimator, n)
    law = whitened(estimator, n, process, with_mean=False)
    law.eigenvalues.flags.writeable = False
    return Distribution(estimator, n, process, law.eigenvalues, law.noise)


def number(name: str, value: Any) -> Real:
    exact = real(name, value)
    if has_symbols(exact):
        raise BadParameter(f"{name} must be a number here, not {exact}")
    return exact


def _point(x: Any) -> float:
    if isinstance(x, float | sympy.Expr) and x in (math.inf, -math.inf):
        return float(x)
    return float(sympy.S(number("x", x)))


def shown(value: float, moved: float) -> Expr:
    """The value with the digits that are right, if rounding could have made it `moved`. With none it is 0."""
    if value == 0 or math.isinf(value):
        return rounded(value, DIGITS, (abs(moved) + _LEAST_ERROR) if value == 0 else 0)
    error = abs(moved - value) + INTEGRAL_ERROR * abs(value) + _LEAST_ERROR
    digits = min(DIGITS, math.floor(math.log10(abs(value))) + 1 - math.ceil(math.log10(2 * error)))
    return rounded(value, digits, error) if digits > 0 else rounded(0, DIGITS, abs(value) + error)
