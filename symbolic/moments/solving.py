"""From a call of a public function to its answer: a number, or a closed form with its range."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, ParamSpec

import sympy

from ...core import BadParameter, Estimator, NotExact, Process, TooLarge
from ...core.budget import limited, within
from ...core.parameters import flag, size
from ..arguments import digits_of, estimator_at, whole
from ..chains import routes
from ..derivation import from_matrices
from ..derivation.closed_forms import Solution
from ..derivation.problem import Moment, Problem
from ..expr import Expr
from ..processes.models import model_of
from ..ranges.requests import Request

_MAX_SUMMED_CUMULANT = 4
_MAX_SUMMED_LAGS = 20  # with more, a small matrix is quicker
_MAX_SYMBOLIC_ORDER = 20
_MAX_DOUBLE_ORDER = 2000
_SECONDS_BEFORE_DOUBLES = 20

Arguments = ParamSpec("Arguments")
POSERS: dict[Callable[..., Any], Callable[..., Problem]] = {}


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

    POSERS[answer] = pose
    return answer


@dataclass(frozen=True)
class _Asked:
    """A call of a public function. Unlike its Problem, it can be pickled, and be given other sizes."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def answer(self) -> Expr | Request:
        try:
            found = answer_of(POSERS[self.function](*self.arguments, **self.keywords))
            if not isinstance(found, Solution):
                return found
            return Request(self, found) if found.case.samples else found.value
        except ZeroDivisionError:
            raise NotExact(f"the result of {self.function.__name__} is undefined: it divides by 0") from None


def has_function(problem: Problem) -> bool:
    return not all(isinstance(estimator, Estimator) for estimator in problem.estimators)


def answer_of(problem: Problem) -> Expr | Solution:
    if problem.engine:
        return routes.answer(problem)
    order, n = problem.order, problem.n
    small = n.is_Integer and n <= (_MAX_SYMBOLIC_ORDER if problem.symbols() else from_matrices.MAX_ORDER)
    many_lags = order == 2 and len(problem.model.lags) > _MAX_SUMMED_LAGS and not problem.symbols()
    if has_function(problem) or (small and (order > 2 or many_lags)):
        return from_matrices.answer(problem)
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
    return from_matrices.cumulant_in_doubles(problem.estimators[0], int(n), order, problem.model, asked)


def pose(
    estimators: tuple[Any, ...],
    n: Any,
    process: Process,
    digits: int | None,
    moments: list[Moment],
    formula: Callable[..., Any] = lambda _, value: value,
) -> Problem:
    model, n, order = model_of(process), size("n", n, least=0), max(map(len, moments), default=0)
    # A matrix is slow to read, and one object must stay one.
    read = {key: estimator_at(each, n) for key, each in {id(each): each for each in estimators}.items()}
    estimators = tuple(read[id(each)] for each in estimators)
    for estimator in estimators:
        if isinstance(estimator, Estimator):
            estimator.require(n)
        else:
            whole("n, for a function,", n)
    if order > 2 and (model.fourth != 0 or model.chain is not None):
        raise NotExact(
            f"cumulants past the second are exact only for normal data, which {process!r} is not: "
            "simulate them with verify.experiment"
        )
    problem = Problem(estimators, sympy.S(n), model, moments, formula, digits_of(digits))
    # The sums for a first-order process divide by 1 − φ², and a chain of period 2 has φ = −1.
    if model.chain is not None and (order == 2 or model.ar == (-1,)):
        usual = model.chain.usual_digits
        problem = routes.with_engine(problem if digits is not None else replace(problem, digits=usual))
    names = sorted(str(symbol) for symbol in problem.symbols() if not symbol.is_Dummy)
    if twice := [name for name in names if names.count(name) > 1]:
        raise BadParameter(
            f"two different symbols are named {twice[0]}: SymPy tells them apart by their assumptions, "
            "so use the same one throughout"
        )
    return problem
