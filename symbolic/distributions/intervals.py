"""The t statistic √n·Ȳ/√estimate on normal data: the coverage of an interval, and the exact critical value."""

import math
from functools import cache
from typing import Any

import numpy as np
import sympy
from scipy.optimize import brentq
from scipy.special import betaincinv, stdtr, stdtrit

from ...core import BadParameter, NotExact, Process
from ...core.budget import limited
from ...core.parameters import Real, spell
from ..arguments import estimator_at, whole
from ..expr import Expr
from ..moments.moments import degrees_of_freedom, mean
from ..processes.models import model_of
from . import imhof
from .distribution import INTEGRAL_ERROR, WHITE_NOISE, number, shown
from .whitening import ROUNDING, Whitened, whitened

_USUAL_LEVEL = 0.95
_WIDEST = 1e100


@limited
def coverage(
    estimator: Any,
    n: int,
    process: Process = WHITE_NOISE,
    level: Real = 0.95,
    *,
    critical: Real | None = None,
) -> Expr:
    """The probability that Ȳ ± t·√(estimate/n) covers the mean of a normal process, to 1e-8.

    t is `critical`, or else Student's quantile for the level and the estimator's degrees of freedom on i.i.d.
    data, as in `numeric`. A negative estimate gives no interval, and so does not cover.
    n is limited as in `distribution`.

    >>> from tavc.core import AR1, NBM, Spectral
    >>> coverage(NBM(5), n=50), coverage(NBM(5), n=50, process=AR1(0.5))
    (19/20, 0.9146980774)
    >>> round(coverage(Spectral(100), n=100, critical=4.773), 5)
    0.95000
    """
    level = _level(level)
    if critical is not None:
        if level != _level(_USUAL_LEVEL):
            raise BadParameter(
                "give a level or a critical value, not both: the level only chooses that value"
            )
        if not 1 / _WIDEST < (critical := number("critical", critical)) < _WIDEST:
            raise BadParameter(
                f"critical must lie between 1e-100 and 1e100, such as 1.96, not {spell(critical):.40}"
            )
    estimator, n, law = _posed(estimator, n, process)
    if critical is not None:
        t = wider = float(critical)
    else:
        freedom = degrees_of_freedom(estimator, n)
        if _is_student(estimator, n, process, law, freedom):
            return sympy.S(level)
        t, wider = _student(float(freedom), level)
        if not 0 <= t < _WIDEST:
            raise BadParameter(
                f"{estimator!r} has {float(freedom):.3g} degrees of freedom: too few for an interval"
            )
    return shown(_chances(law, t)[1], _chances(law, wider, favoured=True)[1])


@limited
def critical_value(estimator: Any, n: int, process: Process = WHITE_NOISE, level: Real = 0.95) -> Expr:
    """The t with which Ȳ ± t·√(estimate/n) covers the mean of a normal process with just this probability.

    n is limited as in `distribution`.

    >>> from tavc.core import NBM, Spectral
    >>> critical_value(NBM(10), n=100), round(critical_value(Spectral(100), n=100), 6)
    (2.262157163, 4.773040)
    """
    level = _level(level)
    estimator, n, law = _posed(estimator, n, process)
    is_high, wanted = level > 0.5, float(min(level, 1 - level))
    if (most := imhof.tails(law.eigenvalues, 0))[0] >= float(1 - level):
        raise BadParameter(
            f"no interval reaches the level {spell(level)}: {estimator!r} is negative with probability {most[0]:.4g}"
        )

    @cache
    def surplus(logarithm: float, favoured: bool = False) -> float:
        """It rises with log t. The smaller chance keeps its digits, and its logarithm is nearly straight."""
        missed, covered = _chances(law, math.exp(logarithm), favoured)
        gap = math.log(max(missed if is_high else covered, 1e-320)) - math.log(max(wanted, 1e-320))
        return -gap if is_high else gap

    # From the t of a χ² with the same two moments, outwards until the level is passed.
    total, squares = np.abs(law.eigenvalues).sum(), ((law.eigenvalues / law.eigenvalues.max()) ** 2).sum()
    guess = _student(float((total / law.eigenvalues.max()) ** 2 / squares), level)[0]
    guess *= math.sqrt((law.shared @ law.shared + law.apart**2) / total)
    near, step = math.log(guess) if 1 / _WIDEST < guess < _WIDEST else 0.0, 0.02
    sign = -1 if surplus(near) > 0 else 1
    while sign * surplus(near + sign * step) < 0:
        near, step = near + sign * step, min(4 * step, 20)
        if abs(near) > math.log(_WIDEST):
            raise NotExact("the level is too near 0 or 1 for doubles")
    root: Any = brentq(surplus, *sorted((near, near + sign * step)), xtol=1e-13)
    slope = (surplus(root + 1e-4) - surplus(root)) / 1e-4
    error = (abs(surplus(root, favoured=True)) + INTEGRAL_ERROR) / slope if slope > 0 else math.inf
    if not error < 1e-3:
        raise NotExact("the level is too near 0 or 1, or the estimate too often negative, for doubles")
    return shown(math.exp(root), math.exp(root + error))


def _level(level: Any) -> Real:
    if not 0 < (level := number("level", level)) < 1:
        raise BadParameter(f"level must be between 0 and 1, such as 0.95, not {spell(level)}")
    return level


def _posed(estimator: Any, n: Any, process: Process) -> tuple[Any, int, Whitened]:
    n = whole("n", n, least=0)
    estimator = estimator_at(estimator, n)
    law = whitened(estimator, n, process)
    if not len(law.eigenvalues):
        raise BadParameter(f"{estimator!r} is 0 on any {n} observations, so it gives no interval")
    return estimator, n, law


def _student(freedom: float, level: Real) -> tuple[float, float]:
    """The t with P(|T| ≤ t) = level, and the most that rounding allows it to be."""
    if level < 0.01 and (share := float(betaincinv(0.5, freedom / 2, float(level)))) < 0.5:
        t = math.sqrt(freedom * share / (1 - share))  # a tail so near 1/2 would lose the level's digits
        return t, t * (1 + INTEGRAL_ERROR)
    tail = float((1 - level) / 2)
    t = -float(stdtrit(freedom, tail))
    slack = abs(float(stdtr(freedom, -t)) - tail) + ROUNDING * tail
    return t, -float(stdtrit(freedom, tail - slack))


def _chances(law: Whitened, t: float, favoured: bool = False) -> tuple[float, float]:
    """To miss, and to cover: t²·estimate − n·Ȳ² ≥ 0 is one quadratic form, dependence and all.

    Favoured, every rounding is for covering, and the order is the other one, which rounds differently.
    """
    weights, vector = np.append(t * t * law.eigenvalues, 0), np.append(law.shared, law.apart)
    if favoured:
        weights[:-1] += t * t * law.noise
        weights, vector = (
            weights[::-1],
            vector[::-1] * (1 - ROUNDING * max(1, law.spread / (vector @ vector))),
        )
    margin = _less_square(weights, vector) if law.shared.any() else weights - vector**2
    return imhof.tails(margin[margin != 0], 0)


def _less_square(weights: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The eigenvalues of diag(weights) − vector·vector′."""
    length = float(np.linalg.norm(vector))
    if np.abs(weights).max() >= length**2:
        return np.linalg.eigvalsh(np.diag(weights) - np.outer(vector, vector))
    # The square would drown small weights. Reflected onto the first axis it is one entry, which the solver
    # never mixes with the others.
    mirror = vector / length
    mirror[0] += math.copysign(1, mirror[0])
    mirror *= math.sqrt(2) / np.linalg.norm(mirror)
    partner = weights * mirror - (weights @ mirror**2) / 2 * mirror
    matrix = np.diag(weights) - np.outer(mirror, partner) - np.outer(partner, mirror)
    matrix[0, 0] -= length**2
    return np.linalg.eigvalsh(matrix, UPLO="L")


def _is_student(estimator: Any, n: int, process: Process, law: Whitened, freedom: Expr) -> bool:
    """Whether the estimate is exactly σ²·χ²/dof, independent of Ȳ, so that the level is met exactly.

    (Σλ)²/Σλ² reaches the number of eigenvalues only if they are all equal.
    """
    is_apart = np.abs(law.shared).max() <= 1e-12 * math.sqrt(abs(law.eigenvalues.sum()))
    return (
        model_of(process).is_white
        and is_apart
        and freedom == len(law.eigenvalues)
        and mean(estimator, n) == 1
    )
