"""A user's expression, checked and brought into the one shape that both layers read.

In that shape there are only the functions of `vocabulary`, exact numbers, and the Y, Ybar, n and t of `letters`.
The index of each sum is a plain integer symbol, whose name is neither a parameter's nor an enclosing index's.
Build sums with `sums.Sum`, since SymPy's own can change a value.
"""

import itertools
import keyword
from collections.abc import Mapping

import sympy
from sympy.logic.boolalg import ITE, BooleanAtom

from ..errors import BadParameter, TooLarge
from ..parameters import real
from .letters import Expr, Y, Ybar, has_data, index, letters_in, n, t
from .sums import Sum, mended
from .vocabulary import FUNCTIONS, apply, is_known

MAX_PARTS = 2000
MAX_DEPTH = 30
MAX_NESTED_SUMS = 6

_RESERVED = {"Y", "Ybar", "n", "pi", "sqrt", "Sum", "Piecewise", "Fraction", *FUNCTIONS}


def canonical(expression: Expr, values: Mapping[str, Expr], keep_assumptions: bool = False) -> Expr:
    """`expression` in the one shape, with values for letters by name. Indices may keep their assumptions."""
    _require_small(expression)
    expression = _with_cases_in_place(expression, set())
    free = letters_in(expression).union(*map(letters_in, values.values()))
    taken = {letter.name for letter in free if letter.name not in values}
    fixed = {"n": n, "Ybar": Ybar, **values}

    def rebuilt(part: Expr, indices: dict[Expr, Expr], used: frozenset[str]) -> Expr:
        if part in indices:
            return indices[part]
        if isinstance(part, sympy.Sum):
            limits = []
            for limit in reversed(part.limits):
                old, *ends = limit
                if len(limit) != 3 or not old.is_Symbol:
                    raise BadParameter(f"{brief(part)} needs an index with both its limits, as in (i, 1, n)")
                name = _unused(old.name, used)
                new = sympy.Symbol(name, **old.assumptions0) if keep_assumptions else index(name)
                limits.insert(0, (new, *(rebuilt(end, indices, used) for end in ends)))
                indices, used = {**indices, old: new}, used | {name}
            if len(used - taken) > MAX_NESTED_SUMS:
                raise TooLarge(f"the sums are nested deeper than the limit of {MAX_NESTED_SUMS}")
            return Sum(rebuilt(part.function, indices, used), *limits)
        if isinstance(part, sympy.Indexed):
            if str(part.base) != "Y" or part.rank != 1:
                raise BadParameter(f"{brief(part)} is no observation: those are Y[1] … Y[n]")
            return Y[rebuilt(part.indices[0], indices, used)]
        if not part.args or isinstance(part, sympy.IndexedBase):
            return _leaf(part, fixed)
        if isinstance(part, sympy.Piecewise):
            cases = [tuple(rebuilt(x, indices, used) for x in case.args) for case in part.args]  # pyright: ignore
            return apply(sympy.Piecewise, cases)
        return _call(part, [rebuilt(argument, indices, used) for argument in part.args])

    shaped = rebuilt(expression, {}, frozenset(taken))
    if shaped.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
        raise BadParameter(f"with these values {brief(expression)} divides by 0, or is no real number")
    _require_one_letter_a_name(shaped)
    return shaped


def _require_small(expression: Expr) -> None:
    level, count = [expression], 0
    for _ in range(MAX_DEPTH):
        count += len(level)
        if count > MAX_PARTS:
            raise TooLarge(f"the expression has more parts than the limit of {MAX_PARTS}: use Sum")
        level = [
            argument for part in level if not isinstance(part, sympy.IndexedBase) for argument in part.args
        ]
    if level:
        raise TooLarge(f"the expression is nested deeper than the limit of {MAX_DEPTH}")


def _with_cases_in_place(part: Expr, enclosing: set[Expr]) -> Expr:
    if not (part.has(sympy.Piecewise) and part.has(sympy.Sum)):
        return part
    if isinstance(part, sympy.Sum):
        return Sum(_with_cases_in_place(part.function, enclosing | set(part.variables)), *part.limits)
    if isinstance(part, sympy.Piecewise) and (moved := mended(part, enclosing)) is not part:
        return _with_cases_in_place(moved, enclosing)
    return part.func(*(_with_cases_in_place(argument, enclosing) for argument in part.args))


def _unused(name: str, used: frozenset[str]) -> str:
    stem = name if name.isascii() and name.isidentifier() and not keyword.iskeyword(name) else "i"
    names = itertools.chain([stem], (f"{stem}{number}" for number in itertools.count(1)))
    return next(name for name in names if name not in used and name not in _RESERVED)


def _leaf(part: Expr, fixed: Mapping[str, Expr]) -> Expr:
    if isinstance(part, sympy.IndexedBase) or (part.is_Symbol and part.name == "Y"):
        raise BadParameter(f"{part} needs an index, as in Y[i]")
    if part.is_Symbol:
        return fixed.get(part.name, part)
    if part.is_Float:
        return sympy.S(real("a number", part))
    if not (part.is_Rational or part in (sympy.pi, sympy.E) or isinstance(part, BooleanAtom)):
        raise BadParameter(f"{part} cannot be part of a formula, whose numbers are finite and real")
    return part


def _call(part: Expr, arguments: list[Expr]) -> Expr:
    first = arguments[0]
    if isinstance(part, sympy.KroneckerDelta):
        return sympy.Piecewise((1, sympy.Eq(first, arguments[1])), (0, True))
    if isinstance(part, sympy.Heaviside):
        return sympy.Piecewise((0, first < 0), (1, first > 0), (arguments[1], True))
    if isinstance(part, ITE):
        return (first & arguments[1]) | (~first & arguments[2])
    if part.is_Pow and isinstance(first, sympy.Abs) and arguments[1].is_even:
        arguments[0] = first.args[0]
    if not is_known(part.func):
        raise BadParameter(f"{part.func}, in {brief(part)}, is none of the functions that a formula may use")
    return apply(part.func, arguments)


def _require_one_letter_a_name(expression: Expr) -> None:
    names = sorted(letter.name for letter in letters_in(expression))
    for name, following in itertools.pairwise(names):
        if name == following:
            raise BadParameter(
                f"two different symbols are named {name}: SymPy tells them apart by their assumptions, "
                "so use the same one throughout"
            )


def in_t(expression: Expr) -> Expr:
    """A window or a weight in the one shape."""
    if has_data(expression) or expression.has(sympy.Sum):
        raise BadParameter(f"{brief(expression)} is no function of t: it has data or sums, as a Formula does")
    return canonical(expression, {"t": t})


def require_quadratic(expression: Expr) -> None:
    if (degree := _degree(expression)) != 2:
        found = f"has degree {degree}" if degree else "has no observation"
        raise BadParameter(f"a formula must be quadratic in Y[…] and Ybar, and {brief(expression)} {found}")


def _degree(part: Expr) -> int:
    """The degree in the data, which every term of a sum must share."""
    if not has_data(part):
        return 0
    if part == Ybar or (part.is_Indexed and not has_data(part.indices[0])):
        return 1
    if part.is_Mul:
        return sum(map(_degree, part.args))
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return _degree(part.base) * int(part.exp)
    if isinstance(part, sympy.Sum) and not any(has_data(limit) for limit in part.limits):
        return _degree(part.function)
    if part.is_Add:
        return _shared_degree(part.args)
    if isinstance(part, sympy.Piecewise) and not any(has_data(case.args[1]) for case in part.args):
        return _shared_degree([case.args[0] for case in part.args if case.args[0] != 0])
    raise BadParameter(
        f"a formula must be quadratic in Y[…] and Ybar, and {brief(part)} is no polynomial in them"
    )


def _shared_degree(terms: Expr) -> int:
    (degree, term), *others = {_degree(term): term for term in terms}.items()
    if others:
        raise BadParameter(
            f"a formula must be quadratic in Y[…] and Ybar, and it adds {brief(term)}, of degree {degree}, "
            f"to {brief(others[0][1])}, of degree {others[0][0]}"
        )
    return degree


def brief(part: Expr) -> str:
    text = str(part)
    return text if len(text) <= 90 else f"{text[:60]} … {text[-25:]}"
