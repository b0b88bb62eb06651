"""What a single batch gives to a standardized-time-series estimator (Alexopoulos et al. 2007, supplement)."""

from dataclasses import dataclass, replace
from typing import Any

import sympy

from ...core import Area, BadParameter, CvM, Estimator, Process
from ...core.parameters import size
from ..algebra.sizes import Size
from ..algebra.summands import Algebra
from ..expr import ZERO, Expr
from ..forms.entries import Setting, entry, terms, weight_at
from ..forms.placement import Placed, Y
from ..forms.tabulation import patches, tabulate
from ..forms.terms import Term
from .coefficients import require_free_letters
from .moments import NORMAL
from .solving import pose, solved


@dataclass(frozen=True, repr=False)
class _OneBatch(Estimator):
    """An estimator on the first or on the last m observations."""

    estimator: Any
    last: bool

    @property
    def fewest(self) -> Any:
        return self.estimator.m


@entry.register
def _(batch: _OneBatch, at: Setting) -> list[Term]:
    m = at.read(batch.estimator.m)
    return [
        replace(term, first=(at.n - m) * int(batch.last)) for term in terms(batch.estimator, replace(at, n=m))
    ]


@solved
def lag_covariance(
    estimator: Any, lag: Any, process: Process = NORMAL, *, digits: int | None = None, piecewise: bool = False
) -> Expr:
    """The covariance of the estimates from two batches that start `lag` apart (Eq 3 and 7).

    A symbolic lag is taken to be less than a symbolic m.

    >>> from tavc.core import Area
    >>> lag_covariance(Area(4), 0), lag_covariance(Area(4), 4)
    (225/128, 0)
    """
    if not isinstance(estimator, Area | CvM):
        raise BadParameter(f"only Area and CvM are means of estimates from single batches, not {estimator!r}")
    lag = size("lag", lag, least=0)
    if isinstance(estimator.m, int) and not isinstance(lag, int):
        raise BadParameter("a symbolic lag needs a symbolic m: substitute the number for m afterwards")
    pair = (_OneBatch(estimator, last=False), _OneBatch(estimator, last=True))
    return pose(pair, estimator.m + lag, process, digits, [(0, 1)])


@solved
def area_kernel(weight: Any, m: Any, *, piecewise: bool = False) -> Expr:
    """h(f; j, m) in the symbol `j`, with which one batch's area estimate is (Σ h·Yⱼ)²/m³.

    >>> from tavc.core import F0
    >>> from tavc.symbolic import m
    >>> area_kernel(F0, m)
    sqrt(3)*(2*j - m - 1)
    """
    estimator = Area(m, weight)
    problem = pose((estimator,), m, NORMAL, None, [])
    require_free_letters(problem.symbols())

    def kernel(algebra: Algebra, found: list[Term], n: Size) -> Expr:
        placed = Placed(algebra, found[0], 0)
        pieces, bottom = placed.form(0, Y)
        scale = sympy.sqrt(weight_at(weight, ZERO, Setting(ZERO))[0]) / algebra.ring.expression(bottom)
        return tabulate(algebra, patches(pieces, placed, scale), [Y], n)

    return replace(problem, directly=kernel)
