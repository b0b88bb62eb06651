"""The entries of a form, for symbolic sizes."""

from dataclasses import replace
from typing import Any

from ...core import BadParameter, Estimator, NotExact
from .. import letters
from ..algebra.sizes import Size
from ..algebra.summands import Algebra
from ..expr import Expr
from ..forms.placement import X, Y, place
from ..forms.tabulation import patches, tabulate
from ..forms.terms import Term
from .moments import NORMAL
from .solving import pose, solved


def require_free_letters(symbols: set[Expr]) -> None:
    if {letters.i, letters.j} & symbols:
        raise BadParameter("i and j are the indices of the result: use other letters for the parameters")


@solved
def coefficient(estimator: Any, n: Any, *, piecewise: bool = False) -> Expr:
    """q(i, j), with which the estimator is Σ q(i, j)·Yᵢ·Yⱼ: a Piecewise in `i` and `j`, both from 1 to n.

    >>> from tavc.core import NBM
    >>> from tavc.symbolic import b, m
    >>> coefficient(NBM(m), n=b * m)
    Piecewise((1/(b*m), Eq(ceiling(i/m), ceiling(j/m))), (-1/(b*m*(b - 1)), True))
    """
    problem = pose((estimator,), n, NORMAL, None, [])
    if not isinstance(problem.estimators[0], Estimator):
        raise BadParameter("a function has no formula for its coefficients: quadratic_form gives its matrix")
    require_free_letters(problem.symbols())
    return replace(problem, directly=_entries)


def _entries(algebra: Algebra, terms: list[Term], n: Size) -> Expr:
    found = []
    for term in terms:
        placed, sides = place(algebra, term, 0), (0, 1) if term.right else (0,)
        if len(placed.strides) > 1:
            raise NotExact(
                "q(i, j) has no closed form for two sums over batches: quadratic_form gives the matrix"
            )
        scale = algebra.ring.expression(placed.scale.top) / algebra.ring.expression(placed.scale.bottom)
        for side in sides:
            pieces = placed.form(side, X)[0] * placed.form(1 - side, Y)[0] * placed.weight
            found += patches(pieces.over(*placed.open), placed, scale / len(sides))
    return tabulate(algebra, found, [X, Y], n)
