"""The two kinds of number in which a derived sum is finally evaluated: exact, and balls."""

from dataclasses import dataclass
from functools import cache
from math import lcm
from typing import Any

import flint
import sympy

from ...core import NotExact, TooLarge
from ..algebra.balls import MAX_EXACT_BITS, ball, bits
from ..algebra.costs import TooCostly, power_of
from ..algebra.irrationals import ROOT, real_value
from ..algebra.ring import MAX_EXPANDED_POWER, Poly, Ratio, by_powers, fmpq, horner
from ..algebra.sizes import Size
from ..algebra.summands import Algebra
from ..expr import ONE, Expr
from ..processes.models import MAX_QUEUE_LAGS, MAX_SYMBOLIC_QUEUE_LAGS, Model
from ..processes.waiting_times import decay

# The most parts into which exact cosines cut the circle: for a few lags, and for endless ones.
_MAX_EXACT_PERIOD, _MAX_DEPENDENT_PERIOD = 256, 24


@dataclass(frozen=True)
class Spelled:
    """The generator that stands for a finished formula."""

    formula: Expr


class Balls:
    """Numbers with error bounds, at FLINT's working precision."""

    def __init__(self, algebra: Algebra, model: Model) -> None:
        self.ring, self.model = algebra.ring, model
        self.number, self.phase = cache(ball), cache(self._phase)
        self._monomials: dict[str, Any] = {}

    def leaf(self, poly: Poly) -> Any:
        if len(poly) != 1:
            return self._by_horner(poly)
        # A long sum has a few monomials, each many times. Their text is read far sooner than their degrees.
        coefficient = poly.leading_coefficient()
        if (name := str(monomial := poly / coefficient)) not in self._monomials:
            self._monomials[name] = self._by_horner(monomial)
        return self._monomials[name] * coefficient

    def _by_horner(self, poly: Poly) -> Any:
        for atom in self.ring.atoms_of(poly):
            parts = by_powers(poly, self.ring.generator(atom))
            return horner(list(map(self._by_horner, parts)), self.number(atom))
        return flint.arb(poly.leading_coefficient())

    def _phase(self, turn: Expr) -> Any:
        return flint.acb(*flint.arb.sin_cos_pi_fmpq(flint.fmpq(2 * turn.p, turn.q))[::-1]) if turn else 1

    def power(self, base: Expr, exponent: Size) -> Any:
        return self.number(base) ** exponent

    def geometric(self, base: Expr, exponent: Size, turn: Expr) -> Any:
        return 1 / (1 - self.power(base, exponent) * self.phase(turn))

    def autocovariances(self, count: int) -> tuple[list[Any], Any, Any]:
        """R(0), R(1), …; a ball that holds all later ones; the most by which a tail sum exceeds that ball."""
        if self.model.rho is not None:
            rate = decay(self.number(self.model.rho))
            enough = -flint.ctx.prec / (2 * float(rate.log()) / 0.693) if rate < 1 - 1e-12 else count
            if min(count, enough) > MAX_QUEUE_LAGS:
                raise TooLarge(f"this queue is correlated over more lags than the limit of {MAX_QUEUE_LAGS}")
            if enough + 2 < count:
                *known, last = self.model.autocovariances(int(enough) + 2, self.number)
                return known, flint.arb(0, last.abs_upper()), 1 / (1 - rate)
        return self.model.autocovariances(count, self.number), flint.arb(0), 0


class Exact:
    """Rational functions of the symbols, over the rationals and a root of unity."""

    def __init__(self, algebra: Algebra, model: Model) -> None:
        self.algebra, self.ring, self.model = algebra, algebra.ring, model
        self.number, self.phase = cache(self.ring.ratio), cache(self._phase)
        self._anchors: list[int] = []
        turns = [part for base in algebra.bases if base.kind == "wave" for part in _parts(base.value)]
        self.period = lcm(*(factor.q for factor, _ in turns))
        # With a symbolic size m, every angle is a multiple of this over m.
        self._unit = sympy.gcd_list([factor for factor, rest in turns if rest != 1])
        if self._unit:
            if not all((1 / rest).is_polynomial() for _, rest in turns):
                raise NotExact("these cosines have no closed form: give numbers for j and the batch sizes")
            self.period = lcm(self.period, 4)
        if turns and model.function is not None:  # a wave in the lag is written with its cosine and sine
            self.period = lcm(self.period, 4)
        if self.period > (_MAX_DEPENDENT_PERIOD if model.growth else _MAX_EXACT_PERIOD):
            raise TooCostly(
                f"exact cosines of period {self.period} are past the limit: give numbers throughout"
            )

    def leaf(self, poly: Poly) -> Ratio:
        return Ratio(poly, self.ring.one)

    def _root(self, turn: Expr) -> Poly:
        return self.ring.generator(ROOT) ** int(turn * self.period % self.period) if turn else self.ring.one

    def _phase(self, turn: Expr) -> Ratio:
        value = self.leaf(self.ring.one)
        for factor, rest in _parts(turn):
            if rest == 1:
                value *= self._root(factor)
            elif rest.is_polynomial() and factor.q == 2:
                value *= self.number((-ONE) ** rest)
            elif rest.is_polynomial():  # whole turns, once the residues of the sizes are known
                self.algebra.sizes.of(factor * rest)
            elif self._unit and (factor / self._unit).is_Integer:
                cot = self.ring.generator(sympy.cot(sympy.pi * self._unit * rest))
                i = self._root(sympy.Rational(1, 4))
                value *= Ratio(cot + i, cot - i) ** int(factor / self._unit)
            else:
                raise NotExact("these cosines have no closed form in the sizes: give numbers")
        return value

    def power(self, base: Expr, exponent: Size) -> Ratio:
        size = self.algebra.sizes.expression(exponent)
        constant, rest = size.as_coeff_Add()
        steps = int(constant)
        if base.is_Rational and abs(steps) * bits(base) > MAX_EXACT_BITS:
            raise TooCostly(
                f"({base})**{steps} is too long to be exact: give numbers throughout, or a symbol for it"
            )
        if base.is_Rational or abs(steps) <= MAX_EXPANDED_POWER:
            return self.number(base) ** steps * self.number(base**rest)
        if not base.free_symbols:
            raise TooCostly(
                f"({base})**{steps} is too long to be exact: give numbers throughout, or a symbol for it"
            )
        # High powers that lie close together share one generator.
        anchor = next((known for known in self._anchors if abs(steps - known) < 20), steps)
        self._anchors += [anchor] * (anchor not in self._anchors)
        high = self.leaf(self.ring.generator(power_of(base, anchor)))
        return high * self.number(base) ** (steps - anchor) * self.number(base**rest)

    def geometric(self, base: Expr, exponent: Size, turn: Expr) -> Ratio:
        ratio = self.power(base, exponent)
        if not turn.is_Rational or turn.q == 1:
            return 1 / (1 - ratio * self.phase(turn))
        # A sum over one period keeps the root of unity out of denominators: rational results show as such.
        if exponent == 0:
            return self.leaf(sum(self._root(turn * t) * t for t in range(turn.q)) / -turn.q)
        return horner([self.phase(turn * t) for t in range(turn.q)], ratio) / (1 - ratio**turn.q)

    def autocovariances(self, count: int) -> tuple[list[Any], Any, Any]:
        rho = self.model.rho
        if rho is not None and (
            count > MAX_SYMBOLIC_QUEUE_LAGS
            if not rho.is_Rational
            else count * self.model.growth > MAX_EXACT_BITS
        ):
            raise TooCostly(
                f"{count} exact autocovariances of the queue are past the limit: give numbers throughout"
            )
        if self.model.ar and not self.model.is_rational and count > MAX_SYMBOLIC_QUEUE_LAGS:
            raise TooCostly(f"{count} exact autocovariances are past the limit: give rational coefficients")
        if self.model.is_rational:
            return self.model.autocovariances(count, fmpq), 0, 0
        return [value.reduced() for value in self.model.autocovariances(count, self.number)], 0, 0

    def expression(self, value: Ratio) -> Expr:
        """A real value as a SymPy expression."""
        ring = self.ring

        def shown(top: Poly, bottom: Poly) -> Expr:
            atom = next((atom for atom in ring.atoms_of(top) if isinstance(atom, Spelled)), None)
            if atom is None:
                return real_value(ring, Ratio(top, bottom), self.period)
            parts = enumerate(by_powers(top, ring.generator(atom)))
            return sympy.Add(
                *(shown(c, bottom) * atom.formula**power for power, c in parts if not c.is_zero())
            )

        if not any(isinstance(atom, Spelled) for atom in ring.atoms_of(value.bottom)):
            return shown(value.top, value.bottom)
        value = value.reduced()
        return shown(value.top, ring.one) / shown(value.bottom, ring.one)

    def spelled(self, formula: Expr) -> Ratio:
        """A formula that is to keep its spelling."""
        self.algebra.is_spelled_out |= not formula.is_Rational
        return (
            self.number(formula) if formula.is_Rational else self.leaf(self.ring.generator(Spelled(formula)))
        )


def _parts(turn: Expr) -> list[tuple[Expr, Expr]]:
    """The terms of an angle, each as a rational factor and the rest. Whole turns come out of a fraction."""
    top, bottom = turn.together().as_numer_denom()
    content, bottom = bottom.expand().primitive()
    if not bottom.is_Add:
        return [part.as_coeff_Mul() for part in sympy.Add.make_args(turn)]
    pairs = zip(sympy.div(top.expand() / content, bottom), (1, bottom), strict=True)
    return [
        (part / below).as_coeff_Mul() for x, below in pairs for part in sympy.Add.make_args(x) if part != 0
    ]
