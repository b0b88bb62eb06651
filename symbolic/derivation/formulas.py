"""What a derivation has to settle of a formula before it sums: whether it has a value, and sees the mean.

Each comparison here is recorded like any other, so a closed form's range lies within the formula's own domain.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import sympy

from ..algebra.costs import times
from ..algebra.factoring import display
from ..algebra.ring import Ratio, Ring, in_ring
from ..algebra.sizes import Size
from ..algebra.summands import Algebra
from ..algebra.zones import ORIGIN, Zone, meet
from ..expr import ONE, ZERO, Expr
from ..forms.entries import NoValue, Setting, formula_of, parts_of, sizer
from ..forms.nested import Layout, Nested, PlacedNested
from ..forms.terms import Stretch, Term
from ..formulas.coordinates import Cell
from ..formulas.linear_cases import UNREAD
from ..formulas.products import NoClosedForm, shown
from ..formulas.shapes import shapes, sum_shapes, sure_divisors
from ..processes.models import Model
from .evaluation import Evaluation
from .number_types import Exact
from .traces import Total, Traces


def require_value(estimator: Any, algebra: Algebra, at: Setting) -> None:
    """Raise NoValue unless each formula stays in the run, divides by no 0, and reads something."""
    for part, _ in parts_of(estimator):
        if (formula := formula_of(part)) is None:
            continue
        sized = sizer(at)
        layouts = [Layout(algebra, Nested(shape, sized), 0) for shape in shapes(formula)]
        for divisor in sure_divisors(formula):
            _require_nonzero(algebra, sized(divisor), divisor)
        if not sum(_reads(layout, algebra.sizes.of(at.n)) for layout in layouts):
            raise NoValue("its sums are empty")


def _require_nonzero(algebra: Algebra, value: Expr, written: Expr) -> None:
    ring, sizes = algebra.ring, algebra.sizes
    top = ring.ratio(value).reduced().top
    if top.is_zero():
        raise NoValue(f"it divides by {shown(written)}, which is 0")
    if all(atom in sizes.samples for atom in ring.atoms_of(top)):
        for factor, _ in top.factor()[1]:
            size = sizes.of(ring.expression(factor).as_content_primitive()[1])
            if not (size > 0 or size < 0):
                raise NoValue(f"it divides by {shown(written)}, which is 0")


def _reads(layout: Layout, n: Size) -> int:
    """How many of a term's reads are not empty."""
    shape, count = layout.term.shape, 0
    for size in shape.positive:
        if not size.is_number and layout.size(size) < 1:
            raise NoClosedForm(f"{shown(size)} is not positive")
    if not layout.has_points(layout.zone):
        return 0
    for size in shape.whole:
        layout.size(size)
    for divisor in shape.divisors:
        _require_nonzero(layout.algebra, layout.term.sized(divisor), divisor)
    _require_coefficient(layout, layout.zone, shape.outer)
    for cell in shape.left + (layout.term.right or ()):
        zone: Any = layout.within(layout.zone, cell.bounds)
        if layout.has_points(zone):
            count += 1
            _require_coefficient(layout, zone, cell)
            index, offset = layout.indices[cell.position[0]], layout.size(cell.position[1])
            for pair, gap in (((index, ORIGIN), -offset), ((ORIGIN, index), offset - n - 1)):
                if not gap < 0 if index == ORIGIN else layout.has_points(meet(zone, [(pair, gap)])):
                    raise NoValue("it reads outside 1…n")
    return count


def _require_coefficient(layout: Layout, zone: Zone | None, cell: Cell) -> None:
    if layout.term.sized(cell.coefficient).has(UNREAD):
        raise NoClosedForm("an index wraps round the run more than once")
    for (u, v), gap in cell.poles:
        line = [((u, v), sympy.floor(gap)), ((v, u), sympy.floor(-gap))]
        if layout.has_points(layout.within(zone, line)):
            raise NoValue("it divides by an index that is 0")


def is_alive(term: Any, algebra: Algebra) -> bool:
    """Whether a term adds anything. Most cases of a formula are empty at any one ordering of the sizes."""
    if not isinstance(term, Nested):
        return True
    shape = term.shape
    if shape.outer.coefficient == 0 or not (shape.left and shape.right):
        return False
    layout = Layout(algebra, term, 0)
    return layout.has_points(layout.zone)


def _exactly(algebra: Algebra, total: Total) -> Expr:
    """The value of a sum in which no autocovariance stands."""
    numbers = Exact(algebra, Model())
    return numbers.expression(Evaluation(algebra, numbers, [total]).value(total, 0))


def summed(total: Expr, algebra: Algebra, sized: Any) -> Expr:
    """A sum without data, such as the one that scales some weights."""
    found: Total = []
    for shape in sum_shapes(total):
        placed = PlacedNested(algebra, Nested(shape, sized), 0)
        _reads(placed, 0)
        found.append((placed.scale, placed.weight.over(*placed.open).total(placed.strides)))
    return _exactly(algebra, found)


def sample_mean(n: Expr) -> list[Term]:
    """The form n·Ȳ²."""
    return [Term(1 / n, (Stretch(ZERO, n),), count=ONE)]


def row_sums(algebra: Algebra, form: Sequence[Any], n: Expr, power: int) -> Expr:
    """The sum of the row sums of Q, or of their squares. That is 0 just if the form ignores the data's level."""
    forms = [form, sample_mean(n), form][: power + 1]
    return n * _exactly(algebra, Traces(algebra, Model()).trace(forms))


def in_widest_angles(value: Expr) -> Expr:
    """A rational function of cot x as one of cot 2x, wherever it is one. A phase brings in half angles."""
    for cot in sorted(value.atoms(sympy.cot), key=str):
        if cot.free_symbols and (wider := in_ring(partial(_doubled, value, cot))) is not None:
            return in_widest_angles(wider)
    return value


def _doubled(value: Expr, cot: Expr, ring: Ring) -> Expr | None:
    narrow = ring.generator(cot)  # first, so that a division takes out its powers
    ring.rank(value.free_symbols)
    wide = ring.generator(sympy.cot(2 * cot.args[0]))
    relation = narrow**2 - 2 * wide * narrow - 1  # its other root is 2·wide − narrow
    ratio = ring.ratio(value).reduced()
    top, bottom = ratio.top % relation, ratio.bottom % relation
    conjugate = ring.substitute(bottom, cot, 2 * wide - narrow)
    top, bottom = times(top, conjugate) % relation, times(bottom, conjugate) % relation
    return None if cot in ring.atoms_of(top) else display(ring, Ratio(top, bottom))
