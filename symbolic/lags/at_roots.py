"""A generating polynomial, read for a recurrence: its values and derivatives at the roots, in balls."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import groupby, product
from math import factorial, prod
from typing import Any, NamedTuple

import flint
import sympy

from ...core import NotExact
from ..algebra.ring import Poly
from ..algebra.sizes import Size, sample_of
from ..algebra.summands import Algebra
from ..expr import Expr
from ..processes.roots import Root, Spectrum
from .generating import Generating, Monomial, Poles, along, laurent, leaving

Point = tuple[Root | None, ...]  # a root for each slot, or None where the listed values have been put in


class Part(NamedTuple):
    """The sum, over the points, of a function times each slot's weight."""

    function: Generating
    points: list[Point]
    weights: tuple[Any, ...]  # a polynomial in each slot's root
    singular: frozenset[Monomial]  # the ratios that are 1 at these points
    # Ratios that are other roots of unity at these points, each with a short power that equals it.
    periodic: dict[Monomial, Monomial]
    is_whole: bool  # whether the points hold all their own conjugates


def parts(function: Generating, spectrum: Spectrum, order: int) -> Iterator[Part]:
    """What adds up to the moment."""

    def chosen(function: Generating, picks: tuple[Any, ...]) -> Iterator[Part]:
        slot = len(picks)
        if not function.terms:
            return
        if slot == order:
            yield from _by_poles(function, spectrum, picks)
            return
        if spectrum.listed:
            yield from chosen(function.listed(slot, spectrum.listed), (*picks, ([None], flint.fmpq_poly(1))))
        for taken in range(max(len(family.weights) for family in spectrum.families)):
            if taken:
                function = function.derivative([int(at == slot) for at in range(order)])
            for family in spectrum.families:
                if taken < len(family.weights):
                    yield from chosen(function, (*picks, (family.roots, family.weights[taken])))

    return chosen(function, ())


def _by_poles(function: Generating, spectrum: Spectrum, picks: tuple[Any, ...]) -> Iterator[Part]:
    algebra = function.algebra
    ratios = {r: _primitive(algebra, r) for r in function.ratios if any(power != 0 for power in r.powers)}
    meaning = cache(lambda ratio, turn: _short(algebra, ratio, *ratios[ratio], turn))
    classes: dict[frozenset[Any], list[Point]] = defaultdict(list)
    for point in product(*(roots for roots, _ in picks)):
        algebra.spend(10 * len(ratios))
        turns = {ratio: spectrum.turn(point, unit) for ratio, (unit, _) in ratios.items()}
        found = frozenset((ratio, meaning(ratio, turn)) for ratio, turn in turns.items() if turn is not None)
        classes[found].append(point)
    is_whole = not any(ratio.turn for found in classes for ratio, _ in found)
    for found, points in classes.items():
        singular = frozenset(ratio for ratio, short in found if short is None)
        periodic = {ratio: short for ratio, short in found if short is not None}
        yield Part(function, points, tuple(weight for _, weight in picks), singular, periodic, is_whole)


def _primitive(algebra: Algebra, ratio: Monomial) -> tuple[tuple[int, ...], Size]:
    """The powers of a ratio as small whole numbers, and the stride that multiplies them."""
    stride = algebra.sizes.gcd([power for power in ratio.powers if power != 0])
    unit = tuple(sample_of(power) // sample_of(stride) for power in ratio.powers)
    if any(stride * u != power for u, power in zip(unit, ratio.powers, strict=True)):
        raise NotExact("there is no closed form unless the symbolic batch shifts are in a fixed ratio")
    return unit, stride


def _short(
    algebra: Algebra, ratio: Monomial, unit: tuple[int, ...], stride: Size, turn: Fraction
) -> Monomial | None:
    """A ratio whose unit is exp(2πi·turn), as a short power of that unit. None if it is 1."""
    constant, rest = algebra.sizes.expression(stride).as_coeff_Add()
    algebra.sizes.of(rest / turn.denominator)  # this asks for a case for each residue, if they differ
    left = int(constant) % turn.denominator
    if algebra.is_whole(ratio.turn + sympy.Rational(turn * left)):
        return None
    return Monomial(tuple(left * u for u in unit), ratio.turn)


def in_balls(parts: list[Part], leaf: Callable[[Poly], Any], phase: Callable[[Expr], Any]) -> Any:
    """The real part of a sum whose sizes are numbers."""
    total = flint.arb(0)
    for _, (first, *others) in groupby(parts, lambda part: id(part.function)):
        table = _tabulated(first.function, leaf)
        total += sum(_part_in_balls(part, table, phase) for part in (first, *others))
    return total


class _Table(NamedTuple):
    """A function's coefficients, with a row for each product of poles and a column for each monomial."""

    groups: list[Poles]
    monomials: list[Monomial]
    coefficients: Any


def _tabulated(function: Generating, leaf: Callable[[Poly], Any]) -> _Table:
    groups = {poles: row for row, poles in enumerate({key.poles for key in function.terms})}
    monomials = {monomial: column for column, monomial in enumerate({key.monomial for key in function.terms})}
    coefficients = flint.acb_mat(len(groups), len(monomials))
    for key, coefficient in function.terms.items():
        coefficients[groups[key.poles], monomials[key.monomial]] = leaf(coefficient)
    return _Table(list(groups), list(monomials), coefficients)


def _part_in_balls(part: Part, table: _Table, phase: Callable[[Expr], Any]) -> Any:
    """Each point takes one product of matrices. At a pole the value is the constant term of a series in ε."""
    (groups, monomials, coefficients), singular = table, part.singular
    depths = [sum(k for ratio, k in poles if ratio in singular) for poles in groups]
    length, direction = max(depths) + 1, leaving(singular) if singular else [0] * len(part.weights)
    growth = [_exponential(along(direction, monomial), length) for monomial in monomials]
    power = cache(lambda root, exponent: root.ball**exponent if exponent else flint.acb(1))
    weight = cache(lambda root, slot: flint.acb_poly(part.weights[slot])(root.ball) if root else 1)

    def value(monomial: Monomial, point: Point) -> Any:
        return prod(map(power, point, monomial.powers)) * phase(monomial.turn)

    def at(point: Point) -> Any:
        @cache
        def pole(ratio: Monomial, k: int) -> Any:
            if k > 1:
                return (pole(ratio, k - 1) * pole(ratio, 1)).truncate(length)
            rate = along(direction, ratio)
            if ratio in singular:
                return flint.acb_poly([c / rate for c in laurent([rate], length)])
            return _geometric(value(ratio, point), rate, length)

        values = (value(monomial, point) for monomial in monomials)
        sums = coefficients * flint.acb_mat(
            [[x * c for c in row] for x, row in zip(values, growth, strict=True)]
        )
        total = flint.acb(0)
        for poles, depth, row in zip(groups, depths, sums.tolist(), strict=True):
            series = flint.acb_poly(row[: depth + 1])
            for each in poles:
                series = (series * pole(*each)).truncate(depth + 1)
            total += series[depth]
        return total * prod(weight(root, slot) for slot, root in enumerate(point))

    return sum(at(point).real * times for point, times in _without_conjugates(part))


def _without_conjugates(part: Part) -> Iterator[tuple[Point, int]]:
    """Of two conjugate points one stands for both, since the whole polynomial is real."""
    for point in part.points:
        first = next((root.ball.imag for root in point if root and not root.ball.imag.is_zero()), None)
        if first is None or first > 0:
            yield point, 1 if first is None else 2


def _exponential(rate: int, length: int) -> list[Any]:
    return [flint.acb(rate**k) / factorial(k) for k in range(length)]


def _geometric(ratio: Any, rate: int, length: int) -> Any:
    """The series in ε of 1/(1 − ratio·exp(rate·ε))."""
    steps, series = _exponential(rate, length), [1 / (1 - ratio)]
    for k in range(1, length):
        series.append(series[0] * ratio * sum(steps[j] * series[k - j] for j in range(1, k + 1)))
    return flint.acb_poly(series)
