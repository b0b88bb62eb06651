"""Whether conditions can hold together, by Z3.

What Z3 has no theory of becomes a free unknown. That can only add solutions, so "impossible" is a proof,
while a solution is only a hint.
"""

import functools
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
import z3

from ...core import watch
from . import balls, clock
from .branches import branches, is_real, with_floor

# The effort is counted in Z3's own steps, so that a verdict does not depend on the machine's speed.
MAX_EFFORT = 400_000
SESSION_EFFORT = 30_000
BACKSTOP_MILLISECONDS = 10_000
MAX_QUESTIONS = 1_000
MAX_FAILURES = 20
MAX_POWER = 64

# Whether each attempt knows which numbers are whole. Z3 decides more over the reals, and what is impossible
# there is impossible for integers too. Over the integers its success varies with its seed.
_ATTEMPTS = (True, False, True, True)

_OPERATORS = {"==": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGNS = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "zero": "=="}


class Solver:
    """The questions of one proof. After too many, or too many hard ones, it stops answering."""

    def __init__(self) -> None:
        self.context = z3.Context()
        self._questions_left, self._failures_left = MAX_QUESTIONS, MAX_FAILURES

    def solve(self, conditions: Sequence[Any], defined: Any = None) -> dict[Any, Any] | None:
        """None if the conditions are impossible. Otherwise a guess, perhaps empty, at values that meet them.

        `defined` is an expression without cases that is known to have a value, so its divisors are not 0.
        """
        self._questions_left -= 1
        guess = {}
        for seed, integers in enumerate(_ATTEMPTS):
            if min(self._questions_left, self._failures_left) < 0:
                break
            translation = _Translation(self.context, integers)
            if defined is not None:
                translation.term(defined)
                translation.axioms += [z3.Implies(real, value != 0) for value, real in translation.divisors]
            stated = [translation.condition(condition) for condition in conditions]
            solver = z3.Solver(ctx=self.context)
            solver.add(*stated, *translation.axioms)
            answer = _check(solver, (), MAX_EFFORT, seed)
            if answer == z3.unsat:
                return None
            if answer == z3.sat:
                guess = translation.values(solver.model())
                if integers:
                    break
            else:
                self._failures_left -= 1
        return guess


class Session:
    """Many small questions under the same facts, which are translated once."""

    def __init__(self, facts: Sequence[Any]) -> None:
        self._facts, self._fallback = facts, Solver()
        self._translation = _Translation(self._fallback.context, integers=True)
        self._solver = z3.SimpleSolver(ctx=self._fallback.context)
        self._solver.add(*map(self._translation.condition, facts))

    def allows(self, conditions: Sequence[Any]) -> bool:
        """False only if the conditions are impossible."""
        stated = [self._translation.condition(condition) for condition in conditions]
        self._solver.add(*self._translation.axioms)
        self._translation.axioms.clear()
        if (answer := _check(self._solver, stated, SESSION_EFFORT)) == z3.unknown:
            return self._fallback.solve([*self._facts, *conditions]) is not None
        return answer == z3.sat


def _check(solver: Any, assumed: Sequence[Any], effort: int, seed: int = 0) -> Any:
    milliseconds = int(max(1, min(BACKSTOP_MILLISECONDS, 1000 * clock.seconds_left())))
    solver.set(rlimit=effort, timeout=milliseconds, ctrl_c=False, random_seed=seed)
    answer = solver.check(*assumed)
    watch.check()
    return answer


class _Translation:
    """A term becomes a pair: a real value, and a flag that is set if the term is surely that real number."""

    def __init__(self, context: Any, integers: bool) -> None:
        self.context = context
        self.axioms: list[Any] = []
        self.divisors: list[tuple[Any, Any]] = []
        self._integers = integers
        self._true: Any = z3.BoolVal(True, self.context)
        self._known: dict[Any, Any] = {}

    def values(self, model: Any) -> dict[Any, Any]:
        found = {
            s: model.eval(pair[0], True) for s, pair in self._known.items() if isinstance(s, sympy.Symbol)
        }
        exact = {
            symbol: value
            for symbol, value in found.items()
            if z3.is_rational_value(value) or z3.is_int_value(value)
        }
        return {symbol: sympy.Rational(Fraction(value.as_string())) for symbol, value in exact.items()}

    def condition(self, condition: Any) -> Any:
        if condition in (sympy.true, sympy.false):
            return z3.BoolVal(bool(condition), self.context)
        if isinstance(condition, sympy.Ne):
            return z3.Not(self.condition(sympy.Eq(*condition.args, evaluate=False)))
        connectives = {sympy.And: z3.And, sympy.Or: z3.Or, sympy.Not: z3.Not, sympy.ITE: z3.If}
        if condition.func in connectives:
            return connectives[condition.func](*map(self.condition, condition.args))
        if isinstance(condition, sympy.Implies | sympy.Xor | sympy.Equivalent):
            return self.condition(condition.to_nnf(simplify=False))
        key = ("condition", condition)
        if key not in self._known:
            self._known[key] = z3.FreshBool(ctx=self.context)
            if condition.is_Relational:
                (left, right), real = self._terms(condition.args)
                self.axioms.append(
                    z3.Implies(real, self._known[key] == _OPERATORS[condition.rel_op](left, right))
                )
        return self._known[key]

    def term(self, expression: Any) -> tuple[Any, Any]:
        if expression not in self._known:
            self._known[expression] = self._translate(expression)
        return self._known[expression]

    def _terms(self, expressions: Any) -> tuple[list[Any], Any]:
        values, flags = zip(*map(self.term, expressions), strict=True)
        return list(values), z3.And(*flags)

    def _translate(self, expression: Any) -> tuple[Any, Any]:
        if expression.is_Integer and self._integers:
            return z3.IntVal(str(expression), self.context), self._true
        if expression.is_Rational:
            return z3.RealVal(f"{expression.p}/{expression.q}", self.context), self._true
        if expression.is_Add or expression.is_Mul:
            values, real = self._terms(expression.args)
            return functools.reduce(operator.add if expression.is_Add else operator.mul, values), real
        exponent: Any = expression.exp if expression.is_Pow else sympy.nan
        if exponent.is_Rational and max(abs(exponent.p), exponent.q) <= MAX_POWER:
            return self._power(*expression.args)
        if (cases := branches(expression)) is not None:
            value, real = self._fresh(False), self._true
            for branch, condition in reversed(cases):
                test, (inner, inner_real) = self.condition(condition), self.term(branch)
                value, real = z3.If(test, inner, value), z3.If(test, inner_real, real)
            return value, real
        if (rewritten := with_floor(expression)) is not None:
            return self.term(rewritten)
        if isinstance(expression, sympy.floor):
            return self._floor(expression.args[0])
        return self._unknown(expression)

    def _floor(self, argument: Any) -> tuple[Any, Any]:
        """Z3 does far better with q·d ≤ a < q·d + d than with a quotient."""
        top, bottom = argument.as_numer_denom()
        if not bottom.is_positive:
            top, bottom = argument, sympy.S.One
        ((dividend, divisor), real), whole = self._terms([top, bottom]), self._fresh(True)
        self.axioms.append(
            z3.Implies(real, z3.And(whole * divisor <= dividend, dividend < whole * divisor + divisor))
        )
        return whole, real

    def _power(self, base: Any, exponent: Any) -> tuple[Any, Any]:
        value, real = self.term(base)
        if exponent < 0:
            self.divisors.append((value, real))
        if exponent.q > 1:  # the principal root is real only for a base of at least 0
            root = self._fresh(False)
            self.axioms.append(z3.Implies(value >= 0, z3.And(root >= 0, _product(root, exponent.q) == value)))
            value, real = root, z3.And(real, value >= 0)
        value = _product(value, abs(exponent.p))
        if exponent > 0:
            return value, real
        inverse = self._fresh(False)
        self.axioms.append(z3.Implies(value != 0, inverse * value == 1))
        return inverse, real

    def _unknown(self, expression: Any) -> tuple[Any, Any]:
        value = self._fresh(bool(expression.is_integer))
        if not is_real(expression):
            return value, z3.FreshBool(ctx=self.context)
        for name, sign in _SIGNS.items():
            if (truth := getattr(expression, f"is_{name}")) is not None and expression.is_real:
                self.axioms.append(_OPERATORS[sign](value, 0) == truth)
        if (expression.is_Pow or expression.func is sympy.exp) and not expression.is_number:
            self._bound_power(value, expression.base, expression.exp)
        if isinstance(expression, sympy.Abs):
            self.axioms.append(value >= 0)
        if expression.is_even or expression.is_odd:
            self.axioms.append(value == 2 * self._fresh(True) + int(bool(expression.is_odd)))
        if expression.is_number:
            try:
                low, high = (self.term(bound)[0] for bound in balls.bounds(expression))
                self.axioms += [low <= value, value <= high]
            except (balls.Unknown, balls.Undefined):
                pass
        return value, self._true

    def _bound_power(self, value: Any, base: Any, exponent: Any) -> None:
        """On which side of 0 and of ±1 a real power lies."""
        (root, power), real = self._terms([base, exponent])
        small, large = z3.And(root > -1, root < 1), z3.Or(root < -1, root > 1)
        shrinks = z3.Or(z3.And(small, power > 0), z3.And(large, power < 0))
        grows = z3.Or(z3.And(large, power > 0), z3.And(small, power < 0))
        known = z3.And(
            value != 0,
            z3.Implies(root > 0, value > 0),
            z3.Implies(power == 0, value == 1),
            shrinks == z3.And(value > -1, value < 1),
            grows == z3.Or(value < -1, value > 1),
        )
        self.axioms.append(z3.Implies(z3.And(real, root != 0), known))
        self.axioms.append(z3.Implies(z3.And(real, root == 0, power > 0), value == 0))

    def _fresh(self, whole: bool) -> Any:
        if whole and self._integers:
            return z3.FreshInt(ctx=self.context)
        return z3.FreshReal(ctx=self.context)


def _product(value: Any, times: int) -> Any:
    return functools.reduce(operator.mul, [value] * times)
