"""A comparison in exact terms, with one symbol for each name and a stated domain."""

import numbers
import reprlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ...core import BadParameter
from ...core.expressions.sums import REPEATED
from ...core.parameters import real
from .nested_cases import in_place
from .rounding import DOUBLE_BITS, Rounding, is_rounded, rounding_of

_SIGNS = ("zero", "positive", "negative", "nonnegative", "nonpositive", "nonzero")
_KINDS = ("prime", "composite", "even", "odd", "integer", "rational", "irrational", "real", "imaginary")


@dataclass(frozen=True)
class Problem:
    """Is `relation(left, right)` true wherever `where` is? `originals` maps the caller's symbols to ours."""

    relation: Any
    left: Any
    right: Any
    where: Any
    originals: dict[Any, Any]
    rounding: Rounding | None = None

    @property
    def symbols(self) -> list[Any]:
        return sorted(set(self.originals.values()), key=sympy.default_sort_key)

    def with_rounding(self) -> "Problem":
        """The problem with an unknown in place of each Float, which `read` has left only if it is rounded."""
        numbers = sympy.ordered(sympy.Tuple(self.left, self.right).atoms(sympy.Float))
        unknowns = {number: sympy.Dummy(real=True) for number in numbers}
        left, right = self.left.xreplace(unknowns), self.right.xreplace(unknowns)
        return replace(self, left=left, right=right, rounding=rounding_of(unknowns))

    def for_caller(self, point: dict[Any, Any]) -> dict[Any, Any]:
        """A point in the caller's own symbols."""
        callers = {original: point[ours] for original, ours in self.originals.items()}
        unknowns = {key: value for key, value in point.items() if not key.is_Symbol}
        return dict(sorted((callers | unknowns).items(), key=lambda item: sympy.default_sort_key(item[0])))

    def domain(self) -> str:
        """The domain in words, such as "positive integer b, m with b >= 2"."""
        groups = defaultdict(list)
        for symbol in self.symbols:
            groups[_kind(symbol)].append(str(symbol))
        kinds = " and ".join(f"{kind} {', '.join(names)}" for kind, names in groups.items())
        conditions = " and ".join(sorted(map(str, sympy.And.make_args(self.where))))
        return kinds if self.where is sympy.true else f"{kinds} with {conditions}"


def read(name: str, value: Any) -> Any:
    """A number, expression or matrix, with each float but a rounded one as its decimal text. Text is never parsed."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase):
        raise BadParameter(f"{name} is a matrix expression: give its entries, with .as_explicit()")
    if isinstance(value, sympy.MatrixBase):
        return sympy.ImmutableMatrix(value).applyfunc(lambda entry: _scalar(name, entry))
    if isinstance(value, list | tuple):
        rows = [row if isinstance(row, list | tuple) else [row] for row in value]
        if len({len(row) for row in rows}) != 1 or not rows[0]:
            raise BadParameter(f"{name} must have rows of one length, and not be empty")
        return sympy.ImmutableMatrix([[_scalar(name, entry) for entry in row] for row in rows])
    return _scalar(name, value)


def read_condition(name: str, value: Any) -> Any:
    """A condition, or a list of conditions that all hold."""
    if value is None:
        return sympy.true
    if isinstance(value, list | tuple):
        return sympy.And(*(read_condition(name, part) for part in value))
    if value is True or value is sympy.true:
        return sympy.true
    if value is False or value is sympy.false:
        raise BadParameter(f"{name} is never true (for an equation, write sympy.Eq(a, b) and not a == b)")
    if not isinstance(value, Relational | sympy.logic.boolalg.BooleanFunction):
        raise BadParameter(f"{name} must be a SymPy condition, such as b >= 2, not {reprlib.repr(value)}")
    return without_floats(name, value)


def pose(relation: Any, left: Any, right: Any, where: Any) -> Problem:
    """Give all symbols of one name the assumptions of each, and those that their uses imply."""
    parts = in_place(sympy.Tuple(left, right, where).replace(sympy.KroneckerDelta, _delta))
    parts = _with_joined_unknowns(parts.replace(_is_plain_calculus, lambda node: node.doit(deep=False)))
    labels = {base.label for base in parts.atoms(sympy.IndexedBase)}
    namesakes = defaultdict(list)
    for symbol in parts.free_symbols - labels:
        if isinstance(symbol, sympy.Symbol):
            namesakes[symbol if symbol.is_Dummy else symbol.name].append(symbol)
    ordered, counted = _ordered(parts), _counted(parts)
    originals = {}
    for group in namesakes.values():
        implied = [{"real": True}] * bool(ordered & {*group}) + [{"integer": True}] * bool(counted & {*group})
        originals |= dict.fromkeys(group, _joined(group, implied))
    renamed = {old: new for old, new in originals.items() if old != new}
    left, right, where = (_renamed(part, renamed) for part in parts)
    return Problem(relation, left, right, where, originals)


def _with_joined_unknowns(parts: Any) -> Any:
    """Make one array of the arrays with one name, and likewise for unknown functions."""
    arrays, functions = defaultdict(set), defaultdict(set)
    for base in parts.atoms(sympy.IndexedBase):
        arrays[base.label if base.label.is_Dummy else base.name].add(base)
    for call in parts.atoms(AppliedUndef):
        functions[call.name].add(call.func)
    for name, group in arrays.items():
        if len(group) > 1:
            label = _joined([sympy.Symbol(str(name), **base.assumptions0) for base in group], [])
            parts = parts.xreplace(dict.fromkeys(group, sympy.IndexedBase(label)))
    for name, group in functions.items():
        if len(group) > 1:
            label = _joined([sympy.Symbol(name, **function.default_assumptions) for function in group], [])
            for function in group:
                parts = parts.replace(function, sympy.Function(label))
    return parts


def _starts(expression: Any, *kinds: Any) -> list[tuple[Any, Any]]:
    """Each index of these sums, products or integrals, with its lower limit."""
    return [limit[:2] for whole in expression.atoms(*kinds) for limit in whole.limits if len(limit) == 3]


def _misdeclared(index: Any, low: Any) -> str:
    """SymPy makes |k| into k on sight if k is declared positive, so the formula as written is lost."""
    sign = "positive" if index.is_positive else "nonnegative"
    return (
        f"The index {index} is declared {sign} but starts at {low}, so SymPy may have simplified its term "
        "wrongly: use an index that has no sign"
    )


def _scalar(name: str, value: Any) -> Any:
    if isinstance(value, mpmath.mpf):
        value = sympy.Float(value, precision=max(mpmath.mp.prec, value._mpf_[3]))
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if isinstance(value, sympy.Expr):
        if value.is_commutative is False or value.has(sympy.AccumBounds, sympy.MatrixSymbol):
            raise BadParameter(f"{name} must stand for one number at each point, and {value} does not")
        for order in value.atoms(sympy.Order):
            if order.point != (sympy.oo,):
                symbol = order.variables[0] if order.variables else "m"
                raise BadParameter(
                    f"{name} has {order}, which is not for one symbol that grows. Without a point SymPy takes 0, "
                    f"and drops every term that the O covers there: write O({order.expr}, ({symbol}, oo))"
                )
        for index, low in _starts(value, *REPEATED):
            if index.is_nonnegative and low.is_extended_nonpositive and not low.is_zero:
                raise BadParameter(f"{name} cannot be trusted. {_misdeclared(index, low)}")
        return without_floats(name, value, keep_rounded=True)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        return sympy.Rational(real(name, value))
    hint = ": text is never evaluated" if isinstance(value, str | bytes) else ""
    raise BadParameter(
        f"{name} must be a number, a SymPy expression or a matrix, not {reprlib.repr(value)}{hint}"
    )


def _is_plain_calculus(node: Any) -> bool:
    """Whether this is a derivative of a rational function, or a proper integral of a polynomial."""
    if node.func in (sympy.Derivative, sympy.Integral) and node.has(sympy.Float):
        return False  # SymPy would round again
    if node.func is sympy.Derivative:
        return node.expr.is_rational_function(*node.variables) is True
    if node.func is not sympy.Integral or node.has(sympy.oo, -sympy.oo):
        return False
    parts = [node.function, *(end for limit in node.limits for end in limit[1:])]
    return all(len(limit) == 3 for limit in node.limits) and all(
        p.is_polynomial(*node.variables) for p in parts
    )


def without_floats(name: str, expression: Any, keep_rounded: bool = False) -> Any:
    def exact(number: Any) -> Any:
        # SymPy prints a double to 15 digits, which would hide its last bits.
        is_double = number._prec == DOUBLE_BITS and sympy.Float(float(number)) == number
        if is_double:
            return sympy.Rational(real(name, float(number)))
        text = sympy.Rational(real(name, number))
        return text if sympy.Float(text, precision=number._prec) == number else sympy.Rational(number)

    numbers = [x for x in expression.atoms(sympy.Float) if not (keep_rounded and is_rounded(x))]
    return expression.xreplace({number: exact(number) for number in numbers})


def _delta(first: Any, second: Any, *ranges: Any) -> Any:
    """A Kronecker delta with a range becomes cases, since SymPy forgets the range on a substitution."""
    inside = [test for low, high in ranges for test in (low <= first, first <= high)]
    if not inside:
        return sympy.KroneckerDelta(first, second)
    inside.append(sympy.Eq(first, second))
    return sympy.Piecewise((1, sympy.And(*inside)), (0, True))


def _ordered(parts: Any) -> set[Any]:
    """The symbols that are compared by size or end an integral, and so are meant to be real."""
    comparisons = parts.atoms(sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge, sympy.Max, sympy.Min)
    sides = [side for comparison in comparisons for side in comparison.args]
    ends = [end for whole in parts.atoms(sympy.Integral) for limit in whole.limits for end in limit[1:]]
    sides += [end for end in ends if all(symbol.is_real is None for symbol in end.free_symbols)]
    return {symbol for side in sides if side.is_rational_function() for symbol in side.free_symbols}


def _counted(parts: Any) -> set[Any]:
    """The symbols at which a sum or product starts or stops, and so are meant to be integers."""
    ends = [
        end for whole in parts.atoms(sympy.Sum, sympy.Product) for _, *pair in whole.limits for end in pair
    ]
    return {rest for shift, rest in (end.as_coeff_Add() for end in ends) if shift.is_Integer}


def _joined(group: list[Any], implied: Iterable[dict[str, bool]]) -> Any:
    assumptions: dict[str, bool] = {}
    for stated in (*(symbol.assumptions0 for symbol in group), *implied):
        if any(assumptions.setdefault(key, truth) != truth for key, truth in stated.items()):
            raise BadParameter(f"the assumptions on {group[0]} contradict each other, or its use")
    for symbol in group:
        if symbol.assumptions0 == assumptions:
            return symbol
    return (sympy.Dummy if group[0].is_Dummy else sympy.Symbol)(group[0].name, **assumptions)


def _renamed(expression: Any, names: dict[Any, Any]) -> Any:
    """Rename free symbols. Bound ones become dummies first, so that none is captured."""
    if not expression.free_symbols & names.keys():
        return expression
    binders = [node for node in sympy.preorder_traversal(expression) if getattr(node, "bound_symbols", None)]
    return (expression.as_dummy() if binders else expression).xreplace(names)


def _kind(symbol: Any) -> str:
    """The fewest words that imply all of a symbol's assumptions."""
    words = [
        word for names in (_SIGNS, _KINDS) for word in [*filter(symbol.assumptions0.get, names)][:1]
    ] or ["complex"]
    implied = sympy.Symbol("x", **dict.fromkeys(words, True)).assumptions0
    for key, truth in sorted(symbol.assumptions0.items(), key=lambda item: (not item[1], len(item[0]), item)):
        if key not in implied:
            words.insert(0, key if truth else f"non-{key}")
            implied = sympy.Symbol("x", **implied, **{key: truth}).assumptions0
    return " ".join(words)
