"""Exact moments of estimators.

Sizes and parameters may be numbers or symbols. With symbolic sizes the result is a closed form that knows its
range: `.valid_for` gives it, and `.subs` derives the value anew outside it. `piecewise=True` asks for a plain
Piecewise instead, which is right or nan at every size, whatever is done to it.

A number is exact where that is affordable, and otherwise a Float of `digits` correct digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec

import sympy

from ..core import IID, BadParameter, Estimator, NotExact, Process, TooLarge
from ..core.budget import limited, within
from ..core.parameters import flag, size
from . import matrices
from .arguments import digits_of, require_estimator, whole
from .closed_forms import Solution, has_sizes
from .derivation import SAMPLE_MEAN, Moment, Problem
from .processes import model_of, tavc
from .requests import Request
from .terms import Expr

NORMAL = IID()
MAX_CUMULANT = 100
_MAX_SUMMED_CUMULANT = 4
_MAX_SUMMED_LAGS = 20  # with more, a small matrix is quicker
_MAX_SYMBOLIC_ORDER = 20
_MAX_DOUBLE_ORDER = 2000
_SECONDS_BEFORE_DOUBLES = 20

Arguments = ParamSpec("Arguments")
_POSERS: dict[Callable[..., Any], Callable[..., Problem]] = {}


def solved(pose: Callable[Arguments, Expr]) -> Callable[Arguments, Expr]:
    """Turn a function that poses a Problem into one that answers it. `validity` reuses the first."""

    @wraps(pose)
    @limited
    def answer(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Expr:
        by_cases = flag("piecewise", keywords.pop("piecewise", False))
        found = _Asked(answer, arguments, keywords).answer()
        if not isinstance(found, Request):
            return found
        return found.piecewise() if by_cases else found.closed_form()

    _POSERS[answer] = pose
    return answer


@dataclass(frozen=True)
class _Asked:
    """A call of a public function. Unlike its Problem, it can be pickled, and be given other sizes."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def answer(self) -> Expr | Request:
        try:
            found = _answer(_POSERS[self.function](*self.arguments, **self.keywords))
            if not isinstance(found, Solution):
                return found
            return Request(self, found) if found.case.samples else found.value
        except ZeroDivisionError:
            raise NotExact(f"the result of {self.function.__name__} is undefined: it divides by 0") from None


def _has_function(problem: Problem) -> bool:
    return not all(isinstance(estimator, Estimator) for estimator in problem.estimators)


def _answer(problem: Problem) -> Expr | Solution:
    order, n = problem.order, problem.n
    small = n.is_Integer and n <= (_MAX_SYMBOLIC_ORDER if problem.symbols() else matrices.MAX_ORDER)
    many_lags = order == 2 and len(problem.model.lags) > _MAX_SUMMED_LAGS and not problem.symbols()
    if _has_function(problem) or (small and (order > 2 or many_lags)):
        return matrices.from_matrices(problem)
    has_doubles = order > 2 and not problem.symbols() and n <= _MAX_DOUBLE_ORDER
    try:
        if order > _MAX_SUMMED_CUMULANT:
            raise TooLarge(
                f"past order {_MAX_SUMMED_CUMULANT}, a cumulant needs numbers and n ≤ {_MAX_DOUBLE_ORDER}"
            )
        return (
            within(_SECONDS_BEFORE_DOUBLES, lambda: Solution(problem)) if has_doubles else Solution(problem)
        )
    except TooLarge:
        if not has_doubles:
            raise
    asked = None if problem.digits == digits_of(None) else problem.digits
    return matrices.cumulant_in_doubles(problem.estimators[0], int(n), order, problem.model, asked)


def pose(
    estimators: tuple[Any, ...],
    n: Any,
    process: Process,
    digits: int | None,
    moments: list[Moment],
    formula: Callable[..., Any] = lambda _, value: value,
) -> Problem:
    model, n, order = model_of(process), size("n", n, least=0), max(map(len, moments), default=0)
    for estimator in estimators:
        require_estimator(estimator)
        if isinstance(estimator, Estimator):
            estimator.require(n)
        else:
            whole("n, for a function,", n)
    if order > 1 and model.rho is not None:
        raise NotExact(
            f"{process!r} is not a linear process, so only an estimator's mean and bias are exact: "
            "simulate the rest with verify.experiment"
        )
    if order > 2 and model.fourth != 0:
        raise NotExact(
            f"cumulants past the second are exact only for normal data, which {process!r} is not: "
            "simulate them with verify.experiment"
        )
    problem = Problem(estimators, sympy.S(n), model, moments, formula, digits_of(digits))
    names = sorted(str(symbol) for symbol in problem.symbols() if not symbol.is_Dummy)
    if twice := [name for name in names if names.count(name) > 1]:
        raise BadParameter(
            f"two different symbols are named {twice[0]}: SymPy tells them apart by their assumptions, "
            "so use the same one throughout"
        )
    return problem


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
    if moment not in _POSERS:
        raise BadParameter(
            f"validity takes one of {', '.join(f.__name__ for f in _POSERS)}, then its arguments"
        )
    problem = _POSERS[moment](*arguments, **keywords)
    return sympy.true if _has_function(problem) or not has_sizes(problem) else Solution(problem).valid_for
