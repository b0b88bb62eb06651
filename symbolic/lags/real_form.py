"""A generating polynomial's value at the roots of a recurrence, as an exact formula in real numbers.

Whatever does not depend on the sizes is worked out modulo the roots' polynomials, once for all conjugates. The
part that has no power such as φᵐ is then rational. In the rest, a complex root shows as rᵐ·cos(mθ).
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache, reduce
from itertools import product
from math import comb, prod
from typing import Any

import flint
import sympy

from ..algebra.balls import MAX_EXACT_BITS
from ..algebra.costs import TooCostly
from ..algebra.division import cofactors
from ..algebra.factoring import display
from ..algebra.ring import Poly, Ratio, fmpq
from ..algebra.sizes import Size, poly_of, sample_of
from ..algebra.summands import Algebra
from ..expr import ONE, ZERO, Expr
from ..processes.roots import power_sum
from .at_roots import Part, Point
from .generating import Generating, Key, Monomial, Poles, raised

_MAX_DEGREE = 64  # of the product of the roots' polynomials


class _Numbers:
    """Polynomials in one root for each slot, modulo the polynomials of those roots."""

    def __init__(self, point: Point) -> None:
        self.context: Any = flint.fmpq_mpoly_ctx.get(("root", len(point)), "lex")
        self.one = self.context.constant(1)
        self._moduli = [root.family.polynomial if root else flint.fmpq_poly([-1, 1]) for root in point]
        self._zeros = [self.of(slot, modulus) for slot, modulus in enumerate(self._moduli)]
        self._basis = list(product(*(range(modulus.degree()) for modulus in self._moduli)))
        if len(self._basis) > _MAX_DEGREE:
            raise TooCostly(
                "the AR polynomial's roots are of too high a degree to be exact: give numbers throughout"
            )
        self.power, self.geometric = cache(self._power), cache(self._geometric)

    def of(self, slot: int, polynomial: Any) -> Poly:
        return sum((c * self.context.gen(slot) ** j for j, c in enumerate(polynomial.coeffs())), self.one * 0)

    def times(self, *factors: Poly) -> Poly:
        total = self.one
        for factor in factors:
            total = total * factor
            for zero in self._zeros:
                total %= zero
        return total

    def _power(self, powers: tuple[int, ...]) -> Poly:
        factors = []
        for slot, (power, modulus) in enumerate(zip(powers, self._moduli, strict=True)):
            if abs(power) * (modulus.denom().bit_length() - 1) > MAX_EXACT_BITS * modulus.degree():
                raise TooCostly(
                    f"a root to the power {power} is too long to be exact: give numbers throughout"
                )
            base, found = flint.fmpq_poly([0, 1]), flint.fmpq_poly(1)
            base = base if power >= 0 else base.xgcd(modulus)[1]
            for bit in f"{abs(power):b}":
                found = found * found * base ** int(bit) % modulus
            factors.append(self.of(slot, found))
        return prod(factors)

    def _geometric(self, powers: tuple[int, ...], exponent: int) -> Poly:
        """1/(1 − Π rootᵖᵒʷᵉʳ)^exponent, at those of the roots where there is no pole."""
        if exponent > 1:
            return self.times(self.geometric(powers, exponent - 1), self.geometric(powers, 1))
        value = 1 - self.power(powers)
        rows = (self.times(value, self.context.term(exp_vec=each)).to_dict() for each in self._basis)
        least = (
            flint.fmpq_mat([[row.get(each, 0) for each in self._basis] for row in rows]).minpoly().coeffs()
        )
        constant, *rest = least[1:] if least[0] == 0 else least
        inverse = self.one * 0
        for c in rest[::-1]:
            inverse = self.times(inverse, value) - c / constant
        return inverse


class RealForm:
    """Adds up parts, each over `bottom`. The sum is `rational` plus `rest()`."""

    def __init__(self, algebra: Algebra, bottom: Poly) -> None:
        self.algebra, self.ring, self._bottom = algebra, algebra.ring, bottom
        self.rational = Ratio(self.ring.zero, self.ring.one)
        # By denominator, power and cosine; then by irrational number and divisor.
        self._rest: dict[tuple[Expr, Expr, Expr], dict[tuple[Expr, Size], Poly]] = defaultdict(dict)
        self._size, self._constant = cache(algebra.sizes.expression), cache(_constant)

    def include(self, part: Part) -> None:
        shown = cache(lambda point, monomial, poles: list(self._real(point, monomial, poles)))
        for powers, function in self._folded(part).items():
            for (monomial, poles, divisor), coefficient in self._cancelled(function).terms.items():
                if part.is_whole and not (poles or monomial.turn or any(e != 0 for e in monomial.powers)):
                    used = [slot for slot, root in enumerate(part.points[0]) if root]
                    points: Any = [tuple(p[s] for s in used) for p in part.points]
                    total = power_sum(points, [powers[s] for s in used])
                    self.rational += Ratio(coefficient * total, self._bottom * poly_of(divisor))
                    continue
                for point in part.points:
                    for times, bottom, power, angle in shown(point, monomial, poles):
                        self.algebra.spend(100)
                        for wave, number, factor in _real_part(_polars(point, powers), angle):
                            group = self._rest[bottom, power, wave]
                            group[number, divisor] = group.get((number, divisor), 0) + coefficient * (
                                factor * times
                            )

    def rest(self) -> Expr:
        over: dict[Expr, list[Expr]] = defaultdict(list)
        for (bottom, power, cosine), group in self._rest.items():
            ratios: dict[Expr, Any] = defaultdict(int)
            for (number, divisor), poly in group.items():
                ratios[number] += Ratio(poly, self._bottom * poly_of(divisor))
            over[bottom].append(self._coefficient(ratios) * power * cosine)
        return sympy.Add(*(sympy.Add(*tops) / bottom for bottom, tops in over.items()))

    def _coefficient(self, ratios: dict[Expr, Ratio]) -> Expr:
        """Σ number·ratio, with what the ratios share as a factor."""
        reduced = {number: ratio.reduced() for number, ratio in ratios.items() if not ratio.top.is_zero()}
        if len(reduced) < 2:
            return sympy.Add(*(number * display(self.ring, ratio) for number, ratio in reduced.items()))
        top = reduce(lambda one, other: one.gcd(other), (ratio.top for ratio in reduced.values()))
        bottom = reduce(lambda b, ratio: b * cofactors(b, ratio.bottom)[1], reduced.values(), self.ring.one)
        rest = (x * self.ring.expression(r.top / top * (bottom / r.bottom)) for x, r in reduced.items())
        return display(self.ring, Ratio(top, bottom)) * sympy.Add(*rest)

    def _folded(self, part: Part) -> dict[tuple[int, ...], Generating]:
        """By the low powers of the roots, what multiplies each. No constant power or pole is left in that."""
        numbers = _Numbers(part.points[0])
        weight = prod(numbers.of(slot, polynomial) for slot, polynomial in enumerate(part.weights))
        found: dict[tuple[int, ...], Generating] = defaultdict(lambda: Generating(self.algebra))

        @cache
        def folded(poles: Poles) -> tuple[Poly, Poles]:
            factors, kept = [weight], frozenset()
            for ratio, power in poles:
                ratio = part.periodic.get(ratio, ratio)
                if ratio.turn or any(type(step) is not int for step in ratio.powers):
                    kept = raised(kept, ratio, power)
                else:
                    factors.append(numbers.geometric(ratio.powers, power))
            return numbers.times(*factors), kept

        for (monomial, poles, divisor), coefficient in part.function.regular(part.singular).terms.items():
            factor, kept = folded(poles)
            constant = tuple(map(self._constant, monomial.powers))
            # A pole's own constant is left for `_cancelled`, which can then take whole ratios away.
            for ratio, _ in kept:
                if (slot := _only_slot(ratio)) is not None:
                    whole = _whole_ratios(monomial.powers[slot], ratio.powers[slot])
                    constant = tuple(
                        c - self._constant(e) * whole for c, e in zip(constant, ratio.powers, strict=True)
                    )
                    break
            key = Key(monomial.times(Monomial(constant), -1), kept, divisor)
            for powers, c in numbers.times(factor, numbers.power(constant)).terms():
                found[tuple(map(int, powers))].add(key, coefficient * c)
        return found

    def _cancelled(self, function: Generating) -> Generating:
        """By 1/(1 − r) = 1 + r/(1 − r): poles that cancel are gone, and those that stay multiply a power."""
        found, waiting = Generating(self.algebra), Generating(self.algebra, dict(function.terms))
        while waiting.terms:
            key = next(iter(waiting.terms))
            coefficient, (monomial, poles, divisor) = waiting.terms.pop(key), key
            for ratio, _ in poles:
                if (slot := _only_slot(ratio)) is not None:
                    excess = _whole_ratios(monomial.powers[slot], ratio.powers[slot]) - 1
                else:
                    shrinks = not ratio.turn and all(sample_of(e) >= 0 for e in ratio.powers)
                    excess = -1 if shrinks and all(type(e) is int for e in monomial.powers) else 0
                if excess:
                    sign = 1 if excess > 0 else -1
                    moved = monomial.times(ratio, -sign)
                    waiting.add(Key(moved, poles, divisor), coefficient)
                    lower = Key(moved if excess > 0 else monomial, raised(poles, ratio, -1), divisor)
                    waiting.add(lower, coefficient * -sign)
                    break
            else:
                found.add(key, coefficient)
        return found

    def _real(self, point: Point, monomial: Monomial, poles: Poles) -> Iterator[tuple[int, Expr, Expr, Expr]]:
        """Terms times·power·exp(i·angle)/bottom that add up to a quotient, with one real bottom."""
        # A top's own angle is added to that of its monomial.
        tops, bottom = [(1, monomial, ZERO)], ONE
        for ratio, k in poles:
            radii = [
                (root.polar[0], e) for root, e in zip(point, ratio.powers, strict=True) if e != 0 and root
            ]
            stride = min((e if sample_of(e) > 0 else -e for _, e in radii), key=sample_of, default=1)
            base = _product(tuple((radius, sample_of(e) // sample_of(stride)) for radius, e in radii))
            if abs(base.evalf(30)) > 1 + 1e-15:  # turned round, so that every power in the formula falls to 0
                ratio, base = ratio.inverse, sympy.expand(sympy.radsimp(1 / base))
                tops = [(times * (-1) ** k, top.times(ratio, k), more) for times, top, more in tops]
            radius, angle = _raised(base, self._size(stride)), self._angle(point, ratio)
            if angle == 0:
                bottom *= (1 - radius) ** k
            elif radius == 1:
                bottom *= (2 * sympy.sin(angle / 2)) ** k
                tops = [(times, top, more + k * (sympy.pi - angle) / 2) for times, top, more in tops]
            else:  # above and below, times the conjugate of 1 − ratio
                bottom *= (1 - 2 * radius * sympy.cos(angle) + radius**2) ** k
                tops = [
                    (times * comb(k, j) * (-1) ** j, top.times(ratio, j), more - 2 * j * angle)
                    for times, top, more in tops
                    for j in range(k + 1)
                ]
        for times, top, more in tops:
            exponents: dict[Expr, Size] = defaultdict(int)
            for root, exponent in zip(point, top.powers, strict=True):
                exponents[root.polar[0] if root else ONE] += exponent
            power = sympy.Mul(*(_raised(radius, self._size(e)) for radius, e in exponents.items()))
            yield times, bottom, power, self._angle(point, top) + more

    def _angle(self, point: Point, monomial: Monomial) -> Expr:
        angles = (
            root.polar[1] * self._size(e) for root, e in zip(point, monomial.powers, strict=True) if root
        )
        return sympy.expand_mul(sympy.Add(*angles, 2 * sympy.pi * monomial.turn))


def _raised(radius: Expr, exponent: Expr) -> Expr:
    """A power with one base, where SymPy would write √(9/10) as 3·√10/10."""
    square = radius**2
    return (
        square ** (exponent / 2) if radius.is_Mul and square.is_Rational and radius > 0 else radius**exponent
    )


@lru_cache(maxsize=4096)
def _product(powers: tuple[tuple[Expr, int], ...]) -> Expr:
    """A product of powers of real algebraic numbers, multiplied out."""
    value = sympy.Mul(*(base**power for base, power in powers))
    return value if value.has(sympy.CRootOf) else sympy.expand(sympy.radsimp(value))


def _polars(point: Point, powers: tuple[int, ...]) -> tuple[tuple[Expr, Expr, int], ...]:
    return tuple((*root.polar, power) for root, power in zip(point, powers, strict=True) if root and power)


@lru_cache(maxsize=4096)
def _real_part(polars: tuple[tuple[Expr, Expr, int], ...], angle: Expr) -> list[tuple[Expr, Expr, Any]]:
    """Re(Π rootᵖᵒʷᵉʳ·exp(i·angle)) as terms wave·number·factor: a cosine or sine, an irrational, a rational."""
    radius = _product(tuple((radius, power) for radius, _, power in polars))
    own, moving = (
        (angle + sum(turned * power for _, turned, power in polars))
        .expand()
        .as_independent(*angle.free_symbols, as_Add=True)
    )
    if moving.could_extract_minus_sign():
        own, moving = -own, -moving
    moving, found = sympy.factor_terms(moving), []
    for fixed, wave in ((sympy.cos(own), sympy.cos(moving)), (-sympy.sin(own), sympy.sin(moving))):
        value = (
            radius * fixed if fixed.has(sympy.CRootOf) else sympy.expand(radius * sympy.expand_trig(fixed))
        )
        for part in sympy.Add.make_args(value) if value != 0 and wave != 0 else ():
            (factor, number), (sign, bare) = part.as_coeff_Mul(), wave.as_coeff_Mul()
            found.append((bare, number, fmpq(factor * sign)))
    return found


def _constant(size: Size) -> int:
    return size if type(size) is int else int(size.poly[(0,) * size.sizes.ring.size].p)


def _only_slot(ratio: Monomial) -> int | None:
    """The slot of a ratio such as xᵐ: one root, to a symbolic power, and no wave."""
    slots = [slot for slot, power in enumerate(ratio.powers) if power != 0]
    return (
        slots[0] if len(slots) == 1 and not ratio.turn and type(ratio.powers[slots[0]]) is not int else None
    )


def _whole_ratios(exponent: Size, step: Size) -> int:
    """How many steps an exponent holds, going by the step's leading term: −2 for b·m − 2·m and m."""
    if type(exponent) is int:
        return 0
    lead = step.poly.monomial(0)
    return int((exponent.poly[lead] / step.poly[lead]).floor())
