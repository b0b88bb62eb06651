"""The value of a derived sum, once its powers and geometric factors are given their meaning."""

from collections.abc import Iterator
from functools import cache
from math import comb, prod
from typing import Any

from ...core import NotExact, TooLarge
from ..algebra.ring import Poly, Ratio, by_powers, horner
from ..algebra.sizes import Size, sample_of
from ..algebra.summands import Algebra, Geometric, Product, product_at
from ..algebra.zones import ORIGIN
from ..expr import ONE, Expr
from .number_types import Balls, Exact
from .traces import Total

MAX_PAIRED_LAGS = 500

Factors = tuple[tuple[Product, int], ...]  # the product of 1/(1 − ratio)^power


class Evaluation:
    """Evaluates totals in one field.

    With bases of the kind "lag" a total is a polynomial in disguise, in which power h stands for R(h).
    Expanding each 1/(1 − ratio) as a series turns it into tail sums of R, so no coefficient is ever listed.
    """

    def __init__(self, algebra: Algebra, field: Balls | Exact, totals: list[Total]) -> None:
        self.algebra, self.field, self.ring = algebra, field, algebra.ring
        self.lags = [number for number, base in enumerate(algebra.bases) if base.kind == "lag"]
        self.turn, self._geometric = cache(algebra.turn), cache(self._geometric_value)
        self._series = cache(self._series_value)
        self._tables: dict[tuple[Product, ...], list[Any]] = {}
        if self.lags:
            reached = [
                e for total in totals for _, s in total for p in s for (b, _), e in p if b in self.lags
            ]
            if all(type(exponent) is int for exponent in reached):
                count = max(reached, default=0) + 1
            elif field.model.is_finite:
                count = len(field.model.lags)
            elif field.model.ar:
                raise NotExact(
                    "with several AR coefficients, a closed form in the sizes needs them to be rational numbers"
                )
            else:
                raise NotExact(
                    "the autocovariance of MM1 has no closed form in the lag: give numbers for the sizes"
                )
            if (
                len(self.lags) > 1
                and min(count, len(field.model.lags) if field.model.is_finite else count) > MAX_PAIRED_LAGS
            ):
                raise TooLarge(f"a variance on a long run is limited to {MAX_PAIRED_LAGS} autocovariances")
            self._known, self._beyond, self._spread = field.autocovariances(count)
            self._count = len(self._known)

    def value(self, total: Total, order: int) -> Any:
        """The value of a total that has `order` autocovariances in each product."""
        field, value = self.field, self.field.leaf(self.ring.zero)
        for scale, summand in total:
            part = field.leaf(self.ring.zero)
            for powers, poly in summand.items():
                constant = product_at(powers, ORIGIN)
                factor = field.power(*self._decay(constant)) * field.phase(self.turn(constant))
                part = part + self._polynomial(poly, (), self._exponents(constant, order)) * factor
                if isinstance(part, Ratio):
                    self.algebra.spend(len(part.top) * len(part.bottom) // 50)
            value = value + part * field.leaf(scale.top) / field.leaf(scale.bottom)
        return value

    def _decay(self, product: Product) -> tuple[Expr, Size]:
        bases = self.algebra.bases
        return next(((bases[b].value, e) for b, e in product if bases[b].kind == "decay"), (ONE, 0))

    def _exponents(self, product: Product, order: int) -> tuple[Size, ...]:
        return tuple(dict(product).get(base, 0) for base in self.lags[:order])

    def _geometric_value(self, ratio: Product) -> Any:
        return self.field.geometric(*self._decay(ratio), self.turn(ratio))

    def _polynomial(self, poly: Poly, factors: Factors, exponents: tuple[Size, ...]) -> Any:
        self.algebra.spend(12 + len(poly) // 4)
        atom = next((atom for atom in self.ring.atoms_of(poly) if isinstance(atom, Geometric)), None)
        if atom is None:
            value = self.field.leaf(poly)
            return value * self._series(factors, exponents) if self.lags and not poly.is_zero() else value
        coefficients = by_powers(poly, self.ring.generator(atom))
        if any(base in self.lags for base, _ in atom.ratio):
            return sum(
                self._polynomial(c, (*factors, (atom.ratio, power)) if power else factors, exponents)
                for power, c in enumerate(coefficients)
            )
        return horner(
            [self._polynomial(c, factors, exponents) for c in coefficients], self._geometric(atom.ratio)
        )

    def _series_value(self, factors: Factors, exponents: tuple[Size, ...]) -> Any:
        """The value of Π lag^exponent times the factors."""
        steps = {ratio: self._exponents(ratio, len(exponents)) for ratio, _ in factors}
        moving = {ratio: [slot for slot, step in enumerate(steps[ratio]) if step != 0] for ratio in steps}
        mixed = sorted(
            (factor for factor in factors if len(moving[factor[0]]) > 1), key=lambda f: moving[f[0]][0]
        )
        single = [
            tuple(ratio for ratio, power in factors if moving[ratio] == [slot] for _ in range(power))
            for slot in range(len(exponents))
        ]

        # Paid in advance, so that a hopeless request is refused at once.
        reach = max(0, self._count - sample_of(exponents[0])) if mixed else 1
        self.algebra.spend(20 * prod(1 + reach // abs(sample_of(steps[r][moving[r][0]])) for r, _ in mixed))

        def expanded(depth: int, at: tuple[Size, ...]) -> Iterator[Any]:
            if depth == len(mixed):
                yield prod(self._tail(ratios, lag) for ratios, lag in zip(single, at, strict=True))
                return
            (ratio, power), t = mixed[depth], 0
            while at[moving[ratio][0]] < self._count:  # the first lag that moves only grows
                inner = sum(expanded(depth + 1, at)) * comb(t + power - 1, t)
                yield inner * self.field.phase(self.turn(ratio) * t) if self.turn(ratio) else inner
                at, t = tuple(lag + step for lag, step in zip(at, steps[ratio], strict=True)), t + 1

        return sum(expanded(0, exponents))

    def _tail(self, ratios: tuple[Product, ...], lag: Size) -> Any:
        """R summed from this lag upwards, once for each ratio. R is 0 at negative lags."""
        if not lag < self._count:
            return self._beyond * self._spread ** len(ratios)
        lag = self._pinned(lag)
        # The bases are copies of one sequence, so they share their tables.
        ratios = tuple(
            tuple((self.lags[0] if b in self.lags else b, e) for b, e in ratio) for ratio in ratios
        )
        return self._table(ratios, self._count - lag)[self._count - 1 - lag]

    def _pinned(self, size: Size) -> int:
        """A small remainder or batch size as its sample: the value holds for this one alone."""
        sample = sample_of(size)
        for gap in (size - sample, sample - size):
            self.algebra.sizes.assume(gap)
        return sample

    def _table(self, ratios: tuple[Product, ...], length: int) -> list[Any]:
        """At least so many tail sums, from the last lag downwards."""
        table = self._tables.get(ratios, [])
        if len(table) >= length:
            return table
        length = max(length, self._count, 2 * len(table))
        self.algebra.spend(length)
        if not ratios:
            table = self._known[::-1] + [self._known[0] * 0] * (length - self._count)
        else:
            table, step, turn = (
                self._table(ratios[1:], length)[:length],
                dict(ratios[0])[self.lags[0]],
                self.turn(ratios[0]),
            )
            beyond = self._beyond * self._spread ** len(ratios)
            step = self._pinned(step) if step < length else length
            # Turning each value back, in place of turning the running sum on, keeps the balls from swelling.
            phases = self._phases(turn, -(-length // step))
            if turn:
                table = [value * phases[at // step][1] for at, value in enumerate(table)]
                beyond = (
                    beyond + beyond * self.field.phase(ONE / 4) if isinstance(self.field, Balls) else beyond
                )
            for at in range(length):
                table[at] = table[at] + (table[at - step] if at >= step else beyond)
            if turn:
                table = [value * phases[at // step][0] for at, value in enumerate(table)]
        self._tables[ratios] = table
        return table

    def _phases(self, turn: Expr, count: int) -> list[tuple[Any, Any]]:
        """The first powers of a phase, each with its inverse."""
        period = min(count, turn.q) if turn.is_Rational else count
        once = [(self.field.phase(turn * t), self.field.phase(-turn * t)) for t in range(period)]
        return once * -(-count // period)
