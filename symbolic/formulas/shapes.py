"""A formula as shapes that can be summed in closed form, and the ways round what stands in the way."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product as pairs_of

import sympy

from ...core import TooLarge
from ...core.expressions.letters import Ybar, letters_in, n
from ...core.expressions.search import Place
from ..expr import Expr
from .coefficients import divisors, summable
from .coordinates import Shape, shape_of, strides_of
from .linear_cases import Case, Scope, cases
from .products import NoClosedForm, Product, Read, opened, products, put

MAX_SHAPES = 200
_MAX_WRITTEN_OUT = 32  # terms of a sum with numbers for limits, such as a few frequencies


@lru_cache(maxsize=256)
def shapes(formula: Expr) -> tuple[Shape, ...]:
    """They hold for any n, and for any values of the letters."""
    found: list[Shape] = []
    for product in products(formula):
        found += _product_shapes(product)
        if len(found) > MAX_SHAPES:
            raise TooLarge(f"the formula has more terms than the limit of {MAX_SHAPES} for a closed form")
    return tuple(found)


@lru_cache(maxsize=256)
def sum_shapes(total: Expr) -> tuple[Shape, ...]:
    """Those of a sum without data. They have no reads."""
    limits, summand = opened(total)
    return tuple(_product_shapes(Product(limits, sympy.true, summand, (), ())))


def _product_shapes(product: Product) -> list[Shape]:
    with suppress(NoClosedForm):  # an error should speak of the indices as they were written
        return [shape for case in cases(_from_zero(product)) for shape in _case_shapes(case)]
    try:
        return [shape for case in cases(product) for shape in _case_shapes(case)]
    except NoClosedForm:
        for depth, (index, low, high) in enumerate(product.limits):
            if low.is_Integer and high.is_Integer and high - low < _MAX_WRITTEN_OUT:
                rest = product._replace(limits=product.limits[:depth] + product.limits[depth + 1 :])
                parts = (_moved(rest, {index: sympy.Integer(value)}) for value in range(low, high + 1))
                with suppress(NoClosedForm, TypeError, ZeroDivisionError):  # SymPy will not order 1/0
                    return [shape for part in parts for shape in _product_shapes(part)]
                break
        raise


def _moved(part: Expr, values: dict[Expr, Expr]) -> Expr:
    """A product or a read, with values for indices wherever they stand but at the head of a sum."""
    limits = tuple((index, put(low, values), put(high, values)) for index, low, high in part.limits)
    if isinstance(part, Read):
        return Read(limits, *(put(x, values) for x in part[1:]))
    sides = (tuple(_moved(read, values) for read in side) for side in (part.left, part.right))
    return Product(limits, put(part.condition, values), put(part.coefficient, values), *sides)


def _from_zero(product: Product) -> Product:
    """Batches are counted from 0, so that an observation's batch is plain to see in q(i, j)."""
    for depth, (index, low, _) in enumerate(product.limits):
        if low == 1 and not any(x.has(index) for x in _roundings(product)):
            product = _moved(product, {index: index + 1})
            limits = product.limits
            own = (index, sympy.S.Zero, limits[depth][2] - 1)
            product = product._replace(limits=(*limits[:depth], own, *limits[depth + 1 :]))
    return product


def _roundings(product: Product) -> set[Expr]:
    parts = sympy.Tuple(*product[:3], *(tuple(read) for read in product.left + product.right))
    return parts.atoms(sympy.floor, sympy.ceiling)


def _case_shapes(case: Case) -> Iterator[Shape]:
    strides = strides_of(case)
    for name in ("left", "right"):
        reads = getattr(case, name)
        striding = [read for read in reads if any(strides[index] != 1 for index in read.indices)]
        if striding:  # a read's own sums take every observation, so these become outer ones
            others = tuple(read for read in reads if read not in striding)
            yield from _case_shapes(case._replace(**{name: others})) if others else ()
            for read in striding:
                outer, inner = _lifted(case.outer, read, strides)
                yield from _case_shapes(case._replace(outer=outer, **{name: (inner,)}))
            return
    indices = set(strides)
    below = [sorted(divisors(scope.coefficient), key=str) for scope in case.scopes]
    poles = [[x for x in found if x.free_symbols & indices] for found in below]
    plain = summable(case)
    try:
        shape = shape_of(plain, poles)
    except NoClosedForm:
        if len(case.left) * len(case.right) <= 1:
            raise
        for left, right in pairs_of(case.left, case.right):
            yield from _case_shapes(case._replace(left=(left,), right=(right,)))
    else:
        yield shape._replace(divisors=frozenset(x for x in below[0] if not x.free_symbols & indices))


def _lifted(outer: Scope, read: Scope, strides: dict[Expr, Expr]) -> tuple[Scope, Scope]:
    """The scopes, once the read's strided indices, and those that they depend on, are outer ones."""
    last = max(depth for depth, index in enumerate(read.indices) if strides[index] != 1)
    moved, kept = read.indices[: last + 1], read.indices[last + 1 :]
    if not all(any(gap.has(index) and not gap.has(*kept) for gap in read.gaps) for index in moved):
        moved, kept = read.indices, ()
    inner = tuple(gap for gap in read.gaps if gap.has(*kept))
    gaps = outer.gaps + tuple(gap for gap in read.gaps if gap not in inner)
    return outer._replace(indices=outer.indices + moved, gaps=gaps), read._replace(indices=kept, gaps=inner)


@lru_cache(maxsize=256)
def size_letters(formula: Expr) -> frozenset[Expr]:
    """The parameters on which the sums' ranges and periods depend. The others are just factors."""
    found: set[Expr] = set()
    for part in sympy.preorder_traversal(formula):
        if isinstance(part, sympy.Sum):
            found.update(*(letters_in(limit) for limit in part.limits))
        elif isinstance(part, sympy.cos | sympy.sin):
            found.update(letter for letter in letters_in(part) if letter.is_integer)
        elif part.is_Relational or isinstance(part, _SIZED):
            found.update(letters_in(part))
    return frozenset(found & letters_in(formula) - {n})


_SIZED = (sympy.Indexed, sympy.floor, sympy.ceiling, sympy.Mod, sympy.Abs, sympy.sign, sympy.Min, sympy.Max)


@lru_cache(maxsize=256)
def sure_divisors(formula: Expr) -> frozenset[Expr]:
    """What the formula divides by outside all its sums and cases, and so even if those are empty."""
    parts = (place.part for place in Place(formula).inner() if not (place.limits or place.conditions))
    return frozenset(part.base for part in parts if part.is_Pow and part.exp.is_negative)


def ignores_level(formula: Expr) -> bool:
    """True only if a constant that is added to the data cancels at sight, as it does in Y[i] − Ybar."""
    level = sympy.Dummy()
    raised = put(formula, {x: x + level for x in formula.atoms(sympy.Indexed) | {Ybar}})
    return not raised.has(level)
