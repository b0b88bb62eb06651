"""What the algebra needs to know of each process, and the constants of a process."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, singledispatch
from typing import Any

import sympy

from ... import core
from ...core import NotExact, TooLarge
from ...core.budget import limited
from ...core.parameters import size
from ...core.processes import partial_autocorrelations
from ..algebra.balls import MAX_EXACT_BITS, ball, bits, certified, precision, printable
from ..algebra.costs import power_of
from ..algebra.factoring import display, tidy
from ..algebra.ring import Ring, in_ring
from ..arguments import digits_of, require_process
from ..expr import ONE, ZERO, Expr
from . import recurrences, waiting_times
from .finite_chain import FiniteChain
from .queue_chain import QueueChain
from .roots import spectrum_of

MAX_QUEUE_LAGS = 1_000_000
MAX_SYMBOLIC_QUEUE_LAGS = 200

h: Expr = sympy.Symbol("h", integer=True)  # the lag in a sum
_ANY_FUNCTION = sympy.Dummy("R")  # among the symbols, it stands for an undefined autocovariance


@dataclass(frozen=True)
class Model:
    """R(h) is listed in `lags`, and is Σ arᵢ·R(h − i) beyond. Or it is the queue's, or an undefined function."""

    lags: tuple[Expr, ...] = (ONE,)  # no fewer than `ar`
    ar: tuple[Expr, ...] = ()
    rho: Expr | None = None
    function: Any = None
    chain: Any = None  # what `symbolic.chains` knows of a Markov process, for the moments past the mean
    mean: Expr = ZERO
    # Cumulants of one value. A process that is not normal is Yₜ = phi·Yₜ₋₁ + an independent innovation.
    third: Expr = ZERO
    fourth: Expr = ZERO

    @property
    def phi(self) -> Expr:
        """The last coefficient of the recurrence, and 0 only if there is none."""
        return self.ar[-1] if self.ar else ZERO

    @property
    def is_finite(self) -> bool:
        """Whether `lags` lists every autocovariance that is not 0."""
        return not self.ar and self.rho is None and self.function is None

    @property
    def is_white(self) -> bool:
        return len(self.lags) == 1 and self.is_finite

    @property
    def is_rational(self) -> bool:
        return all(value.is_Rational for value in self.parameters)

    @property
    def parameters(self) -> tuple[Expr, ...]:
        """What the moments are rational functions of."""
        more = [_ANY_FUNCTION] if self.function is not None else []
        return (*self.lags, *self.ar, self.mean, self.fourth, *more)

    @property
    def free_symbols(self) -> set[Expr]:
        parts = [*self.parameters, *([] if self.chain is None else [self.chain])]
        return set().union(*(part.free_symbols for part in parts))

    def exists_for(self) -> Expr:
        """Conditions that the parameters of a process meet. Listed autocovariances must meet more."""
        if self.rho is not None:
            return (self.rho > 0) & (self.rho < 1)
        if self.chain is not None:
            chances = [chance >= 0 for row in self.chain.transitions for chance in row]
            return sympy.And(*chances, *(value**2 >= 0 for value in self.chain.values))
        first, *later = self.lags
        found = [first > 0]
        if self.is_finite and self.free_symbols != first.free_symbols and later:  # the spectrum at 0 and at π
            found += [first + 2 * sum(lag * z**k for k, lag in enumerate(later, 1)) >= 0 for z in (1, -1)]
        found += [self.fourth >= -2 * first**2] * (self.fourth != 0) + [self.phi >= 0] * (self.third != 0)
        for last in partial_autocorrelations(self.ar):
            found += [last > -1, last < 1]
        return sympy.And(*found)

    def replaced(self, read: Callable[[Expr], Expr]) -> "Model":
        """The model with its parameters read anew, as they may share symbols with the sizes."""
        lags, ar = tuple(map(read, self.lags)), _trimmed(map(read, self.ar))
        rho = None if self.rho is None else read(self.rho)
        chain = None if self.chain is None else self.chain.replaced(read)
        return replace(
            self, lags=lags, ar=ar, rho=rho, chain=chain, mean=read(self.mean), fourth=read(self.fourth)
        )

    @property
    def growth(self) -> int:
        """About how many bits an exact autocovariance gains with each lag."""
        if self.rho is not None:
            return bits(waiting_times.decay(self.rho)) + 2
        return recurrences.growth(self.ar)

    def autocovariances(self, count: int, convert: Callable[[Expr], Any]) -> list[Any]:
        """R(0), R(1), … in the number type of `convert`: `count` of them, or fewer if the rest are 0."""
        if self.rho is not None:
            return waiting_times.autocovariances(convert(self.rho), count)
        if self.function is not None:
            return [convert(self.function(lag)) for lag in range(count)]
        return recurrences.continued([*map(convert, self.lags[:count])], [*map(convert, self.ar)], count)

    @property
    def working_bits(self) -> int:
        """A precision at which a ball's midpoint is good for a double. Its radius may swell along a recurrence."""
        return 200 + 8 * (bits(self.rho) if self.rho else sum(map(bits, self.ar)))

    def doubles(self, count: int) -> list[float]:
        with precision(self.working_bits):
            known = [float(value) for value in self.autocovariances(count, lambda x: ball(x).mid())]
        return known + [0.0] * (count - len(known))

    def tails(self, distances: list[int]) -> list[Any]:
        """Σ (h − k)·R(h) over h > k, as a midpoint for each k of a rising list. It is not for the queue."""
        lags, ar = [*map(ball, self.lags)], [*map(ball, self.ar)]
        return recurrences.tails(lags, ar, ball(self.lag_sum(0)), ball(self.lag_sum(1)), distances)

    def lag_sum(self, power: int) -> Expr:
        """Σ R(h) or Σ h·R(h) over h ≥ 0, for power 0 or 1."""
        if self.rho is not None:
            return waiting_times.lag_sum(self.rho, power)
        if self.function is not None:
            return self.function(0) * (1 - power) + sympy.Sum(h**power * self.function(h), (h, 1, sympy.oo))
        return recurrences.lag_sum(self.lags, self.ar, power)

    def tavc(self) -> Expr:
        return 2 * self.lag_sum(0) - self.autocovariances(1, sympy.S)[0]


def _trimmed(ar: Iterable[Any]) -> tuple[Expr, ...]:
    exact = [sympy.S(value) for value in ar]
    while exact and exact[-1] == 0:
        exact.pop()
    return tuple(exact)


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
    return Model(ar=_trimmed([process.phi]))


@model_of.register
def _(process: core.EAR1) -> Model:
    # Cumulant r of the unit exponential is (r − 1)!.
    return Model(ar=_trimmed([process.phi]), mean=ONE, third=sympy.Integer(2), fourth=sympy.Integer(6))


@model_of.register
def _(process: core.MA1) -> Model:
    theta = sympy.S(process.theta)
    return Model((1 + theta**2, theta))


@model_of.register
def _(process: core.ARMA) -> Model:
    return Model(*recurrences.of_arma(_trimmed(process.ar), _trimmed(process.ma)))


@model_of.register
def _(process: core.Stationary) -> Model:
    if not isinstance(process.autocovariances, tuple):
        return Model(function=process.autocovariances)
    return Model(tuple(map(sympy.S, process.autocovariances)))


@model_of.register
def _(process: core.MM1) -> Model:
    rho = sympy.S(process.rho)
    return Model(rho=rho, chain=QueueChain(rho), mean=rho / (1 - rho))


@model_of.register(core.Markov)
@lru_cache(maxsize=8)
def _(process: core.Markov) -> Model:
    kept = process.recurrent
    rows = tuple(tuple(sympy.S(process.transitions[at][to]) for to in kept) for at in kept)
    chain = FiniteChain(rows, tuple(sympy.S(process.values[at]) for at in kept))
    return Model(*chain.recurrence, chain=chain, mean=chain.mean)


@limited
def tavc(process: core.Process) -> Expr:
    """σ² = lim n·Var(Ȳ), the sum of all autocovariances.

    >>> from tavc.core import AR1, MM1
    >>> tavc(AR1(0.9)), tavc(MM1(0.8))
    (19, 1976)
    """
    return tidy(model_of(process).tavc())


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
    if model.function is not None:
        return model.function(h)
    if h.is_Integer and h < len(model.lags):
        return model.lags[h]
    listed = model.lags[: len(model.lags) - len(model.ar)]  # the recurrence does not reach back to these
    later = _recurrent_autocovariance(model, h, digits) if model.ar else ZERO
    return sympy.Piecewise(*((value, sympy.Eq(h, at)) for at, value in enumerate(listed)), (later, True))


def _recurrent_autocovariance(model: Model, h: Expr, digits: int) -> Expr:
    first = len(model.lags) - len(model.ar)
    start, steps = model.lags[first:], h - first
    if h.is_Integer and not model.free_symbols and h * model.growth > MAX_EXACT_BITS:
        return certified(
            lambda: recurrences.leap([*map(ball, start)], [*map(ball, model.ar)], int(steps)), digits
        )
    if len(model.ar) == 1:
        return start[0] * power_of(model.phi, steps)
    if not h.is_Integer:
        if not model.is_rational:
            raise NotExact("with several AR coefficients, a closed form in the lag needs them to be rational")
        return spectrum_of(model.lags, model.ar).closed_form(h)

    def exactly(ring: Ring) -> Expr:
        value = recurrences.leap([*map(ring.ratio, start)], [*map(ring.ratio, model.ar)], int(steps))
        return printable(display(ring, value), digits)

    return in_ring(exactly, 4)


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
