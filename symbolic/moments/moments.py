"""Exact moments of estimators.

Sizes and parameters may be numbers or symbols. With symbolic sizes the result is a closed form that knows its
range: `.valid_for` gives it, and `.subs` derives the value anew outside it. `piecewise=True` asks for a plain
Piecewise instead, which is right or nan at every size, whatever is done to it.

A number is exact where that is affordable, and otherwise a Float of `digits` correct digits.
"""

from collections.abc import Callable
from typing import Any

import sympy

from ...core import IID, BadParameter, Process
from ...core.budget import limited
from ...core.parameters import size
from ..arguments import whole
from ..derivation.closed_forms import Solution, has_sizes
from ..derivation.problem import SAMPLE_MEAN, Moment
from ..expr import Expr
from ..processes.models import tavc
from .solving import POSERS, has_function, pose, solved

NORMAL = IID()
MAX_CUMULANT = 100


@solved
def mean(
    estimator: Any, n: Any, process: Process = NORMAL, *, digits: int | None = None, piecewise: bool = False
) -> Expr:
    """The expected value of the estimator on n observations.

    >>> from tavc.core import AR1, Area, NBM
    >>> from tavc.symbolic import b, m
    >>> mean(Area(m), n=b * m)
    1 - 1/m**2
    >>> mean(NBM(2), n=4, process=AR1(0.5))
    15/16
    """
    return pose((estimator,), n, process, digits, [(0,)])


@solved
def variance(
    estimator: Any, n: Any, process: Process = NORMAL, *, digits: int | None = None, piecewise: bool = False
) -> Expr:
    """The variance of the estimator on n observations.

    >>> from tavc.core import NBM
    >>> from tavc.symbolic import b, m
    >>> variance(NBM(m), n=b * m)
    2/(b - 1)
    """
    return pose((estimator,), n, process, digits, [(0, 0)])


@solved
def covariance(
    first: Any,
    second: Any,
    n: Any,
    process: Process = NORMAL,
    *,
    digits: int | None = None,
    piecewise: bool = False,
) -> Expr:
    """The covariance of two estimators on the same n observations."""
    return pose((first, second), n, process, digits, [(0, 1)])


@solved
def cumulant(
    estimator: Any,
    n: Any,
    order: int,
    process: Process = NORMAL,
    *,
    digits: int | None = None,
    piecewise: bool = False,
) -> Expr:
    """The mean, the variance, or for normal data a higher cumulant.

    >>> from tavc.core import NBM
    >>> from tavc.symbolic import b, m
    >>> cumulant(NBM(m), n=b * m, order=3)
    8/(b - 1)**2
    """
    return pose((estimator,), n, process, digits, [(0,) * whole("order", order, most=MAX_CUMULANT)])


def _error(target: str, process: Process) -> tuple[list[Moment], Callable[..., Any]]:
    """The moments that a bias needs, and its formula."""
    if target == "variance_of_mean":
        return [(0,), (SAMPLE_MEAN,)], lambda _, expected, aim: expected - aim
    if target != "tavc":
        raise BadParameter(f'target must be "tavc" or "variance_of_mean", not {target!r}')
    aim = tavc(process)
    return [(0,)], lambda number, expected: expected - number(aim)


@solved
def bias(
    estimator: Any,
    n: Any,
    process: Process = NORMAL,
    *,
    target: str = "tavc",
    digits: int | None = None,
    piecewise: bool = False,
) -> Expr:
    """The mean minus σ², or with `target="variance_of_mean"` minus n·Var(Ȳ)."""
    return pose((estimator,), n, process, digits, *_error(target, process))


@solved
def mse(
    estimator: Any,
    n: Any,
    process: Process = NORMAL,
    *,
    target: str = "tavc",
    digits: int | None = None,
    piecewise: bool = False,
) -> Expr:
    """The mean squared error: the variance plus the square of `bias`."""
    moments, error = _error(target, process)

    def formula(number: Any, spread: Any, *means: Any) -> Any:
        gap = error(number, *means)
        return spread + gap * gap

    return pose((estimator,), n, process, digits, [(0, 0), *moments], formula)


@solved
def degrees_of_freedom(
    estimator: Any, n: Any, process: Process = NORMAL, *, digits: int | None = None, piecewise: bool = False
) -> Expr:
    """2·mean²/variance: the degrees of freedom of the scaled χ² with the same two moments.

    >>> from tavc.core import NBM
    >>> degrees_of_freedom(NBM(10), n=105)
    9
    """
    return pose((estimator,), n, process, digits, [(0,), (0, 0)], lambda _, e, spread: 2 * e * e / spread)


@solved
def variance_of_mean(process: Process, n: Any, *, digits: int | None = None, piecewise: bool = False) -> Expr:
    """n·Var(Ȳ), which tends to σ².

    >>> from tavc.core import MA1
    >>> from tavc.symbolic import n
    >>> variance_of_mean(MA1(1), n)
    4 - 2/n
    """
    return pose((), size("n", n), process, digits, [(SAMPLE_MEAN,)])


@limited
def validity(moment: Callable[..., Any], *arguments: Any, **keywords: Any) -> Expr:
    """The condition on the sizes under which `moment(*arguments, **keywords)` is proved.

    Every symbol in a size stands for a whole number of at least 1. This is the result's `.valid_for`, also
    where the result is a plain constant, which has none.

    >>> from tavc.core import Area
    >>> from tavc.symbolic import b, m
    >>> validity(variance, Area(m), n=b * m)
    (b >= 2) & (m >= 2)
    """
    if moment not in POSERS:
        raise BadParameter(
            f"validity takes one of {', '.join(f.__name__ for f in POSERS)}, then its arguments"
        )
    problem = POSERS[moment](*arguments, **keywords)
    return sympy.true if has_function(problem) or not has_sizes(problem) else Solution(problem).valid_for
