"""Claims that end in O(g): whether a difference over g stays bounded as a symbol grows, with the others fixed."""

import itertools
import math
from dataclasses import replace
from typing import Any

import sympy

from . import balls
from .algebra import vanishes
from .branches import is_real
from .guards import Beyond, definitions, guard
from .problem import Problem
from .proof import MAX_RESIDUES, Facts, Proof
from .terms import coefficients

TAYLOR_TERMS = (4, 8, 14)

_ENTIRE = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


class Bound(Proof):
    """An attempt to show that left/right stays bounded as `growing` grows.

    There are finitely many cases, so it is enough that the quotient is bounded in each one that lasts.
    `excess` is set if it was seen to grow, without any parameter, like that power of the symbol.
    """

    def __init__(self, problem: Problem, growing: Any) -> None:
        self.excess: Any = None
        self._growing, self._problem = growing, problem
        super().__init__(replace(problem, left=problem.left / problem.right, right=sympy.S.Zero))
        lasting = (self._lasts(facts) for _, facts in self._by_remainder(sympy.S.Zero, self._given))
        self.can_grow = growing.is_positive is not False and any(lasting)

    def _splits(self) -> tuple[Any, ...]:
        return self._ending, self._parameter, self._branches, self._closed_form, self._sum

    def _ending(self, difference: Any, facts: Facts) -> list[Any] | None:
        """A case that fails for all large values has nothing to prove."""
        return [] if any(self._eventually(fact, facts) is False for fact in facts) else None

    def _parameter(self, difference: Any, facts: Facts) -> list[Any] | None:
        return self._equation(difference, facts, tuple(fact for fact in facts if not fact.has(self._growing)))

    def _eventually(self, fact: Any, facts: Facts) -> bool | None:
        """The truth of a fact for all large values, if that is plain."""
        if not fact.has(self._growing):
            return None
        if isinstance(fact, sympy.And | sympy.Or):
            truths, deciding = [self._eventually(part, facts) for part in fact.args], fact.func is sympy.Or
            return deciding if deciding in truths else None if None in truths else not deciding
        if not fact.is_Relational:
            return None
        try:
            rows = [_row(side, self._growing) for side in (fact.lhs - fact.rhs).as_numer_denom()]
            lead = rows[0][-1] * rows[1][-1]
            for sign in (1, -1) if is_real(lead) else ():
                if not self._fixed(facts).allows([guard(-sign * lead, ">=")]):
                    return bool(fact.func(sign, 0))
        except Beyond:
            pass
        return None

    def _lasts(self, facts: Facts) -> bool:
        """Whether the facts surely let the symbol grow, whatever the other symbols are."""
        return all(self._eventually(fact, facts) for fact in facts if fact.has(self._growing))

    def _fixed(self, facts: Facts) -> Any:
        return self._region(tuple(fact for fact in facts if not fact.has(self._growing)))

    def _last_step(self, difference: Any, facts: Facts) -> bool:
        if difference.free_symbols - {*self._problem.symbols} - sympy.Tuple(*facts).free_symbols:
            return False  # it stands for a missing case
        results = [self._is_bounded(*case) for case in self._by_remainder(difference, facts)]
        return all(results)

    def _by_remainder(self, difference: Any, facts: Facts) -> list[tuple[Any, Facts]]:
        """Put 2m and 2m + 1, or the like, in place of m. That makes ⌊m/2⌋ and (−1)ᵐ plain."""
        m = self._growing
        stated = sympy.Tuple(difference, *facts).replace(sympy.ceiling, lambda x: -sympy.floor(-x))
        modulus = _period(stated, m)
        cases = [_tidied(stated.xreplace({m: modulus * m + remainder})) for remainder in range(modulus)]
        return [
            (quotient, tuple(known))
            for quotient, *known in cases
            if sympy.false not in known and self._ending(quotient, tuple(known)) is None
        ]

    def _is_bounded(self, quotient: Any, facts: Facts) -> bool:
        exponents = [p.exp for p in quotient.atoms(sympy.Pow) if p.base.has(self._growing)]
        root = math.lcm(*(exponent.q for exponent in exponents if exponent.is_Rational))
        region, size = self._fixed(facts), sympy.Dummy(positive=True)
        small = replace(self._problem, right=sympy.S.Zero, where=sympy.And(*region.facts))
        try:
            for count in TAYLOR_TERMS:
                shape = _Shape(size, region, count)
                top, bottom = shape.fraction(quotient.xreplace({self._growing: size**root}))
                if all(Proof(replace(small, left=c)).holds for c in reversed(top[len(bottom) :])):
                    return True
                is_sure = top[-1].is_number and small.where is sympy.true and self._lasts(facts)
                if is_sure and not balls.is_zero(top[-1]):
                    self.excess = sympy.Rational(len(top) - len(bottom), root)
                if not (shape.remainders and top[-1].has(*shape.remainders)):
                    break
        except (Beyond, balls.Unknown, balls.Undefined):
            pass
        return False


class _Shape:
    """An expression as a quotient of polynomials in a large size, whose coefficients stay bounded."""

    def __init__(self, size: Any, region: Any, count: int) -> None:
        self._size, self._region, self._count = size, region, count
        self._fading: dict[Any, Any] = {}  # these fall faster than any power
        self._bounded: dict[Any, Any] = {}
        self.remainders: list[Any] = []  # of Taylor's polynomials, each scaled to be bounded

    def fraction(self, expression: Any) -> tuple[list[Any], list[Any]]:
        """The coefficients above and below, up to terms that fade. The last one below is surely not 0."""
        return self._rows(self._rational(expression))

    def _rows(self, rational: Any) -> tuple[list[Any], list[Any]]:
        faded = dict.fromkeys(self._fading.values(), sympy.S.Zero)
        parts = sympy.fraction(sympy.together(rational))
        top, bottom = (_row(side.xreplace(faded), self._size) for side in parts)
        lead = bottom[-1]
        if lead == 0 or lead.has(*self._bounded.values(), *self.remainders):
            raise Beyond
        # If it divides all the others, it is 0 only at a pole.
        is_factor = not parts[1].has(*faded) and all(
            sympy.cancel(c / lead).as_numer_denom()[1].is_number for c in bottom
        )
        if not is_factor and self._region.allows([guard(lead, "==")]):
            raise Beyond
        return top, bottom

    def _rational(self, node: Any) -> Any:
        if node == self._size or not node.has(self._size):
            return node
        if node.is_Add or node.is_Mul:
            return node.func(*map(self._rational, node.args))
        if node.is_Pow and node.exp.is_Integer:
            return self._rational(node.base) ** node.exp
        if (node.is_Pow or node.func is sympy.exp) and not node.base.has(self._size):
            if (fading := self._geometric(node.base, node.exp)) is not None:
                return fading
            if not node.base.is_positive:
                raise Beyond
            return self._taylor(sympy.exp, self._rational(node.exp * sympy.log(node.base)))
        if node.is_Pow and not node.exp.is_Rational:
            return self._taylor(sympy.exp, self._rational(node.exp) * self._logarithm(node.base))
        if node.is_Pow:
            lead, degree, rest = self._normalised(node.base)
            if not (degree * node.exp).is_Integer:
                raise Beyond
            return (
                lead**node.exp * self._size ** (degree * node.exp) * self._taylor(lambda x: x**node.exp, rest)
            )
        if node.func is sympy.log:
            return self._logarithm(node.args[0])
        if node.func is sympy.floor and is_real(node.args[0]):
            return self._rational(node.args[0]) - self._bounded.setdefault(node, sympy.Dummy(real=True))
        if node.func in _ENTIRE:
            try:
                return self._taylor(node.func, self._rational(node.args[0]))
            except Beyond:
                if node.func in (sympy.sin, sympy.cos) and is_real(node.args[0]):
                    return self._bounded.setdefault(node, sympy.Dummy(real=True))
        raise Beyond

    def _geometric(self, base: Any, exponent: Any) -> Any:
        """φ²ᵐ⁺¹ as a number that fades, if it does."""
        if not exponent.is_polynomial(self._size) or not is_real(lead := _row(exponent, self._size)[-1]):
            return None
        modulus = base if base.is_positive else sympy.Abs(base)
        for sign in (1, -1):
            tests = guard(-sign * lead, ">="), guard(sign * (modulus - 1), ">=")
            if is_real(exponent) and not any(self._region.allows([test]) for test in tests):
                return self._fading.setdefault((base, exponent), sympy.Dummy())
        return None

    def _normalised(self, expression: Any) -> tuple[Any, int, Any]:
        """lead·sizeᵈ·rest, where the lead is positive and the rest tends to 1."""
        rational = self._rational(expression)
        top, bottom = self._rows(rational)
        lead, degree = top[-1] / bottom[-1], len(top) - len(bottom)
        is_fixed = not lead.has(*self._bounded.values(), *self.remainders)
        if not (is_fixed and is_real(lead)) or self._region.allows([guard(-lead, ">=")]):
            raise Beyond
        return lead, degree, rational / (lead * self._size**degree)

    def _logarithm(self, expression: Any) -> Any:
        lead, degree, rest = self._normalised(expression)
        if degree != 0:
            raise Beyond
        return sympy.log(lead) + self._taylor(sympy.log, rest)

    def _taylor(self, function: Any, argument: Any) -> Any:
        """Taylor's polynomial about the argument's limit, in powers of 1/size, and a bounded remainder."""
        top, bottom = self._rows(argument)
        if len(top) > len(bottom):
            raise Beyond
        # Long division gives the argument in powers of 1/size.
        top, series = [*top, *[sympy.S.Zero] * (len(bottom) - len(top))][::-1], []
        for place in range(self._count):
            known = sum(c * d for c, d in zip(series[::-1], bottom[-2::-1], strict=False))
            series.append(sympy.expand(((top[place] if place < len(top) else 0) - known) / bottom[-1]))
        if series[0].has(*self._bounded.values(), *self.remainders):
            raise Beyond
        x, total = sympy.Dummy(), [sympy.S.Zero] * self._count
        derivative, power = function(x), [sympy.S.One] + [sympy.S.Zero] * (self._count - 1)
        for order in range(self._count):
            weight = derivative.xreplace({x: series[0]}) / math.factorial(order)
            total = [old + weight * new for old, new in zip(total, power, strict=True)]
            power = [
                sympy.expand(sum(power[q] * series[p - q] for q in range(p))) for p in range(self._count)
            ]
            derivative = derivative.diff(x)
        self.remainders.append(sympy.Dummy())
        row = enumerate([self.remainders[-1], *reversed(total)])
        return sympy.Add(*(c * self._size**p for p, c in row)) / self._size**self._count


def _row(polynomial: Any, size: Any) -> list[Any]:
    """The coefficients, up to the last one that is not plainly 0."""
    row = coefficients(polynomial, size)
    while len(row) > 1 and vanishes(row[-1]):
        row.pop()
    return row


def _period(expression: Any, growing: Any) -> int:
    arguments = [node.args[0] for node in expression.atoms(sympy.floor)]
    arguments += [power.exp / 2 for power in expression.atoms(sympy.Pow) if power.base == -1]
    parts: Any = itertools.chain(*(sympy.Add.make_args(sympy.expand(argument)) for argument in arguments))
    period = math.lcm(*(part.as_coeff_Mul()[0].q for part in parts if part.has(growing)))
    # Of an even or a prime number, 2m + 1 and 2m would miss some.
    is_plain = growing.assumptions0.items() <= sympy.Dummy(integer=True, positive=True).assumptions0.items()
    return period if growing.is_integer and is_plain and period <= MAX_RESIDUES else 1


def _tidied(expression: Any) -> Any:
    """With the whole parts taken out of floors and signs."""
    expression = expression.replace(sympy.floor, lambda x: sympy.floor(sympy.expand(x)))
    return expression.replace(lambda n: n.is_Pow and n.base == -1, lambda n: (-1) ** sympy.expand(n.exp))


def without_defined_symbols(problem: Problem, growing: Any) -> Problem:
    """Use `where`'s equations, such as n = b·m, since what they define grows too."""
    held = sympy.Function("held")()
    facts = tuple(fact.xreplace({growing: held}) for fact in sympy.And.make_args(problem.where))
    found = {symbol: value.xreplace({held: growing}) for symbol, value in definitions(facts).items()}
    left, right, where = (part.xreplace(found) for part in (problem.left, problem.right, problem.where))
    kept = {original: ours for original, ours in problem.originals.items() if ours not in found}
    return replace(problem, left=left, right=right, where=where, originals=kept)
