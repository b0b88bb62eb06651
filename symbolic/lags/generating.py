"""A moment's generating polynomial: the coefficient of x₀ʰ·x₁ᵏ⋯ is that of R(h)·R(k)⋯ in the moment.

It comes as a short sum of quotients, such as (1 − xⁿ)/(1 − x), whose poles cancel one another. Since it is a
polynomial, any consistent expansion of the quotients gives its coefficients, and its value at a pole.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import compress, count
from math import comb, factorial, prod
from typing import Any, NamedTuple

import flint

from ..algebra.ring import Poly
from ..algebra.sizes import Size, poly_of, sample_of
from ..algebra.summands import Algebra, Geometric, Product, Summand, product_at
from ..algebra.zones import ORIGIN
from ..expr import ZERO, Expr


class Monomial(NamedTuple):
    """exp(2πi·turn)·Π x[slot]^powers[slot]."""

    powers: tuple[Size, ...]
    turn: Expr = ZERO

    def times(self, other: "Monomial", power: int = 1) -> "Monomial":
        powers = tuple(a + b * power for a, b in zip(self.powers, other.powers, strict=True))
        return Monomial(powers, _within_a_turn(self.turn + other.turn * power) if other.turn else self.turn)

    @property
    def inverse(self) -> "Monomial":
        return self.times(self, -2)


Poles = frozenset[tuple[Monomial, int]]  # Π 1/(1 − ratio)^power


class Key(NamedTuple):
    monomial: Monomial
    poles: Poles
    divisor: Size = 1


def _within_a_turn(turn: Expr) -> Expr:
    constant, rest = turn.as_coeff_Add()
    return constant % 1 + rest


@lru_cache(maxsize=2**14)
def raised(poles: Poles, ratio: Monomial, more: int) -> Poles:
    powers = dict(poles)
    powers[ratio] = powers.get(ratio, 0) + more
    return frozenset(item for item in powers.items() if item[1])


@dataclass
class Generating:
    """Σ coefficient·monomial·poles/divisor."""

    algebra: Algebra
    terms: dict[Key, Poly] = field(default_factory=dict)

    def add(self, key: Key, coefficient: Poly) -> None:
        self.algebra.spend(4 + len(coefficient) // 8)
        total = self.terms.pop(key) + coefficient if key in self.terms else coefficient
        if not total.is_zero():
            self.terms[key] = total

    def include(self, summand: Summand, factor: Poly, lags: Sequence[int]) -> "Generating":
        """Add a derived sum, in which base lags[slot] is x[slot]."""
        algebra, ring = self.algebra, self.algebra.ring

        @cache
        def monomial(product: Product) -> Monomial:
            powers = tuple(dict(product).get(base, 0) for base in lags)
            return Monomial(powers, _within_a_turn(algebra.turn(product)))

        @cache
        def read(used: tuple[tuple[int, int], ...]) -> tuple[Poles, Poly]:
            """Powers of the ring's generators, as poles and the rest."""
            poles, rest = frozenset(), ring.one
            for at, degree in used:
                if isinstance(atom := ring.atoms[at], Geometric):
                    poles = raised(poles, monomial(atom.ratio), int(degree))
                else:
                    rest = rest * ring.generator(atom) ** degree
            return poles, rest

        for powers, poly in summand.items():
            (present, terms), parts = ring.short_terms(poly), {}
            for degrees, coefficient in terms:
                poles, rest = read(tuple(compress(zip(present, degrees, strict=False), degrees)))
                parts[poles] = parts[poles] + rest * coefficient if poles in parts else rest * coefficient
            leading = monomial(product_at(powers, ORIGIN))
            for poles, part in parts.items():
                self.add(Key(leading, poles), part * factor)
        return self

    @property
    def ratios(self) -> set[Monomial]:
        return {ratio for key in self.terms for ratio, _ in key.poles}

    def derivative(self, direction: Sequence[int]) -> "Generating":
        """Σ direction[slot]·x·d/dx, which multiplies the coefficient of xʰ by h."""
        found, slope = Generating(self.algebra), cache(lambda monomial: poly_of(along(direction, monomial)))
        for key, coefficient in self.terms.items():
            own = slope(key.monomial)
            for ratio, power in key.poles:
                if (step := slope(ratio) * power) != 0:
                    found.add(key._replace(poles=raised(key.poles, ratio, 1)), coefficient * step)
                    own = own - step
            found.add(key, coefficient * own)
        return found

    def regular(self, singular: frozenset[Monomial]) -> "Generating":
        """What has the same value at a point where these ratios are 1, but no pole there.

        It is the constant term in ε, with each x multiplied by exp(ε·direction).
        """
        if not singular:
            return self
        direction = leaving(singular)
        by_derivative: dict[int, Generating] = defaultdict(lambda: Generating(self.algebra))

        @cache
        def expansion(infinite: Poles) -> tuple[Size, list[Any]]:
            rates = [along(direction, ratio) for ratio, power in infinite for _ in range(power)]
            divisor, series = prod(rates), laurent(rates, len(rates) + 1)
            series = [c / factorial(taken) for taken, c in enumerate(series[::-1])]
            return (1, [c / divisor for c in series]) if type(divisor) is int else (divisor, series)

        for (monomial, poles, divisor), coefficient in self.terms.items():
            infinite = frozenset(pole for pole in poles if pole[0] in singular)
            more, factors = expansion(infinite)
            for taken, factor in enumerate(factors):
                by_derivative[taken].add(
                    Key(monomial, poles - infinite, divisor * more), coefficient * factor
                )
        found = Generating(self.algebra)
        for taken in reversed(range(len(by_derivative))):  # by Horner's rule
            found = found.derivative(direction)
            for key, coefficient in by_derivative[taken].terms.items():
                found.add(key, coefficient)
        return found

    def listed(self, slot: int, values: Sequence[Any]) -> "Generating":
        """With values[h] for x[slot]ʰ, and 0 for the higher powers."""
        found, end = Generating(self.algebra), len(values)

        @cache
        def tail(steps: tuple[int, ...]) -> list[Any]:
            """The values summed from each lag upwards, once for each step."""
            table = list(tail(steps[1:]) if steps else values)
            for lag in reversed(range(end - steps[0]) if steps else ()):
                table[lag] += table[lag + steps[0]]
            return table

        def expanded(monomial: Monomial, poles: list[tuple[Monomial, int]]) -> Iterator[tuple[Monomial, int]]:
            for t in count():
                if not monomial.powers[slot] < end or (t and not poles):
                    return
                if not poles:
                    yield monomial, 1
                    continue
                ratio, power = poles[0]
                for inner, times in expanded(monomial, poles[1:]):
                    yield inner, times * comb(t + power - 1, t)
                monomial = monomial.times(ratio)

        for (monomial, poles, divisor), coefficient in self.terms.items():
            moving, steps = [], []
            for ratio, power in poles:
                if sample_of(ratio.powers[slot]) < 0:  # 1/(1 − r) = −r⁻¹/(1 − r⁻¹)
                    ratio = ratio.inverse
                    monomial, coefficient = monomial.times(ratio, power), coefficient * (-1) ** power
                step = ratio.powers[slot]
                if step == 1 and ratio == Monomial(_just(slot, 1, ratio.powers)):
                    steps += [1] * power
                elif step != 0:
                    moving.append((ratio, power))
            kept = frozenset(pole for pole in poles if pole[0].powers[slot] == 0)
            for at, times in expanded(monomial, moving):
                lag = self._pinned(at.powers[slot])
                rest = at.times(Monomial(_just(slot, at.powers[slot], at.powers)), -1)
                if lag < 0:  # nothing is listed there, so the sums go on with zeros
                    value = sum(v * comb(h - lag + len(steps) - 1, h - lag) for h, v in enumerate(values))
                else:
                    value = tail(tuple(steps))[lag]
                found.add(Key(rest, kept, divisor), coefficient * (times * value))
        return found

    def _pinned(self, size: Size) -> int:
        """A small remainder as its sample: the value holds for this one alone."""
        for gap in (size - sample_of(size), sample_of(size) - size):
            self.algebra.sizes.assume(gap)
        return sample_of(size)


def _just(slot: int, power: Size, like: Iterable[Size]) -> tuple[Size, ...]:
    return tuple(power if at == slot else 0 for at, _ in enumerate(like))


def along(direction: Sequence[int], monomial: Monomial) -> Size:
    return sum(power * step for power, step in zip(monomial.powers, direction, strict=True))


def leaving(singular: frozenset[Monomial]) -> list[int]:
    """A direction in which all these ratios change."""
    order = len(next(iter(singular)).powers)
    directions = ([base**slot for slot in range(order)] for base in count())
    return next(d for d in directions if all(along(d, ratio) != 0 for ratio in singular))


def laurent(rates: list[Size], length: int) -> list[Any]:
    """So many coefficients of the series in ε of Π rate·ε/(1 − exp(rate·ε))."""
    bernoulli = [-flint.fmpq.bernoulli(k) / factorial(k) for k in range(length)]
    series: list[Any] = [flint.fmpq(int(k == 0)) for k in range(length)]
    for rate in map(poly_of, rates):
        series = [sum(series[k - j] * bernoulli[j] * rate**j for j in range(k + 1)) for k in range(length)]
    return series
