"""First-order constants, as limits of the closed forms."""

from typing import Any

import sympy

from ..core import MA1, BadParameter, Estimator, NotExact, Process
from ..core.parameters import size
from . import letters
from .expansions import limit
from .moments import bias, variance
from .processes import tavc, weighted_autocovariance
from .terms import Expr

_BATCHES = sympy.Dummy("b", integer=True, positive=True)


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


def bias_constant(family: Any) -> Expr:
    """The c in bias ≈ −c·γ/m, as first n and then m grow. γ is `weighted_autocovariance`.

    >>> from tavc.core import NBM, Area, CvM
    >>> bias_constant(NBM), bias_constant(Area), bias_constant(CvM)
    (1, 3, 5)
    """
    (estimator, m), theta = in_batch_size(family), sympy.Dummy("theta")
    # To first order the mean sees only σ² and γ, and one lag is enough to tell the two apart.
    process = MA1(theta)
    scaled = -m * bias(estimator, _BATCHES * m, process) / weighted_autocovariance(process)
    constant = limit(scaled, _BATCHES, m)
    if constant.has(theta, sympy.oo, -sympy.oo):
        raise NotExact(f"the bias of {estimator!r} is not proportional to γ/m: is it scaled to estimate σ²?")
    return constant


def variance_constant(family: Any) -> Expr:
    """The c in variance ≈ c·σ⁴·m/n, as first n and then m grow.

    >>> from tavc.core import NBM, OBM, Area
    >>> variance_constant(NBM), variance_constant(OBM), variance_constant(Area)
    (2, 4/3, 24/35)
    """
    estimator, m = in_batch_size(family)
    return limit(_BATCHES * variance(estimator, _BATCHES * m), _BATCHES, m)


def variance_of_mean_expansion(process: Process, n: Any = letters.n) -> Expr:
    """n·Var(Ȳ) to first order in 1/n (Chih 2019, Eq 1). What is left out vanishes geometrically.

    n·Var(Ȳ) is the sum of (1 − |h|/n)·R(h) over |h| < n. Here the sum runs over all lags.

    >>> from tavc.core import MM1
    >>> variance_of_mean_expansion(MM1(0.8))
    1976 - 100000/n
    """
    return tavc(process) - weighted_autocovariance(process) / sympy.S(size("n", n))
