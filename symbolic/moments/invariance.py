"""Whether an estimator ignores the level of the data."""

from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from ...core import Estimator, Formula, NotExact, QuadraticForm, TooLarge
from ...core.budget import limited
from ..algebra.sizes import Size
from ..algebra.summands import Algebra
from ..derivation.closed_forms import Solution
from ..derivation.formulas import row_sums
from ..expr import Expr
from ..forms.entries import parts_of
from ..forms.float_matrix import float_form
from ..formulas.shapes import ignores_level
from .moments import NORMAL
from .solving import pose


@limited
def is_shift_invariant(estimator: Any, n: Any) -> bool:
    """Whether adding a constant to the data leaves a quadratic estimator as it is: each row of Q sums to 0.

    With symbolic sizes the answer is for long runs of large batches. What has no closed form, such as a matrix,
    is judged in doubles.

    >>> from tavc.core import parse
    >>> from tavc.symbolic import n
    >>> is_shift_invariant(parse("Formula(Sum(Y[i]**2, (i, 1, n))/n)"), n)
    False
    >>> is_shift_invariant(parse("Formula(Sum(Y[i]**2, (i, 1, n))/n - Ybar**2)"), n)
    True
    """
    problem = pose((estimator,), n, NORMAL, None, [])
    (estimator,) = problem.estimators
    if isinstance(estimator, Estimator):
        if all(_plainly_is(part) for part, _ in parts_of(estimator)):
            return True
        try:
            squares = Solution(replace(problem, directly=_squared_row_sums)).value
            cases: Any = squares.args if squares.is_Piecewise else [(squares, True)]
            return all(value == 0 for value, _ in cases)
        except (NotExact, TooLarge):
            if problem.symbols() or not estimator.is_quadratic:
                raise
    matrix = float_form(estimator, problem.n)
    return bool(np.abs(matrix.sum(axis=1)).max() <= 4 * len(matrix) * np.spacing(np.abs(matrix).max()))


def _plainly_is(part: Estimator) -> bool:
    if isinstance(part, Formula):
        return ignores_level(part.formula)
    return part.is_quadratic and not isinstance(part, QuadraticForm)


def _squared_row_sums(algebra: Algebra, terms: list[Any], n: Size) -> Expr:
    return sympy.S(row_sums(algebra, terms, algebra.sizes.expression(n), 2))
