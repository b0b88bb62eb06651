"""Loops and lists of a symbolic length, with what they cost.

A loop's body runs once, at a symbolic step t. A variable that only gains terms is summed. Any other needs an
invariant, its value after t steps, which is proved at t = 0 and from t to t + 1.
"""

from collections.abc import Callable, Iterator
from typing import Any

import sympy

from .cases import Cases
from .sums import is_zero, normal, summed
from .values import Row, Value, plain


class Loops(Cases):
    """`invariants` maps a variable's name to its value after t steps: a formula, or a `Row`."""

    def __init__(self) -> None:
        super().__init__()
        self.flops: Any = sympy.S.Zero
        self.lists: list[Row] = []
        self.invariants: dict[str, Callable[[Any], Any]] = {}

    @property
    def kept(self) -> Any:
        """The places in all the lists that the source has made."""
        return sympy.Add(*(row.length * row.width for row in self.lists))

    def same(self, found: Any, wanted: Any, what: str) -> None:
        """Prove two numbers equal, or two rows, item by item."""
        if not isinstance(wanted, Row):
            return self.equal(plain(found), plain(wanted), what)
        self.equal(found.length, wanted.length, f"the length of {what}")
        place = sympy.Dummy("place", integer=True, nonnegative=True)

        def item() -> None:
            self.facts += (place < wanted.length,)
            self.same(found.at(place), wanted.at(place), f"an item of {what}")

        return self.explore(item)

    def each(self, make: Callable[..., Any], row: Row, unpacks: bool) -> Row:
        items = row.view()
        return Row(
            self, items.length, lambda t: make(*items.at(t)) if unpacks else make(items.at(t)), once=True
        )

    def evaluated(self, row: Row) -> Row:
        """Make every item now, and pay for it."""
        items, made = row.view(), []
        for t in self._any_step(items.length):
            made += [t, items.at(t)]
        t, item = made

        def placed(part: Any, place: Any) -> Any:
            if isinstance(part, tuple):
                return tuple(placed(inner, place) for inner in part)
            formula = plain(part).xreplace({t: sympy.S(place)})
            return Value(self, formula) if isinstance(part, Value) else formula

        return Row(
            self,
            items.length,
            lambda place: placed(item, place),
            width=len(item) if isinstance(item, tuple) else 1,
        )

    def stored(self, row: Row) -> Row:
        return self.joined(row)

    def joined(self, *parts: Any) -> Row:
        rows = [Row(self, 1, lambda _, p=part: p[0]) if isinstance(part, tuple) else part for part in parts]
        rows = [self.evaluated(row) if row.once else row.part(0, row.length) for row in rows]

        def at(t: Any) -> Any:
            for row in rows[:-1]:
                if self.decide(sympy.Lt(t, row.length)):
                    return row.at(t)
                t -= row.length
            return rows[-1].at(t)

        self.lists.append(
            Row(self, sum(row.length for row in rows), at, width=max((row.width for row in rows), default=1))
        )
        return self.lists[-1]

    def _any_step(self, count: Any) -> Iterator[Any]:
        """Yield a symbolic step, and count its flops for every step."""
        t, before = sympy.Dummy("t", integer=True, nonnegative=True), self.flops
        with self.scope(None):
            self.facts += (t < count,)
            self.flops, self.depth = sympy.S.Zero, self.depth + 1
            yield t
            self.depth -= 1
        each = self.flops
        self.flops = before + normal(summed(lambda s: each.xreplace({t: s}), 0, count - 1))

    def loop(self, row: Row, scope: dict[str, Any], stored: tuple[str], read: tuple[str]) -> Iterator[Any]:
        items = row.view()
        start = {name: scope[name] for name in stored if name in scope}
        known = {name: self.invariants[name] for name in read if name in self.invariants and name in scope}
        rows = {name: scope[name] for name in known if isinstance(scope[name], Row)}
        known = {name: known[name] for name in known if name in rows or name in start}
        unknowns = {name: sympy.Dummy(name) for name in start if name not in known}

        def put(name: str, value: Any) -> None:
            if name in rows:
                rows[name].length, rows[name].at = value.length, value.at
            else:
                scope[name] = Value(self, value) if isinstance(start[name], Value) else value

        for name, invariant in known.items():
            self.same(scope[name], invariant(sympy.S.Zero), f"{name} before its loop")
        for t in self._any_step(items.length):
            for name, invariant in known.items():
                put(name, invariant(t))
            for name, unknown in unknowns.items():
                scope[name] = Value(self, unknown) if isinstance(start[name], Value) else unknown
            for changing in rows.values():
                changing.depth += 1
            yield items.at(t)
            for changing in rows.values():
                changing.depth -= 1
            for name, invariant in known.items():
                self.same(scope[name], invariant(t + 1), f"{name} after a step")
            after = {name: scope[name] for name in unknowns}
            solved = _solved(t, unknowns, start, after)
        for name in stored:  # a variable with no formula is gone, so that reading it is an error
            scope.pop(name, None)
        for name, invariant in known.items():
            put(name, invariant(items.length))
        for name, formula in solved.items():  # pyright: ignore[reportPossiblyUnboundVariable]
            value = formula(items.length)
            scope[name] = Value(self, value) if isinstance(after[name], Value) else value  # pyright: ignore


def _solved(t: Any, unknowns: dict[str, Any], start: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """The value after any number of steps of each variable that gains terms, or that follows the step alone."""
    solved: dict[str, Callable[[Any], Any]] = {}
    for name in [*unknowns] * len(unknowns):
        if name in solved:
            continue
        new = plain(after[name]).xreplace({unknowns[other]: solved[other](t) for other in solved})
        gain, first = new - unknowns[name], plain(start[name])
        if not gain.has(*unknowns.values()):
            solved[name] = lambda count, first=first, gain=gain: (
                first + summed(lambda s: gain.xreplace({t: s}), 0, count - 1)
                if gain.has(t)
                else first + gain * count
            )
        elif not new.has(*unknowns.values()) and is_zero(new.xreplace({t: sympy.S.NegativeOne}) - first):
            solved[name] = lambda count, new=new: new.xreplace({t: count - 1})
    return solved
