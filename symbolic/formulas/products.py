"""A formula as a sum of products of two linear forms. Nothing is multiplied out, and no size is compared."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import sympy

from ...core import BadParameter, NotExact, TooLarge
from ...core.expressions.canonical import brief
from ...core.expressions.letters import Ybar, has_data, n
from ...core.expressions.sums import Sum
from ..expr import ONE, Expr

MAX_PRODUCTS = 2000

Limits: TypeAlias = tuple[tuple[Expr, Expr, Expr], ...]  # (index, low, high), from the outermost in


class NoClosedForm(NotExact):
    """A formula is beyond the sums that are done in symbols. Its matrix still gives numbers."""

    def __init__(self, obstacle: str) -> None:
        super().__init__(obstacle)
        self.obstacle = obstacle

    def __str__(self) -> str:
        return f"there is no closed form, since {self.obstacle}. With numbers for all sizes there is a value"


def no_value(letters: Iterable[Expr]) -> BadParameter:
    name = min(map(str, letters))
    return BadParameter(f"the letter {name} has no value, and here it needs one: as in Formula(…, {name}=4)")


class Read(NamedTuple):
    """Σ coefficient·Y[position], over the limits and where the condition holds."""

    limits: Limits
    condition: Expr
    coefficient: Expr
    position: Expr


class Product(NamedTuple):
    """Σ coefficient·left·right, over the limits and where the condition holds. Each side is a sum of reads."""

    limits: Limits
    condition: Expr
    coefficient: Expr
    left: tuple[Read, ...]
    right: tuple[Read, ...]


def products(formula: Expr) -> list[Product]:
    """Each sum gets a Dummy of its own for an index, also in the two sides of a square."""
    return list(_parts(formula, 2))


def _parts(part: Expr, degree: int) -> list[Expr]:
    """The reads of a linear expression, or the products of a quadratic one."""
    found = list(_walk(part, degree))
    if len(found) > MAX_PRODUCTS:
        raise TooLarge(f"the formula has more products than the limit of {MAX_PRODUCTS}")
    return found


def _walk(part: Expr, degree: int) -> Iterator[Expr]:
    if part == 0:
        return
    if part.is_Indexed:
        yield Read((), sympy.true, ONE, part.indices[0])
    elif part == Ybar:
        every = sympy.Dummy("i", integer=True)
        yield Read(((every, ONE, n),), sympy.true, 1 / n, every)
    elif part.is_Add:
        for term in part.args:
            yield from _parts(term, degree)
    elif isinstance(part, sympy.Sum):
        limits, summand = opened(part)
        for inner in _parts(summand, degree):
            yield inner._replace(limits=limits + inner.limits)
    elif part.is_Piecewise:
        passed: Expr = sympy.true
        for value, condition in (case.args for case in part.args):
            for inner in _parts(value, degree):
                yield inner._replace(condition=passed & condition & inner.condition)
            passed &= ~condition
        if part.args[-1].args[1] is not sympy.true:  # where no case applies there is no value
            gap = sympy.Piecewise((1, ~passed))
            yield Read((), passed, gap, ONE) if degree == 1 else Product((), passed, gap, (), ())
    else:
        factors = sympy.Mul.make_args(part)
        factor = sympy.Mul(*(x for x in factors if not has_data(x)))
        data: Expr = [x.as_base_exp() for x in factors if has_data(x)]
        sides = [base for base, power in data for _ in range(power)]
        if len(sides) == 2:
            yield Product((), sympy.true, factor, *(tuple(_parts(side, 1)) for side in sides))
            return
        for inner in _parts(sides[0], degree):
            yield inner._replace(coefficient=factor * inner.coefficient)


def opened(total: Expr) -> tuple[Limits, Expr]:
    """The limits and the summand of a sum, in new indices."""
    names = {index: sympy.Dummy(index.name, integer=True) for index in total.variables}
    limits = tuple(tuple(put(x, names) for x in limit) for limit in reversed(total.limits))
    return limits, put(total.function, names)  # pyright: ignore[reportReturnType]


def put(part: Expr, values: dict[Expr, Expr]) -> Expr:
    """A simultaneous substitution that leaves each Piecewise in its place."""
    if part in values:
        return values[part]
    if not part.args or isinstance(part, sympy.IndexedBase) or not part.has(*values):
        return part
    build = Sum if isinstance(part, sympy.Sum) else part.func
    return build(*(put(argument, values) for argument in part.args))


def shown(part: Expr) -> str:
    """A part as its writer spelled it."""
    return brief(put(part, {x: sympy.Symbol(x.name, integer=True) for x in part.atoms(sympy.Dummy)}))
