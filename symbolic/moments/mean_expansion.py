"""A mean for any autocovariance, in σ² and γ₁, γ₂, …, as papers print it."""

from dataclasses import dataclass
from typing import Any

import sympy

from ...core import BadParameter, Estimator, NotExact, Stationary
from ...core.budget import limited
from ...core.parameters import size
from ..algebra.factoring import tidy
from ..algebra.laurent import by_branch, eventually
from ..arguments import estimator_at, whole
from ..expr import ZERO, Expr
from ..processes.models import h
from ..ranges.expansions import MAX_ORDER, Expansion
from ..ranges.ranged import closed_form, plain, recipe_of
from .moments import mean

R: Any = sympy.Function("R")
sigma2: Expr = sympy.Symbol("sigma2", nonnegative=True)

_MAX_POWER = 100
_ORDER_WITH_COSINES = 4
_SPARE_TERMS = 12  # of a cosine's series: its coefficient may grow with m, and cancel against others


@limited
def gamma(k: int) -> Expr:
    """The symbol for γₖ = 2·Σ hᵏ·R(h) over h ≥ 1. γ₀ is σ² − R(0).

    >>> gamma(1), gamma(0)
    (gamma_1, sigma2 - R(0))
    """
    return _gamma(whole("k", k, least=0, most=_MAX_POWER))


def _gamma(k: int) -> Expr:
    return sympy.Symbol(f"gamma_{k}", real=True) if k else sigma2 - R(0)


@limited
def mean_expansion(estimator: Any, n: Any, *, order: int | None = None) -> Expr:
    """The mean on any stationary process, in `sigma2` and `gamma(k)`, as the batches grow.

    What is left out are sums of R(h) from lags that grow with them, which vanish exponentially if R does.
    An autocovariance that counts by itself shows as `R(0)`, `R(1)`, …. With an `order`, the result is a series
    up to O(1/m**order). Cosines need one, and take 4 by default.

    >>> from tavc.core import NBM, Area
    >>> from tavc.symbolic import b, m
    >>> mean_expansion(NBM(m), n=b * m)
    gamma_1*(-1/m - 1/(b*m)) + sigma2
    >>> mean_expansion(Area(m), n=b * m, order=2)
    sigma2 - 3*gamma_1/m + O(m**(-2), (m, oo))
    """
    order = None if order is None else whole("order", order, least=0, most=MAX_ORDER)
    length = sympy.S(size("n", n, least=0))
    estimator = estimator_at(estimator, length)
    own = estimator.free_symbols if isinstance(estimator, Estimator) else set()
    if not (length.free_symbols or own):
        raise BadParameter("an expansion needs a symbol that grows, as in NBM(m) with n=b*m")
    exact = mean(estimator, length, Stationary(R))
    recipe = recipe_of(exact)
    sizes = sorted(
        recipe.sizes or length.free_symbols, key=lambda s: (s not in own, str(s) not in "mn", str(s))
    )
    if not length.free_symbols:
        raise BadParameter("in an expansion n grows with the batches: write it as b*m, or as the symbol n")
    if sizes[0] in own & length.free_symbols and recipe.uses:  # as in n = b·m, where b keeps its range
        expand = _Expand(frozenset(own & set(sizes) - {s for s in own if s.name == "b"}) | {sizes[0]}, order)
        found = Expansion(recipe, plain(exact), sizes[0], 0, expand)
        return closed_form(found.formula, found.recipe)
    formula = plain(exact)
    if formula.is_Piecewise:  # the run outgrows the batches
        growing = [*sorted(length.free_symbols, key=str), sizes[0]]
        formula = sympy.Piecewise(*((value, eventually(holds, *growing)) for value, holds in formula.args))
    return _Expand(frozenset(sizes), order)(formula, sizes[0])


@dataclass(frozen=True)
class _Expand:
    """Takes a sum over R(h) to its expansion. The `large` symbols grow, and a series is in one of them."""

    large: frozenset[Expr]
    order: int | None

    @property
    def symbols(self) -> set[Expr]:
        """Those that an expansion may bring in."""
        return {sigma2, *map(_gamma, range(1, _MAX_POWER + 1))}

    def __call__(self, formula: Expr, symbol: Expr, _: Any = None) -> Expr:
        if formula.is_Piecewise:
            cases = [(value, eventually(holds, symbol)) for value, holds in formula.args]
            kept = (case for case in cases if case[1] is not sympy.false)
            return sympy.Piecewise(*((self(value, symbol), holds) for value, holds in kept))
        has_waves = any(wave.has(h) for wave in formula.atoms(sympy.cos, sympy.sin))
        order = _ORDER_WITH_COSINES if has_waves and self.order is None else self.order
        parts = sympy.Add.make_args(self._near(formula, order or 0))
        by_constant: dict[Expr, Expr] = {}
        for part in parts:
            for constant in part.atoms(R, sympy.Sum) - _within_sums(part) | _constants(part):
                dummy = sympy.Dummy()
                factor = sympy.diff(part.xreplace({constant: dummy}), dummy)
                by_constant[constant] = by_constant.get(constant, ZERO) + factor
        if order is None:
            return sympy.Add(*(constant * tidy(factor) for constant, factor in by_constant.items()))
        series = {
            constant: by_branch(factor, symbol, order).removeO() for constant, factor in by_constant.items()
        }
        terms = (constant * term for constant, found in series.items() for term in sympy.Add.make_args(found))
        return sympy.Add(*terms) + sympy.O(symbol**-order, (symbol, sympy.oo))

    def _grows(self, lag: Expr) -> bool:
        """A remainder such as n − m·⌊n/m⌋ does not."""
        return bool(lag.replace(sympy.floor, lambda x: x).expand().free_symbols & self.large)

    def _near(self, formula: Expr, order: int) -> Expr:
        """Without the lags that grow, and with each sum up to such a lag taken to ∞."""
        if isinstance(formula, R):
            return ZERO if self._grows(formula.args[0]) else formula
        if not isinstance(formula, sympy.Sum):
            return (
                formula.func(*(self._near(part, order) for part in formula.args))
                if formula.has(R)
                else formula
            )
        arguments: Expr = formula.args
        summand, *inner, (index, low, high) = arguments
        if index != h:  # over batches, of which only the first can be near
            each = sympy.Sum(summand, *inner) if inner else summand
            if self._near(each.xreplace({index: low + 1}), order) != 0:
                raise NotExact(
                    "this mean weighs R(h) periodically, which γ cannot express: let the shift grow"
                )
            return self._near(each.xreplace({index: low}), order)
        (value,) = summand.atoms(R)
        shift, weight = value.args[0] - h, summand.xreplace({value: sympy.S.One})
        low, high, weight = low + shift, high + shift, weight.xreplace({h: h - shift})
        if self._grows(low):
            return ZERO
        if not self._grows(high):
            return _listed(weight, low, high)
        waves = [wave for wave in weight.atoms(sympy.cos, sympy.sin) if wave.has(h)]
        if not all(wave.args[0].free_symbols & self.large for wave in waves):
            raise NotExact("this mean weighs R(h) periodically, which γ cannot express: let the batches grow")
        terms = range(order + _SPARE_TERMS)
        weight = weight.xreplace({w: sympy.Add(*(w.taylor_term(k, w.args[0]) for k in terms)) for w in waves})
        if (poly := sympy.Expr.as_poly(weight, h)) is None:
            raise NotExact("this mean does not weigh R(h) by a polynomial, so γ cannot express it")
        endless = (c / 2 * part for (k,), c in poly.terms() for part in sympy.Add.make_args(_gamma(k)))
        return sympy.Add(*endless) - _listed(weight, sympy.S.One, low - 1)


def _listed(weight: Expr, low: Expr, high: Expr) -> Expr:
    if low.is_Integer and high.is_Integer and high - low < _SPARE_TERMS:
        return sympy.Add(*(weight.xreplace({h: sympy.Integer(lag)}) * R(lag) for lag in range(low, high + 1)))
    return sympy.Sum(weight * R(h), (h, low, high))


def _within_sums(expression: Expr) -> set[Expr]:
    return {value for value in expression.atoms(R) if value.has(h)}


def _constants(expression: Expr) -> set[Expr]:
    return {s for s in expression.free_symbols if s == sigma2 or s.name.startswith("gamma_")}
