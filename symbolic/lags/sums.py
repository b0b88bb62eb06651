"""A mean's generating polynomial, read for any function R: sums of R(h) times a polynomial in h."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, reduce
from itertools import pairwise
from math import factorial, prod
from typing import Any

import sympy

from ...core import NotExact
from ..algebra.division import quotient
from ..algebra.ring import Ratio
from ..algebra.sizes import Size, at_most, poly_of, sample_of
from ..expr import ONE, ZERO, Expr
from ..processes.models import h
from .generating import Generating, Key, Monomial, Poles, raised

_NEAR = 12  # lags so close together are written one by one, beside sums that share their limits
_T = sympy.Symbol("t", integer=True)

Repeat = tuple[Size, Size] | None  # a stride, and how often a term is repeated at that distance


class LagSums:
    """Adds up polynomials in one x. `field` has the exact phases, and `field.expression` spells a real number."""

    def __init__(self, field: Any, function: Callable[[Expr], Expr]) -> None:
        self.field, self.function, self.sizes = field, function, field.algebra.sizes
        self._h = field.leaf(field.ring.generator(h))
        # From each limit on, and at single lags: the coefficient of R(h), by the turn of its wave.
        self._starts: dict[Repeat, dict[Size, dict[Expr, Any]]] = defaultdict(lambda: defaultdict(dict))
        self._singles: dict[Repeat, dict[Size, Any]] = defaultdict(lambda: defaultdict(int))
        self._limits: list[Size] = [1]
        self._ends: set[Size] = {1}  # the largest is past every lag that counts
        self._split = cache(self._partial_fractions)

    def include(self, function: Generating, scale: Ratio) -> None:
        for repeat, (monomial, poles, _), coefficient in _without_strides(function):
            start, value = (
                monomial.powers[0],
                scale * self.field.leaf(coefficient) * self.field.phase(monomial.turn),
            )
            self._ends.add(start + 1 + (repeat[0] * repeat[1] if repeat else 0))
            for pole, share in self._split(poles):
                if pole is None:
                    self._singles[repeat][start] += value * share
                else:
                    self._from(repeat, start, *pole, value * share)

    def _partial_fractions(self, poles: Poles) -> list[tuple[tuple[Expr, int] | None, Any]]:
        """As a sum of multiples of 1/(1 − wave·x)^power."""
        for ratio, power in poles:
            if ratio.powers == (0,):
                factor = self.field.geometric(ONE, 0, ratio.turn) ** power
                return [(pole, share * factor) for pole, share in self._split(poles - {(ratio, power)})]
        if len(poles) < 2:
            return [(next(((ratio.turn, power) for ratio, power in poles), None), 1)]
        (one, _), (other, _), *_ = poles
        factor = self.field.geometric(ONE, 0, other.turn - one.turn)
        return [(pole, share * factor) for pole, share in self._split(raised(poles, other, -1))] + [
            (pole, share * (1 - factor)) for pole, share in self._split(raised(poles, one, -1))
        ]

    def _from(self, repeat: Repeat, start: Size, turn: Expr, power: int, value: Ratio) -> None:
        """Add x^start/(1 − wave·x)^power, whose coefficients are a polynomial times the wave."""
        field = self.field

        def at(distance: Any) -> Any:
            return prod((distance + k for k in range(1, power)), start=value) / factorial(power - 1)

        limit = next(
            (x for x in self._limits if type(start - x) is int and abs(start - x) <= _NEAR), _round(start)
        )
        self._limits += [limit] * (limit not in self._limits)
        for distance in range(min(0, limit - start), max(0, limit - start)):
            single = at(distance) * field.phase(turn * distance)
            self._singles[repeat][start + distance] += single if distance >= 0 else -single
        wave = at(self._h - poly_of(start)) * field.phase((-turn * self.sizes.expression(start)).expand())
        waves = self._starts[repeat][limit]
        waves[turn] = (waves.get(turn, 0) + wave).reduced()

    def expression(self) -> Expr:
        return sympy.Add(*map(self._repeated, {*self._starts, *self._singles}))

    def _repeated(self, repeat: Repeat) -> Expr:
        size, field = self.sizes.expression, self.field
        shift = _T * size(repeat[0]) if repeat else ZERO
        parts, running, limits = [], Ratio(field.ring.zero, field.ring.one), self._starts[repeat]
        for lag, value in self._singles[repeat].items():
            if (coefficient := field.expression(value)) != 0:
                self.sizes.assume(lag - 1)
                parts.append(coefficient * self.function(size(lag) + shift))
        ends: list[Any] = [*sorted(limits, key=sample_of), None]
        for low, high in pairwise(ends):
            running = sum((value * self._wave(turn) for turn, value in limits[low].items()), running)
            # So that a symbolic limit is never 0: an expansion takes it to be large.
            self.sizes.assume(low - 1)
            if high is not None:
                self.sizes.assume(high - low)
            if (coefficient := field.expression(running)) != 0:
                # What goes on without end cancels between the repeats, so it may stop anywhere past the last lag.
                last = size(reduce(_larger, self._ends)) - shift if high is None else size(high)
                outside, inside = coefficient.as_independent(h, as_Add=False)
                parts.append(outside * sympy.Sum(inside * self.function(h + shift), (h, size(low), last - 1)))
        total = sympy.Add(*parts)
        return sympy.Sum(total, (_T, 0, size(repeat[1]) - 1)) if repeat and total != 0 else total

    def _wave(self, turn: Expr) -> Any:
        if not turn:
            return 1
        constant, rest = turn.as_coeff_Add()
        angle = 2 * sympy.pi * h * (rest + (constant - 1 if 2 * constant > 1 else constant))
        number = self.field.number
        return number(sympy.cos(angle)) + number(sympy.sin(angle)) * self.field.phase(ONE / 4)


def _larger(one: Size, other: Size) -> Size:
    return other if at_most(one, other) else one


def _round(lag: Size) -> Size:
    """A good limit for a sum, close to this lag: m for m + 2, and 100 for 102."""
    if type(lag) is int:
        return max(
            range(lag - 3, lag + 4), key=lambda x: (len(str(x)) - len(str(x).rstrip("0")), -abs(x - lag))
        )
    constant = int(lag.poly[(0,) * lag.sizes.ring.size].p)
    return lag - constant if abs(constant) <= _NEAR else lag


def _without_strides(function: Generating) -> Iterator[tuple[Repeat, Key, Any]]:
    """The terms, with 1/(1 − xˢ) divided out. What is left of it is a term that is repeated every s lags."""
    strided = {ratio for ratio in function.ratios if ratio.powers[0] not in (0, 1)}
    if not strided:
        yield from ((None, key, coefficient) for key, coefficient in function.terms.items())
        return
    most: dict[Monomial, int] = defaultdict(int)
    for key in function.terms:
        for ratio, power in key.poles:
            most[ratio] = max(most[ratio], power)
    stride, *others = strided
    if others or most[stride] > 1 or any(ratio.turn for ratio in most):
        raise NotExact("this mean has no short form as a sum over R(h): give a number for n, of at most 300")
    # Over one denominator the top is a multiple of 1 − xˢ, so it adds up to 0 along each chain of lags.
    top, step = Generating(function.algebra), stride.powers[0]
    for key, coefficient in function.terms.items():
        terms = [(key.monomial, coefficient)]
        for ratio in most:
            for _ in range(most[ratio] - dict(key.poles).get(ratio, 0)):
                terms += [(monomial.times(ratio), -c) for monomial, c in terms]
        for monomial, c in terms:
            top.add(Key(monomial, frozenset()), c)
    chains: dict[Size, list[tuple[Size, Any]]] = defaultdict(list)
    for key, coefficient in top.terms.items():
        place = _steps_in(function, key.monomial.powers[0], step)
        chains[key.monomial.powers[0] - place * step].append((place, coefficient))
    poles = frozenset(item for item in most.items() if item[0] != stride)
    for rest, chain in chains.items():
        running = function.algebra.ring.zero
        steps: list[Any] = [*sorted(chain, key=lambda x: sample_of(x[0])), (None, 0)]
        for (place, coefficient), (after, _) in pairwise(steps):
            if (running := running + coefficient).is_zero():
                continue
            if after is None:
                raise NotExact(
                    "this mean has no short form as a sum over R(h): write n as a multiple of the shift"
                )
            times = after - place
            function.algebra.sizes.assume(times)
            is_short = type(times) is int and times <= _NEAR
            for t in range(times if is_short else 1):
                key = Key(Monomial((rest + (place + t) * step,)), poles)
                yield None if is_short else (step, times), key, running


def _steps_in(function: Generating, lag: Size, step: Size) -> Size:
    """A whole number of steps that leaves the same rest for all lags on one chain."""
    ring, sizes = function.algebra.ring, function.algebra.sizes
    exact = quotient(ring.zero + poly_of(lag), ring.zero + poly_of(step))
    return sizes.of(ring.expression(ring.context.from_dict({e: c.floor() for e, c in exact.terms()})))
