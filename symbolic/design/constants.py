"""First-order constants, as limits of the closed forms."""

from collections.abc import Callable
from typing import Any

import sympy

from ...core import (
    MA1,
    BadParameter,
    Estimator,
    NotEnoughData,
    NotExact,
    PartialSum,
    Periodogram,
    Process,
    Spectral,
    Stationary,
)
from ...core.budget import limited
from ...core.parameters import size
from .. import letters
from ..arguments import substituted, whole
from ..expr import Expr
from ..formulas.products import NoClosedForm
from ..moments.mean_expansion import gamma, sigma2
from ..moments.moments import bias, variance
from ..processes.models import tavc, weighted_autocovariance
from ..ranges.expansions import limit
from .window_constants import flatness, twice_the_square

_BATCHES = sympy.Dummy("b", integer=True, positive=True)
_MAX_BIAS_ORDER = 4


def in_batch_size(family: Any) -> tuple[Estimator, Expr]:
    """A family as an estimator with a symbolic batch size, and that symbol."""
    if not isinstance(family, Estimator):
        try:
            family = family(letters.m)
        except TypeError:
            family = None
    named = [s for s in family.free_symbols if s.name == "m"] if isinstance(family, Estimator) else []
    if len(named) != 1 or family is None:
        raise BadParameter(
            "a family is a class such as OBM, or an estimator in the symbol m such as Area(m, F2)"
        )
    return family, named[0]


def _constant(family: Any, scaled: Callable[[Estimator, Expr], Expr]) -> Expr:
    """The limit of a scaled moment on n = b·m observations. The family's own b and n are those."""
    estimator, m = in_batch_size(family)
    meaning = {"b": _BATCHES, "n": _BATCHES * m}
    bound = {s: meaning[s.name] for s in estimator.free_symbols if s.name in meaning and s.is_integer}
    if not bound:
        return limit(scaled(estimator, m), _BATCHES, m)
    reading = f"in {estimator!r}, n is the run's length and b is n/m"
    try:
        constant = limit(scaled(substituted(estimator, bound), m), _BATCHES, m)
    except NotEnoughData:
        raise BadParameter(f"{reading}, so its batches outgrow the run: use another letter") from None
    if constant.has(sympy.oo, -sympy.oo):
        raise NotExact(f"{reading}, so there is no finite constant: for a parameter, use another letter")
    return constant


@limited
def bias_constant(family: Any, order: int = 1) -> Expr:
    """The c in bias ≈ −c·γ/m, as first n and then m grow. γ is `weighted_autocovariance`.

    Where that is 0, `order=2` gives the c in bias ≈ −c·γ₂/m², and so on. It is a number for a lag window. For
    Area and CvM a part of that bias goes with σ², so that c holds `sigma2` and `gamma(2)`.

    >>> from tavc.core import F2, NBM, PARZEN, Area, CvM, Spectral
    >>> from tavc.symbolic import m
    >>> bias_constant(NBM), bias_constant(Area), bias_constant(CvM)
    (1, 3, 5)
    >>> bias_constant(Spectral(m, PARZEN), order=2), bias_constant(Area(m, F2), order=2)
    (6, 21 - 7*sigma2/(2*gamma_2))
    """
    order = whole("order", order, most=_MAX_BIAS_ORDER)
    if order > 1 and (lower := bias_constant(family, order - 1)) != 0:
        raise BadParameter(
            f"{in_batch_size(family)[0]!r} has a bias of order {order - 1}, with the constant {lower}: "
            "mean_expansion gives the terms after that"
        )
    try:
        return _higher_bias_constant(family, order) if order > 1 else _first_bias_constant(family)
    except NoClosedForm as obstacle:
        return flatness(_window(family, obstacle), order)


def _window(family: Any, obstacle: NoClosedForm) -> Any:
    """The lag window that stands in the way of a closed form, if the family is one of bandwidth m."""
    estimator, m = in_batch_size(family)
    if isinstance(estimator, Spectral | PartialSum | Periodogram) and estimator.m == m:
        return estimator.window
    raise obstacle


def _first_bias_constant(family: Any) -> Expr:
    theta = sympy.Dummy("theta")
    # To first order the mean sees only σ² and γ, and one lag is enough to tell the two apart.
    process = MA1(theta)
    first = weighted_autocovariance(process)
    constant = _constant(family, lambda estimator, m: -m * bias(estimator, _BATCHES * m, process) / first)
    if constant.has(theta, sympy.oo, -sympy.oo):
        estimator, _ = in_batch_size(family)
        raise NotExact(f"the bias of {estimator!r} is not proportional to γ/m: is it scaled to estimate σ²?")
    return constant


def _higher_bias_constant(family: Any, order: int) -> Expr:
    # To this order the mean sees σ² and γ₁ … γₖ. One lag more than those would show if it saw anything else.
    lags = range(1, order + 2)
    moments = [*map(gamma, range(1, order + 1)), other := sympy.Dummy("gamma")]
    later = sympy.Matrix([[2 * lag**k for lag in lags] for k in lags]).solve(sympy.Matrix(moments))
    process = Stationary([sigma2 - 2 * sum(later), *later])
    constant = _constant(family, lambda estimator, m: -(m**order) * bias(estimator, _BATCHES * m, process))
    if constant.has(other, sympy.oo, -sympy.oo, sympy.nan):
        raise NotExact(
            f"the bias of {in_batch_size(family)[0]!r} has no term in 1/m**{order} of σ² and γ alone"
        )
    return sympy.expand(constant / gamma(order))


@limited
def variance_constant(family: Any) -> Expr:
    """The c in variance ≈ c·σ⁴·m/n, as first n and then m grow.

    >>> from tavc.core import NBM, OBM, Area
    >>> variance_constant(NBM), variance_constant(OBM), variance_constant(Area)
    (2, 4/3, 24/35)
    """
    try:
        return _constant(family, lambda estimator, m: _BATCHES * variance(estimator, _BATCHES * m))
    except NoClosedForm as obstacle:
        return twice_the_square(_window(family, obstacle))


@limited
def variance_of_mean_expansion(process: Process, n: Any = letters.n) -> Expr:
    """n·Var(Ȳ) to first order in 1/n (Chih 2019, Eq 1). What is left out vanishes geometrically.

    n·Var(Ȳ) is the sum of (1 − |h|/n)·R(h) over |h| < n. Here the sum runs over all lags.

    >>> from tavc.core import MM1
    >>> variance_of_mean_expansion(MM1(0.8))
    1976 - 100000/n
    """
    total, length = tavc(process), sympy.S(size("n", n))
    if process.free_symbols & length.free_symbols:
        raise BadParameter(f"{process!r} changes with n = {length}: expand variance_of_mean with series")
    return total - weighted_autocovariance(process) / length
