"""A formula at one n, as a sum of products of two linear forms in the data."""

import itertools
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ...core import expressions
from ..expressions.nodes import Node
from ..expressions.tree import ONE, ZERO, call, factors, replaced, tree


class Over(NamedTuple):
    """A sum of all that follows. It is empty if it ends before it starts."""

    name: str
    low: Node
    high: Node

    @property
    def uses(self) -> frozenset[str]:
        return self.low.indices | self.high.indices


class Times(NamedTuple):
    """A factor. Where it is 0, what follows is never looked at: that is how a Piecewise guards its cases."""

    factor: Node

    @property
    def uses(self) -> frozenset[str]:
        return self.factor.indices


class Total(NamedTuple):
    """The factor that a linear form is when every observation is 1."""

    reads: "Side"

    @property
    def uses(self) -> frozenset[str]:
        return frozenset().union(*(read.uses for read in self.reads))


Step: TypeAlias = Over | Times | Total
Steps: TypeAlias = tuple[Step, ...]


class Read(NamedTuple):
    """Sums and factors, and then Y[position]. Without a position it is Ybar."""

    steps: Steps
    position: Node | None
    source: Any = None

    @property
    def uses(self) -> frozenset[str]:
        """The indices of enclosing sums."""
        own = {step.name for step in self.steps if isinstance(step, Over)}
        return (used_by(self.steps) | (self.position or ZERO).indices) - own


Side: TypeAlias = tuple[Read, ...]


class Product(NamedTuple):
    """Sums and factors, and then (Σ left)·(Σ right)."""

    steps: Steps
    left: Side
    right: Side


def used_by(steps: Iterable[Step]) -> frozenset[str]:
    return frozenset().union(*(step.uses for step in steps))


def sums_in(steps: Steps) -> list[Over]:
    return [step for step in steps if isinstance(step, Over)]


def is_last_use(over: Over, steps: Steps) -> bool:
    """Whether no limit and no factor depends on this index, so that its sum can be done last."""
    return over.name not in used_by(steps)


def without(steps: Steps, over: Over) -> Steps:
    return tuple(step for step in steps if step is not over)


def after(steps: Steps, side: Side) -> Side:
    return tuple(read._replace(steps=steps + read.steps) for read in side)


def renamed(steps: Steps, values: Mapping[str, Node]) -> Steps:
    def changed(step: Step) -> Step:
        if isinstance(step, Over):
            return Over(step.name, replaced(step.low, values), replaced(step.high, values))
        assert isinstance(step, Times)
        return Times(replaced(step.factor, values))

    return tuple(map(changed, steps))


def products_of(expression: Any, n: int) -> list[Product]:
    found = _Reader().terms(expression, {"n": Node(n)})
    return [_with_roots_joined(term) for term in found if term.left and term.right]


class _Reader:
    """`terms` gives Reads for a linear part, and Products for a quadratic one."""

    def __init__(self) -> None:
        self.serial = itertools.count()

    def terms(self, part: Any, letters: Mapping[str, Node]) -> list[Any]:
        has_data = expressions.letters.has_data
        if part.is_Indexed:
            return [Read((), tree(part.indices[0], letters), part)]
        if part.is_Symbol:
            return [Read((), None)]
        if part.is_Add:
            return [term for argument in part.args for term in self.terms(argument, letters)]
        if part.is_Pow:
            side = tuple(self.terms(part.base, letters))
            return [Product((), side, side)]
        if part.is_Mul:
            own = [factor for x in part.args if not has_data(x) for factor in factors(tree(x, letters))]
            first, *second = (self.terms(x, letters) for x in part.args if has_data(x))
            terms = [Product((), tuple(first), tuple(second[0]))] if second else first
            return _scaled(own, terms)
        if part.is_Piecewise:
            return self._cases(part, letters)
        return self._sum(part.function, part.limits, letters) if has_data(part) else []

    def _cases(self, part: Any, letters: Mapping[str, Node]) -> list[Any]:
        conditions, found = [tree(case.args[1], letters) for case in part.args], []
        for chosen, case in enumerate(part.args):
            turns = [x for k, condition in enumerate(conditions) for x in (condition, Node(k == chosen))]
            if case.args[0] != 0 and (guard := call("cases", turns, part)) != ZERO:
                found += _scaled([guard], self.terms(case.args[0], letters))
        return found

    def _sum(self, summand: Any, limits: Any, letters: Mapping[str, Node]) -> list[Any]:
        if not limits:
            return self.terms(summand, letters)
        letter, *ends = limits[-1]
        low, high = (tree(end, letters) for end in ends)
        # A sum from i to i + m − 1 counts from i, so that it shows as the same sum for every i.
        moving = low - low.constant if low.is_whole else ZERO
        name = f"{Node.of(letter.name) - moving}#{next(self.serial)}"
        inner = self._sum(summand, limits[:-1], {**letters, letter.name: Node.of(name) + moving})
        over = Over(name, low - moving, high - moving)
        return [term._replace(steps=_with_guards_as_limits(over, term.steps)) for term in inner]


def _scaled(nodes: list[Node], terms: list[Any]) -> list[Any]:
    own = tuple(Times(node) for node in nodes if node != ONE)
    return [term._replace(steps=own + term.steps) for term in terms]


def _with_guards_as_limits(over: Over, steps: Steps) -> Steps:
    kept = []
    for place, step in enumerate(steps):
        if not isinstance(step, Times):
            return (over, *kept, *steps[place:])
        bounds = _inequalities(step.factor)
        if not bounds or any(bound.slope(over.name) not in (1, -1) for bound in bounds):
            kept.append(step)
            continue
        for bound in bounds:
            if bound.slope(over.name) == 1:
                over = over._replace(low=call("Max", [over.low, Node.of(over.name) - bound]))
            else:
                over = over._replace(high=call("Min", [over.high, Node.of(over.name) + bound]))
    return (over, *kept)


def _inequalities(factor: Node) -> list[Node]:
    """Whole affine nodes, if the factor is 1 where none of them is negative, and 0 elsewhere."""
    if factor.call and factor.call.name == "Min":
        each = list(map(_inequalities, factor.call.arguments))
        return [bound for bounds in each for bound in bounds] if all(each) else []
    for test, is_negated in ((factor.call, False), ((ONE - factor).call, True)):
        if test and test.name == "positive" and test.arguments[0].is_whole:
            return [-test.arguments[0] if is_negated else test.arguments[0] - 1]
    return []


def _with_roots_joined(product: Product) -> Product:
    """Square roots of constants leave both sides and meet, so that (Y/√2)² is rational."""
    steps, square = _without_roots(product.steps)
    sides = []
    for side in product.left, product.right:
        bare = [(read, *_without_roots(read.steps)) for read in side]
        shared = bare[0][2] if bare else Fraction(1)
        sides.append(tuple(read._replace(steps=own + _root(x / shared)) for read, own, x in bare))
        square *= shared
    return Product(steps + _root(square), *sides)


def _without_roots(steps: Steps) -> tuple[Steps, Fraction]:
    kept, square = [], Fraction(1)
    for step in steps:
        power = step.factor.call if isinstance(step, Times) else None
        if power and power.name == "Pow" and not any(x.terms for x in power.arguments):
            base, exponent = (x.constant for x in power.arguments)
            if base > 0 and exponent.denominator == 2 and abs(exponent) < 100:
                square *= base**exponent.numerator
                continue
        kept.append(step)
    return tuple(kept), square


def _root(square: Fraction) -> Steps:
    root = call("Pow", [Node(square), Node(Fraction(1, 2))], f"sqrt({square})")
    return () if square == 1 else (Times(root),)
