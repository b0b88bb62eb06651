"""What the algebra needs to know of each process, and the constants of a process."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import sympy

from ... import core
from ...core import NotExact, TooLarge
from ...core.budget import limited
from ...core.parameters import size
from ..algebra.balls import MAX_EXACT_BITS, ball, bits, certified, precision, printable
from ..algebra.costs import power_of
from ..algebra.factoring import display, tidy
from ..algebra.ring import Ring, in_ring
from ..arguments import digits_of, require_process
from ..expr import ONE, ZERO, Expr
from . import waiting_times

MAX_QUEUE_LAGS = 1_000_000
MAX_SYMBOLIC_QUEUE_LAGS = 200


@dataclass(frozen=True)
class Model:
    """R(h) is listed in `lags` and 0 beyond, or is lags[0]·phiʰ, or is that of the queue with this rho."""

    lags: tuple[Expr, ...] = (ONE,)
    phi: Expr = ZERO
    rho: Expr | None = None
    mean: Expr = ZERO
    # Cumulants of one value. A process that is not normal is Yₜ = phi·Yₜ₋₁ + an independent innovation.
    third: Expr = ZERO
    fourth: Expr = ZERO

    @property
    def is_white(self) -> bool:
        return len(self.lags) == 1 and self.phi == 0 and self.rho is None

    @property
    def free_symbols(self) -> set[Expr]:
        return set().union(*(x.free_symbols for x in (*self.lags, self.phi, self.mean, self.fourth)))

    def replaced(self, read: Callable[[Expr], Expr]) -> "Model":
        """The model with its parameters read anew, as they may share symbols with the sizes."""
        rho = None if self.rho is None else read(self.rho)
        return replace(
            self, lags=tuple(map(read, self.lags)), phi=read(self.phi), rho=rho, fourth=read(self.fourth)
        )

    @property
    def growth(self) -> int:
        """About how many bits an exact autocovariance gains with each lag."""
        if self.rho is not None:
            return bits(waiting_times.decay(self.rho)) + 2
        return 0 if self.phi == 0 else bits(self.phi)

    def autocovariances(self, count: int, convert: Callable[[Expr], Any]) -> list[Any]:
        """R(0), R(1), … in the number type of `convert`: `count` of them, or fewer if the rest are 0."""
        if self.rho is not None:
            return waiting_times.autocovariances(convert(self.rho), count)
        if self.phi == 0:
            return [convert(value) for value in self.lags[:count]]
        first, phi = convert(self.lags[0]), convert(self.phi)
        return [first * phi**lag for lag in range(count)]

    def doubles(self, count: int) -> list[float]:
        with precision(200 + (8 * bits(self.rho) if self.rho else 0)):
            known = [float(value) for value in self.autocovariances(count, ball)]
        return known + [0.0] * (count - len(known))

    def lag_sum(self, power: int) -> Expr:
        """Σ R(h) or Σ h·R(h) over h ≥ 0, for power 0 or 1."""
        if self.rho is not None:
            return waiting_times.lag_sum(self.rho, power)
        if self.phi == 0:
            return sympy.Add(*(lag**power * value for lag, value in enumerate(self.lags)))
        return self.lags[0] * self.phi**power / (1 - self.phi) ** (power + 1)


@singledispatch
def model_of(process: Any) -> Model:
    require_process(process)
    raise NotExact(f"nothing is known here of {process!r}")


@model_of.register
def _(process: core.IID) -> Model:
    variance, kurtosis = sympy.S(process.variance), sympy.S(process.kurtosis)
    return Model((variance,), fourth=(kurtosis - 3) * variance**2)


@model_of.register
def _(process: core.AR1) -> Model:
    return Model(phi=sympy.S(process.phi))


@model_of.register
def _(process: core.EAR1) -> Model:
    # Cumulant r of the unit exponential is (r − 1)!.
    return Model(phi=sympy.S(process.phi), mean=ONE, third=sympy.Integer(2), fourth=sympy.Integer(6))


@model_of.register
def _(process: core.MA1) -> Model:
    theta = sympy.S(process.theta)
    return Model((1 + theta**2, theta))


@model_of.register
def _(process: core.Stationary) -> Model:
    return Model(tuple(map(sympy.S, process.autocovariances)))


@model_of.register
def _(process: core.MM1) -> Model:
    rho = sympy.S(process.rho)
    return Model(rho=rho, mean=rho / (1 - rho))


@limited
def tavc(process: core.Process) -> Expr:
    """σ² = lim n·Var(Ȳ), the sum of all autocovariances.

    >>> from tavc.core import AR1, MM1
    >>> tavc(AR1(0.9)), tavc(MM1(0.8))
    (19, 1976)
    """
    model = model_of(process)
    return tidy(2 * model.lag_sum(0) - model.autocovariances(1, sympy.S)[0])


@limited
def weighted_autocovariance(process: core.Process) -> Expr:
    """γ = 2·Σ h·R(h), to which the first-order bias of every estimator is proportional.

    >>> from tavc.core import MM1
    >>> weighted_autocovariance(MM1(0.8))
    100000
    """
    return tidy(2 * model_of(process).lag_sum(1))


@limited
def autocovariance(process: core.Process, lag: Any, *, digits: int | None = None) -> Expr:
    """R(lag) = Cov(Yₜ, Yₜ₊ₗₐ₉).

    >>> from tavc.core import MM1
    >>> autocovariance(MM1(0.8), 1)
    208/9
    """
    model, digits = model_of(process), digits_of(digits)
    h = abs(sympy.S(size("lag", lag, least=-(2**53))))
    if model.rho is not None:
        return _queue_autocovariance(model, h, digits)
    if model.phi == 0:
        if h.is_Integer:
            return model.lags[h] if h < len(model.lags) else ZERO
        return sympy.Piecewise(*((value, sympy.Eq(h, at)) for at, value in enumerate(model.lags)), (0, True))
    if h.is_Integer and not model.phi.free_symbols and h * model.growth > MAX_EXACT_BITS:
        return certified(lambda: ball(model.phi) ** int(h), digits)
    return power_of(model.phi, h)


def _queue_autocovariance(model: Model, h: Expr, digits: int) -> Expr:
    rho: Expr = model.rho
    if not h.is_Integer:
        raise NotExact("the autocovariance of MM1 has no closed form in the lag: give a number")
    count, most = int(h) + 1, MAX_SYMBOLIC_QUEUE_LAGS if rho.free_symbols else MAX_QUEUE_LAGS
    if count > most:
        raise TooLarge(f"lag {h} of MM1 is past the limit of {most - 1}")
    if not rho.free_symbols and count * model.growth > MAX_EXACT_BITS:
        return certified(lambda: model.autocovariances(count, ball)[-1], digits)

    def exactly(ring: Ring) -> Expr:
        value = model.autocovariances(count, ring.ratio)[-1]
        return printable(display(ring, value), digits)

    return in_ring(exactly, 2)
