"""The best polynomial weights, derived from the closed forms with symbolic coefficients."""

from fractions import Fraction
from functools import cache
from math import comb
from typing import Any

import numpy as np
import sympy

from ...core import Area, BadParameter, CvM, Polynomial, Stationary
from ...core.budget import limited
from ...core.parameters import flag
from ..algebra.ring import Ring, horner, in_ring
from ..arguments import whole
from ..expr import Expr
from ..letters import m
from ..moments.moments import mean, variance
from ..ranges.expansions import limit
from .constants import variance_constant

MAX_DEGREE = 10
_STARTS = 40


@limited
def best_weight(family: Any, degree: int, *, overlapping: bool = False) -> Polynomial:
    """The first-order unbiased weight of least limiting variance, for `Area` or `CvM`.

    The variance is that of the nonoverlapping estimator, or with `overlapping=True` that of the overlapping
    one on a long run. For Area above degree 2 the minimum is found numerically, but the weight still meets
    its conditions exactly.

    >>> from tavc.core import Area, CvM
    >>> best_weight(CvM, degree=2), best_weight(CvM, degree=4), best_weight(Area, degree=2)
    (G2, G4, F2)
    """
    if family is not Area and family is not CvM:
        raise BadParameter(f"only the classes Area and CvM have weights, not {family!r}")
    degree, overlapping = whole("degree", degree, least=0, most=MAX_DEGREE), flag("overlapping", overlapping)
    if degree < 2:
        raise BadParameter("no weight of degree below 2 is first-order unbiased")
    if family is Area and degree > 2 and not overlapping:
        raise BadParameter(
            "all normalised Area weights have one nonoverlapping variance: past degree 2 use overlapping=True"
        )
    return _best_cvm(degree, overlapping) if family is CvM else _best_area(degree)


def _mirrored(coefficients: Any) -> list[Expr]:
    """The coefficients of f(1 − t)."""
    return [
        (-1) ** low * sum(comb(high, low) * c for high, c in enumerate(coefficients))
        for low in range(len(coefficients))
    ]


def _mean_terms(family: Any, coefficients: Any) -> tuple[Expr, Expr]:
    """The factors of σ² and of γ/m in the mean."""
    sigma2, gamma = sympy.Dummy(), sympy.Dummy()
    expected = mean(family(m, Polynomial(coefficients)), m, Stationary([sigma2 - gamma, gamma / 2]))
    return limit(expected.diff(sigma2)), limit(m * expected.diff(gamma))


@cache
def _best_cvm(degree: int, overlapping: bool) -> Polynomial:
    """The variance is quadratic in the coefficients and the conditions are linear: use Lagrange's method."""
    # The mirror image of a best weight is as good, so their mean is too: a polynomial in t·(1 − t) will do.
    t, (first, second) = sympy.Dummy(), sympy.symbols("l:2")
    unknowns = sympy.symbols(f"c:{degree // 2 + 1}")
    weight = sympy.Poly(sum(c * (t * (1 - t)) ** power for power, c in enumerate(unknowns)), t)
    coefficients: list[Expr] = weight.all_coeffs()[::-1]
    level, slope = _mean_terms(CvM, coefficients)
    estimator = CvM(m, Polynomial(coefficients))
    spread = variance_constant(estimator) if overlapping else limit(variance(estimator, m))
    lagrangian, variables = spread + first * (level - 1) + second * slope, [*unknowns, first, second]
    solutions: Any = sympy.linsolve([lagrangian.diff(x).expand() for x in variables], variables)
    best = dict(zip(variables, solutions.args[0], strict=True))
    return Polynomial([c.xreplace(best) for c in coefficients])


@cache
def _best_area(degree: int) -> Polynomial:
    unknowns = sympy.symbols(f"c:{degree + 1}")
    level, slope = (sympy.hessian(term.expand(), unknowns) / 2 for term in _mean_terms(Area, unknowns))
    # The first-order bias is a sum of squares, so the unbiased weights form a subspace. Orthogonalise it.
    basis: list[Expr] = []
    for vector in slope.nullspace():
        for known in basis:
            vector = vector - known * known.dot(level * vector) / known.dot(level * known)
        basis.append(vector)
    shares = (
        _least_overlapping_variance(basis, [float(v.dot(level * v)) ** 0.5 for v in basis])
        if degree > 2
        else [1]
    )
    best: Expr = sum(
        (vector * share for vector, share in zip(basis, shares, strict=True)), sympy.zeros(degree + 1, 1)
    )
    # The sign and the mirror image make no difference: settle them.
    signs = (
        [c / next(c for c in each if c != 0) for c in each] for each in (list(best), _mirrored(list(best)))
    )
    chosen = max(signs)
    column: Expr = sympy.Matrix(chosen)
    return Polynomial(chosen, scale_squared=1 / column.dot(level * column))


def _area_variance_constant(coefficients: list[Expr]) -> Expr:
    """`variance_constant` of Area, with the limit first: at degree 10 the closed form is past the budget.

    A batch's estimate is the square of ∫h·dW, so two batches u apart have covariance 2·(∫h(s)·h(s + u) ds)².
    """

    def derived(ring: Ring) -> Expr:
        s, u = ring.generator("s"), ring.generator("u")

        def integral(poly: Any, name: str, end: Any) -> Any:
            return ring.substitute(poly.integral(ring.atoms.index(name)), name, end)

        weight = horner([ring.polynomial(c) for c in coefficients], s)
        h = integral(weight, "s", s) - integral((1 - s) * weight, "s", ring.one)
        overlap = integral(h * ring.substitute(h, "s", s + u), "s", 1 - u)
        return ring.expression(4 * integral(overlap**2, "u", ring.one))

    return in_ring(derived)


def _least_overlapping_variance(basis: list[Expr], norms: list[float]) -> list[Expr]:
    """Minimise a quartic on the unit sphere, from many starts. The shares are rounded to rationals."""
    from scipy.optimize import minimize

    unknowns = sympy.symbols(f"x:{len(basis)}")
    weight: Expr = sum((vector * x for vector, x in zip(basis, unknowns, strict=True)), basis[0] * 0)
    quartic = sympy.Poly(_area_variance_constant(list(weight)), unknowns)
    powers = np.array(quartic.monoms())
    factors = np.array(quartic.coeffs(), dtype=float) / np.prod(np.array(norms) ** powers, axis=1)

    def spread(x: np.ndarray) -> Any:
        return factors @ np.prod(x**powers, axis=1) / (x @ x) ** 2

    starts = np.random.default_rng(0).normal(size=(_STARTS, len(basis)))
    found = min((minimize(spread, x, jac="cs", tol=1e-13) for x in starts), key=lambda result: result.fun).x
    found = np.round(found / found[np.abs(found).argmax()], 7)
    return [sympy.Rational(Fraction(f"{x / norm:.7g}")) for x, norm in zip(found, norms, strict=True)]
