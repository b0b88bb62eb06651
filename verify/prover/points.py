"""The exact value of an expression at a point, from the leaves up, so that no pole is cancelled away."""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ...core.expressions.sums import REPEATED
from . import balls, sums
from .balls import Undefined, Unknown
from .branches import branches, with_floor
from .expansion import closed_form
from .guards import Beyond, Region

# Work is counted in steps, so that a verdict does not depend on the machine's speed.
MAX_STEPS = 20_000
BITS_PER_STEP = 200
IRRATIONAL_STEPS = 8
CLOSING_STEPS = 4_000
MAX_BITS = 200_000
MAX_ARGUMENT = 2_000  # of functions, such as factorial, that SymPy would work out in full

_NOT_NUMBERS = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
_CHEAP = (sympy.exp, sympy.log, TrigonometricFunction, HyperbolicFunction)
_ENTIRE = (sympy.exp, sympy.sin, sympy.cos)
_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def compare(operator: str, difference: Any) -> bool:
    """Whether `difference operator 0` is true of a constant."""
    if operator in _SIGNS:
        return balls.sign(difference) in _SIGNS[operator]
    return balls.is_zero(difference) == (operator == "==")


class Point:
    """Values for symbols. An unknown such as y[3] or f(2) gets its value from `choose` when first met."""

    def __init__(self, values: dict[Any, Any], choose: Callable[[Any], Any]) -> None:
        self.values = dict(values)
        self._choose = choose
        self.rounded: dict[Any, Any] = {}  # values for the unknowns that stand for rounded numbers
        self._totals: dict[Any, Any] = {}
        self.steps = 0

    def holds(self, condition: Any) -> bool:
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        if condition.is_Relational:
            return compare(condition.rel_op, self.value(condition.lhs) - self.value(condition.rhs))
        if isinstance(condition, sympy.And | sympy.Or):
            return self._connect(condition.args, deciding=isinstance(condition, sympy.Or))
        if isinstance(condition, sympy.logic.boolalg.BooleanFunction):
            return bool(condition.func(*map(self.holds, condition.args)))
        raise Unknown

    def value(self, expression: Any) -> Any:
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise Unknown
        result = self._value(expression)
        if result.is_Rational:
            self.steps += (result.p.bit_length() + result.q.bit_length()) // BITS_PER_STEP
        elif result.has(*_NOT_NUMBERS):
            raise Undefined
        elif not expression.is_Atom:
            self.steps += IRRATIONAL_STEPS * (1 + len(result.args))
        return result

    def _connect(self, parts: Any, deciding: bool) -> bool:
        """One part can settle a conjunction, even if another has no value."""
        trouble = None
        for part in parts:
            try:
                if self.holds(part) == deciding:
                    return deciding
            except (Undefined, Unknown) as error:
                trouble = error
        if trouble is not None:
            raise trouble
        return not deciding

    def _value(self, expression: Any) -> Any:
        if expression.func is sympy.Indexed:
            return self._unknown(lambda indices: expression.base[indices], expression.indices)
        if expression.is_Symbol:
            if (value := self.values.get(expression, self.rounded.get(expression))) is None:
                raise Unknown
            return value
        if expression.is_Atom:
            return expression
        if isinstance(expression, AppliedUndef):
            return self._unknown(lambda arguments: expression.func(*arguments), expression.args)
        if isinstance(expression, REPEATED):
            free = (s for s in expression.free_symbols if not s.is_Indexed)
            symbols = frozenset((s, self.values.get(s, self.rounded.get(s))) for s in free)
            if (key := (expression, symbols)) not in self._totals:  # Ȳ stands in every term of Σ(Y − Ȳ)²
                self._totals[key] = self._total(expression)
            return self._totals[key]
        if (cases := branches(expression)) is not None:
            for value, condition in cases:
                if self.holds(condition):
                    return self.value(value)
            raise Undefined
        if (rewritten := with_floor(expression)) is not None:
            return self.value(rewritten)
        if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
            raise Unknown
        return _apply(expression, [self.value(argument) for argument in expression.args])

    def _total(self, whole: Any) -> Any:
        if isinstance(whole, sympy.Integral):
            return self._in_closed_form(whole)
        try:
            return self._repeat(
                sympy.Add if whole.func is sympy.Sum else sympy.Mul, whole.function, whole.limits
            )
        except Unknown:  # perhaps only too long, or infinite
            return self._in_closed_form(whole)

    def _in_closed_form(self, whole: Any) -> Any:
        if isinstance(whole, sympy.Product) or not sums.is_repeated(whole) or self.steps > MAX_STEPS:
            raise Unknown
        self.steps += CLOSING_STEPS
        whole = sums.with_own_indices(whole)
        parts = {
            part: self.value(part)
            for part in _fixed_parts(whole, whole.atoms(sympy.Dummy) - whole.free_symbols)
        }
        if (value := _closed(whole.xreplace(parts))) is None:
            raise Unknown
        return self.value(value)

    def _unknown(self, build: Callable[[Any], Any], arguments: Any) -> Any:
        known = tuple(map(self.value, arguments))
        if not all(argument.is_Rational for argument in known):
            raise Unknown  # two spellings of one argument might get two values
        key = build(known)
        if key not in self.values:
            self.values[key] = self._choose(key)
        return self.values[key]

    def _repeat(self, combine: Any, term: Any, limits: Any) -> Any:
        if not limits:
            return self.value(term)
        *inner, (index, *ends) = limits
        if any(end.is_infinite for end in ends):
            raise Unknown
        low, high = map(self.value, ends)
        if not (low.is_Integer and high.is_Integer):
            raise Undefined
        backward = high < low - 1  # Karr's convention, as in SymPy
        low, high = (high + 1, low - 1) if backward else (low, high)
        if high - low > MAX_STEPS - self.steps:
            raise Unknown
        outer, terms = self.values.get(index), []
        try:
            for position in range(low, high + 1):
                self.values[index] = sympy.Integer(position)
                terms.append(self._repeat(combine, term, inner))
        finally:
            self.values.pop(index, None)
            self.values.update({} if outer is None else {index: outer})
        total = combine(*terms)
        return (
            total if not backward else -total if combine is sympy.Add else _power(total, sympy.S.NegativeOne)
        )


def _fixed_parts(node: Any, indices: set[Any]) -> Iterator[Any]:
    """The largest parts that hold no index. They are evaluated first, so that none of their poles is lost."""
    is_fixed = (
        isinstance(node, sympy.Expr) and not isinstance(node, sympy.IndexedBase) and not node.has(*indices)
    )
    if is_fixed and node.free_symbols:
        yield node
    elif not is_fixed:
        for part in node.indices if isinstance(node, sympy.Indexed) else node.args:
            yield from _fixed_parts(part, indices)


@functools.lru_cache(maxsize=256)
def _closed(whole: Any) -> Any:
    """The value of a sum or an integral without symbols, or None."""
    ends = [end for _, *pair in getattr(whole, "limits", ()) for end in pair]
    if not ends or (whole.func is sympy.Sum and not all(end.is_integer or end.is_infinite for end in ends)):
        return None
    # The closed form would pass over a pole such as that of 0ᵏ at k < 0, and would work out any power.
    numbers = [abs(x) for end in ends for x in end.atoms(sympy.Rational)]
    for power in whole.function.atoms(sympy.Pow):
        if power.base == 0 and not power.exp.is_nonnegative:
            return None
        if (
            power.exp.free_symbols
            and max([0, *numbers, *map(abs, power.exp.atoms(sympy.Rational))]) > MAX_ARGUMENT
        ):
            return None
    try:
        (_, value), *others = closed_form(whole, Region())
    except Beyond:
        return None
    return None if others else sympy.expand_complex(value) if value.has(sympy.I) else value


def _apply(expression: Any, arguments: list[Any]) -> Any:
    if expression.is_Pow:
        return _power(*arguments)
    if isinstance(expression, sympy.floor):
        real, imaginary = arguments[0].as_real_imag()
        return balls.floor(real) + sympy.I * balls.floor(imaginary)
    if expression.is_Function:
        rationals = itertools.chain.from_iterable(argument.atoms(sympy.Rational) for argument in arguments)
        is_cheap = isinstance(expression, _CHEAP) and not any(a.has(sympy.log) for a in arguments)
        if not is_cheap and any(abs(number) > MAX_ARGUMENT for number in rationals):
            raise Unknown
    result = expression.func(*arguments)
    may_hide_pole = expression.is_Function and not isinstance(expression, _ENTIRE)
    if may_hide_pole and not result.is_Rational and not result.has(*_NOT_NUMBERS):
        balls.is_zero(result)  # Unknown at a hidden pole, which a factor of 0 would otherwise wipe out
    return result


def _power(base: Any, exponent: Any) -> Any:
    if not (exponent.is_Rational and exponent >= 0) and balls.is_zero(base):
        if balls.sign(exponent) < 0:
            raise Undefined
        base = sympy.S.Zero
    if base not in (0, 1, -1):
        bits = max([1, *(max(abs(r.p), r.q).bit_length() for r in base.atoms(sympy.Rational))])
        if any(abs(number) * bits > MAX_BITS for number in exponent.atoms(sympy.Rational)):
            raise Unknown
    return base**exponent
