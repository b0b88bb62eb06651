"""Which way a variance or covariance on a chain is found.

A short run, a function or a matrix goes through the estimators' matrices (`short_runs.py`). Otherwise their terms
are summed in closed form (`ordered_sums.py`), which stays exact for a chain of one mode (`one_mode.py`), and gives
a Float for any other (`long_runs.py`). If that is slow, doubles take over: by matrices, or by `windows.py`.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ...core import Estimator, NotExact, TooLarge
from ...core.budget import within
from ..algebra.summands import Algebra
from ..derivation.closed_forms import Solution, has_sizes
from ..derivation.problem import Problem
from ..expr import ZERO, Expr
from ..forms.entries import Setting, has_plain_terms
from ..forms.float_matrix import MAX_FLOAT_ORDER
from ..formulas.products import NoClosedForm
from .long_runs import by_modes
from .one_mode import in_closed_form
from .short_runs import by_matrices, in_doubles, is_exact, is_quick_in_doubles, twice_in_doubles
from .windows import by_windows, is_quick_by_windows

_SECONDS_BEFORE_WAY_OUT = 6
_MAX_SYMBOLIC_ORDER = 8  # past this, a closed form in the probabilities is quicker than a matrix of them


def with_engine(problem: Problem) -> Problem:
    return replace(problem, engine=_from_terms)


def answer(problem: Problem) -> Expr | Solution:
    if not all(isinstance(estimator, Estimator) for estimator in problem.estimators):
        return by_matrices(problem)
    if not problem.n.is_Integer or has_sizes(problem):
        return Solution(problem)
    if problem.model.chain.only_eigenvalue is None:
        if problem.symbols() or is_exact(problem):
            return by_matrices(problem)
    elif problem.n <= _MAX_SYMBOLIC_ORDER:
        return by_matrices(problem)
    if way_out := _way_out(problem):
        with suppress(NoClosedForm, TooLarge):
            return within(_SECONDS_BEFORE_WAY_OUT, lambda: Solution(problem))
        with suppress(TooLarge):  # doubles may keep too few digits
            return way_out()
    try:
        return Solution(problem)
    except (NoClosedForm, TooLarge) as error:
        if problem.n <= MAX_FLOAT_ORDER:
            return by_matrices(problem)
        if isinstance(error, TooLarge):
            raise
        raise TooLarge(
            f"n = {problem.n} is too large for a formula that needs its matrix: {error.obstacle}"
        ) from None


def _way_out(problem: Problem) -> Callable[[], Expr] | None:
    """Another way that is quick, since the sums of a weight with waves or a high degree may take minutes."""
    if problem.symbols() or not problem.estimators:
        return None
    if is_exact(problem):
        return partial(by_matrices, problem)
    if problem.digits != problem.model.chain.usual_digits:
        return None
    if is_quick_by_windows(problem):
        return partial(twice_in_doubles, problem, problem.estimators[0].m, by_windows)
    return partial(in_doubles, problem) if is_quick_in_doubles(problem) else None


def level_of(problem: Problem) -> Expr:
    """What may be taken from every observation. Our own estimators ignore a shift, and a formula may not."""
    return problem.model.mean if all(map(has_plain_terms, problem.estimators)) else ZERO


def _from_terms(problem: Problem, algebra: Algebra, forms: list[Any], at: Setting) -> Expr:
    if problem.model.chain.only_eigenvalue is not None:
        return in_closed_form(problem, algebra, forms, at, level_of(problem))
    if problem.symbols():
        raise NotExact(
            "this moment has a closed form only for a chain of two states, or of two eigenvalues: "
            "give numbers for the sizes"
        )
    return by_modes(problem, algebra, forms, level_of(problem))
