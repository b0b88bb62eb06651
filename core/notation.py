"""Reading the one spelling of definitions and sizes. Text is walked as a syntax tree, and never run."""

import ast
import difflib
import inspect
import itertools
import operator
import re
import reprlib
import threading
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from . import expressions
from .definition import Definition, kinds
from .errors import BadNotation, TooLarge
from .parameters import Real, is_expression, real, symbol
from .weights import NAMED_WEIGHTS
from .windows import NAMED_WINDOWS, NamedWindow

MAX_LENGTH = 250_000
MAX_DEPTH = 40
MAX_EXPONENT = 64
MAX_SYMBOLIC_DEGREE = 16
MAX_ROOT_DIGITS = 40

_SYMBOL = re.compile(r"([A-Za-z]|alpha|beta|gamma|kappa|mu|phi|rho|sigma|tau|theta)_?\d*")
_GREEK = {"φ": "phi", "θ": "theta", "ρ": "rho", "κ": "kappa"}
_SHORT = {"abs": "Abs", "min": "Min", "max": "Max", "ceil": "ceiling"}
_CONSTANTS: dict[str, Any] = {**NAMED_WEIGHTS, **NAMED_WINDOWS}
_WARNINGS = threading.Lock()  # Their filters are global: two threads could leave them all ignored.


def parse(text: str) -> Any:
    """The estimator, weight, window or process that `text` spells: the inverse of `repr`.

    Arguments may use numbers, + - * / **, `Fraction(p, q)`, `sqrt`, `pi`, and letters, which become symbols.
    A Formula, a window or a weight may also use SymPy's `Piecewise`, `floor`, `cos` and the like.
    A rule's options may be quoted words.

    >>> parse("Area(10**2, F2)")
    Area(100, F2)
    """
    value = _read(text)
    if not isinstance(value, Definition | NamedWindow):
        raise BadNotation(f"{reprlib.repr(text)} is no estimator or process, such as OBM(100) or AR1(0.9)")
    return value


def parse_number(text: str) -> Real:
    """The number or expression that `text` spells.

    >>> parse_number("1e6"), parse_number("b*m")
    (1000000, b*m)
    """
    value = _read(text)
    if isinstance(value, tuple):
        raise BadNotation(f"expected one number, with no commas, not {reprlib.repr(text)}")
    return _number(value)


def _read(text: str) -> Any:
    if not isinstance(text, str):
        raise BadNotation(f"expected text, not {reprlib.repr(text)}")
    if len(text) > MAX_LENGTH:
        raise TooLarge(f"the notation is longer than the limit of {MAX_LENGTH} characters")
    source = " ".join(text.replace("^", "**").replace("−", "-").split())
    try:
        with _WARNINGS, warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = getattr(error, "msg", "it is nested too deeply, or is not text")
        raise BadNotation(f"cannot read {reprlib.repr(text)}: {cause}") from None
    return _value(tree.body, _Scope(source.encode()))


class _Scope(NamedTuple):
    """Where a node stands: how deep, whether in a formula, and within the sums over which indices."""

    source: bytes
    depth: int = 0
    in_formula: bool = False
    indices: frozenset[str] = frozenset()
    takes_words: bool = False


def _value(node: ast.expr, scope: _Scope) -> Any:
    if scope.depth > MAX_DEPTH:
        raise TooLarge(f"the notation is nested deeper than the limit of {MAX_DEPTH}")

    def inner(child: ast.expr) -> Any:
        return _value(child, scope._replace(depth=scope.depth + 1))

    written = scope.source[node.col_offset : node.end_col_offset].decode()
    match node:
        case ast.Constant(value=bool() | None):
            return node.value
        case ast.Constant(value=str()) if scope.takes_words:
            return node.value
        case ast.Constant(value=int()):
            return real("a number", node.value)
        case ast.Constant(value=float()):
            return _decimal(written)
        case ast.Name(id=name):
            return _letter(name, scope) if scope.in_formula else _named(name)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return tuple(map(inner, items))
        case ast.Dict(keys=keys, values=values) if all(keys):
            return tuple((inner(key), inner(value)) for key, value in zip(keys, values, strict=True) if key)
        case ast.Subscript(value=ast.Name(id="Y"), slice=position) if scope.in_formula:
            return expressions.letters.Y[_number(inner(position))]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _number(inner(operand)) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return real("a number", _power(_number(inner(left)), _number(inner(right)), scope.in_formula))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return real("a number", _OPERATORS[type(sign)](_number(inner(left)), _number(inner(right))))
        case ast.UnaryOp(op=ast.Invert(), operand=operand):
            return expressions.vocabulary.call("Not", [inner(operand)])
        case ast.BinOp(left=left, op=ast.BitAnd() | ast.BitOr() as sign, right=right):
            return expressions.vocabulary.call(
                "And" if isinstance(sign, ast.BitAnd) else "Or", [inner(left), inner(right)]
            )
        case ast.Compare(left=left, ops=signs, comparators=others) if all(
            type(s) in _RELATIONS for s in signs
        ):
            sides = itertools.pairwise(map(inner, [left, *others]))
            return expressions.vocabulary.call(
                "And", [expressions.vocabulary.call(_RELATIONS[type(s)], next(sides)) for s in signs]
            )
        case ast.Call(func=ast.Name(id="Sum"), args=[summand, *limits], keywords=[]) if scope.in_formula:
            return _sum(summand, limits, scope._replace(depth=scope.depth + 1))
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords) if all(k.arg for k in keywords):
            kind = _callables().get(name)
            in_formula = getattr(kind, "_takes_letters", scope.in_formula)
            scope = scope._replace(in_formula=in_formula, takes_words=getattr(kind, "_takes_words", False))
            named = {str(keyword.arg): inner(keyword.value) for keyword in keywords}
            if len(named) == len(keywords):
                return _call(name, list(map(inner, args)), named)
    raise BadNotation(f"{reprlib.repr(written)} is not part of the notation")


def _sum(summand: ast.expr, limits: list[ast.expr], scope: _Scope) -> Any:
    read = []
    for limit in reversed(limits or [summand]):
        match limit:
            case ast.Tuple(elts=[ast.Name(id=name), low, high]) if limits and name not in ("Y", "Ybar"):
                ends = [_number(_value(end, scope)) for end in (low, high)]
                read.insert(0, (expressions.letters.index(name), *ends))
                scope = scope._replace(indices=scope.indices | {name})
            case _:
                raise BadNotation("a Sum needs an index with both its limits, as in Sum(Y[i], (i, 1, n))")
    return expressions.sums.Sum(_number(_value(summand, scope)), *read)


def _letter(name: str, scope: _Scope) -> Any:
    if name in scope.indices:
        return expressions.letters.index(name)
    if name == "Y":
        raise BadNotation("Y needs an index, as in Y[i]")
    is_letter = name != "pi" and name not in _callables() and not re.fullmatch("[bgkmnps]{2}", name)
    return symbol(_GREEK.get(name, name)) if is_letter else _named(name)


def _decimal(written: str) -> Real:
    try:
        return real("a number", Decimal(written))
    except ArithmeticError:
        raise TooLarge(f"the exponent of {reprlib.repr(written)} is past the limit") from None


def _number(value: Any) -> Real:
    if isinstance(value, bool) or not (isinstance(value, int | Fraction) or is_expression(value)):
        raise BadNotation(f"expected a number, not {reprlib.repr(value)}")
    return value


def _named(name: str) -> Any:
    name = _GREEK.get(name, name)
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    if name == "pi":
        import sympy

        return sympy.pi
    if _SYMBOL.fullmatch(name):
        return symbol(name)
    if name in _callables():
        raise BadNotation(f"{name} needs its arguments in parentheses: {_usage(name)}")
    if re.fullmatch("[bgkmnps]{2}", name):
        raise BadNotation(f"unknown name {name!r}: write a product as {'*'.join(name)}")
    raise _unknown(name)


def _callables() -> dict[str, Callable[..., Any]]:
    return {
        **{kind.__name__: kind for kind in kinds(Definition)},
        "Fraction": lambda p, q=1: real("a number", _divide(_number(p), _number(q))),
        "sqrt": lambda x: real("a root", _power(_number(x), Fraction(1, 2))),
    }


def _call(name: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    function = _callables().get(name)
    if function is None:
        known = _SHORT.get(name, name)
        if keywords or not (known == "Piecewise" or known in expressions.vocabulary.FUNCTIONS):
            raise _unknown(name)
        return expressions.vocabulary.call(known, arguments)
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except TypeError as error:
        raise BadNotation(f"{_usage(name)}: {error}") from None
    return function(*arguments, **keywords)


def _usage(name: str) -> str:
    return f"{name}({', '.join(inspect.signature(_callables()[name]).parameters)})"


def _unknown(name: str) -> BadNotation:
    known = {known.lower(): known for known in [*_callables(), *_CONSTANTS]}
    close = difflib.get_close_matches(name[:50].lower(), known, n=1)
    if close and known[close[0]] == name:
        return BadNotation(f"{name} takes no arguments")
    hint = f"did you mean {known[close[0]]}?" if close else f"the names are {', '.join(known.values())}"
    return BadNotation(f"unknown name {reprlib.repr(name)}: {hint}")


def _divide(top: Real, bottom: Real) -> Real:
    if bottom == 0:
        raise BadNotation("division by zero")
    return Fraction(top, bottom) if isinstance(top, int) and isinstance(bottom, int) else top / bottom


def _power(base: Real, exponent: Real, in_formula: bool = False) -> Real:
    if is_expression(exponent):
        if not (in_formula or symbol("t") in exponent.free_symbols | getattr(base, "free_symbols", set())):
            raise BadNotation(f"an exponent must be a rational number, not {exponent}")
        return expressions.vocabulary.call("Pow", [base, exponent])
    if in_formula and is_expression(base) and base.free_symbols:  # a formula is never multiplied out whole
        return expressions.vocabulary.call("Pow", [base, exponent])
    if max(abs(exponent.numerator), exponent.denominator) > MAX_EXPONENT:
        raise TooLarge(f"an exponent is past the limit of {MAX_EXPONENT}")
    if base == 0 and exponent < 0:
        raise BadNotation("division by zero")
    if not is_expression(base) and isinstance(exponent, int):
        return Fraction(base) ** exponent

    import sympy

    base = sympy.Rational(base) if not is_expression(base) else base
    # SymPy factors the numbers under a root, and its users expand powers: both must stay cheap.
    if any(max(abs(r.p), r.q) > 10**MAX_ROOT_DIGITS for r in base.atoms(sympy.Rational)):
        raise TooLarge(f"a number under a root or a symbolic power is past the limit of 1e{MAX_ROOT_DIGITS}")
    if _degree(base) * abs(exponent) > MAX_SYMBOLIC_DEGREE:
        raise TooLarge(f"an exponent of an expression is past the limit of {MAX_SYMBOLIC_DEGREE}")
    return base ** sympy.Rational(exponent)


def _degree(expression: Any) -> Any:
    if expression.is_Pow and expression.exp.is_Rational:
        return _degree(expression.base) * abs(expression.exp)
    return max(map(_degree, expression.args), default=1)


_OPERATORS: dict[type[ast.operator], Callable[[Real, Real], Real]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
}
_RELATIONS = {ast.Eq: "Eq", ast.NotEq: "Ne", ast.Lt: "Lt", ast.LtE: "Le", ast.Gt: "Gt", ast.GtE: "Ge"}
