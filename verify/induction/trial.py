"""One run of a procedure on symbols, which stands for its runs on all data of every length.

A loop's body runs once, at a symbolic step t. A variable that only gains terms is summed. Any other needs an
invariant, its value after t steps, which is proved at t = 0 and from t to t + 1. Whatever cannot be followed
raises `Unproved`, so a proof is never a guess.
"""

import inspect
import operator
from collections.abc import Callable, Iterator
from typing import Any

import sympy

from ...numeric import published
from ...numeric.compiling.compiler import Compiled
from ..evidence import Evidence
from . import rewriting
from .builtins import stand_ins
from .cases import Cases, Unproved
from .sums import Y, is_zero, normal, summed
from .values import Row, Value, plain

_RELATIONS = {
    "Eq": sympy.Eq,
    "NotEq": sympy.Ne,
    "Lt": sympy.Lt,
    "LtE": sympy.Le,
    "Gt": sympy.Gt,
    "GtE": sympy.Ge,
}
_OTHER_TESTS = {"Is": operator.is_, "IsNot": operator.is_not, "In": lambda item, names: item in tuple(names)}


class _Returned(Exception):
    pass


class Trial(Cases):
    """`invariants` maps a variable's name to its value after t steps: a formula, or a `Row`.

    `lemmas` maps a function to what stands in for it.
    """

    def __init__(self) -> None:
        super().__init__()
        self.flops: Any = sympy.S.Zero
        self.lists: list[Row] = []
        self.invariants: dict[str, Callable[[Any], Any]] = {}
        self.lemmas = stand_ins(self)
        self._given: list[Any] | None = None

    @property
    def kept(self) -> Any:
        """The places in all the lists that the source has made."""
        return sympy.Add(*(row.length for row in self.lists))

    def number(self, formula: Any) -> Value:
        return Value(self, formula)

    def row(self, length: Any, formula: Callable[[Any], Any], once: bool = False) -> Row:
        """The numbers formula(1), …, formula(length)."""
        return Row(self, length, lambda t: Value(self, formula(t + 1)), once)

    def data(self, n: Any) -> Row:
        return self.row(n, Y, once=True)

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

    def by_induction(self, found: Any, wanted: Any, size: Any, what: str) -> None:
        """Prove two numbers equal at size = 1, and that they gain the same as it grows by 1, whatever is known."""
        gap = plain(found) - plain(wanted)
        if not (is_zero(gap.xreplace({size: sympy.S.One})) and is_zero(gap.xreplace({size: size + 1}) - gap)):
            raise Unproved(f"{what} was not shown to be {wanted}")
        self.goals += 1

    def call(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if inspect.ismethod(function):
            function, arguments = function.__func__, (function.__self__, *arguments)
        if function in self.lemmas:
            return self.lemmas[function](*arguments, **keywords)
        if isinstance(function, Compiled):
            function = function.source
        home = getattr(function, "__module__", None) or ""
        if home.startswith(__package__ or "") or (
            home.startswith(published.__name__) and inspect.isclass(function)
        ):
            return function(*arguments, **keywords)
        if not home.startswith(published.__name__):
            raise Unproved(f"the source calls {function!r}, which is not followed")
        return self.unfold(function, *arguments, **keywords)

    def unfold(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        """Run a function's source, even if a lemma stands in for its further calls."""
        function = inspect.unwrap(function)
        bound = inspect.signature(function).bind(*arguments, **keywords)
        bound.apply_defaults()
        try:
            self._execute(function, bound.arguments)
        except _Returned as returned:
            return returned.args[0]
        return None

    def step(self, generator: Any, **variables: Any) -> tuple[dict[str, Any], list[Any]]:
        """Run the body of a generator's loop once. Return the variables after it, and what it yielded."""
        self._given = given = []
        try:
            return self._execute(generator, variables, loop_only=True), given
        finally:
            self._given = None

    def _execute(self, function: Any, variables: dict[str, Any], loop_only: bool = False) -> dict[str, Any]:
        scope = {**function.__globals__, **variables, "_trial": self}
        scope["_scope"] = scope
        exec(rewriting.rewritten(rewriting.source(function), loop_only), scope)  # noqa: S102 (our own source)
        return scope

    # The rest is what the rewritten source calls.

    def finish(self, value: Any) -> None:
        raise _Returned(value)

    def give(self, value: Any) -> None:
        if self._given is None or self.depth:
            raise Unproved("a generator is followed only step by step")
        self._given.append(value)

    def attribute(self, owner: Any, name: str) -> Any:
        member = getattr(type(owner), name, None)
        return self.call(member.fget, owner) if isinstance(member, property) else getattr(owner, name)

    def changed(self, owner: Any) -> Any:
        if self.depth:
            raise Unproved("a loop of symbolic length changes an attribute")
        return owner

    def compare(self, relation: str, left: Any, right: Any) -> bool:
        if relation in _OTHER_TESTS:
            return _OTHER_TESTS[relation](left, right)
        if isinstance(left, str):
            return {"Eq": operator.eq, "NotEq": operator.ne}[relation](left, right)
        return self.decide(_RELATIONS[relation](*(self._index(side) for side in (left, right))))

    def truth(self, value: Any) -> bool:
        value = value.length if isinstance(value, Row) and not value.once else value
        return value if isinstance(value, bool) else self.compare("NotEq", value, 0)

    def _index(self, number: Any) -> Any:
        """A remainder is worked out if the dividend's last term is one."""

        def remainder(dividend: Any, divisor: Any) -> Any:
            rest = sympy.expand(dividend).xreplace({divisor: 0}) if divisor.is_Symbol else dividend
            is_remainder = rest.is_integer and self.knows((rest >= 0) & (rest < divisor))
            return (
                rest
                if is_remainder and ((dividend - rest) / divisor).expand().is_integer
                else sympy.Mod(dividend, divisor)
            )

        if isinstance(number, Value):
            raise Unproved("the source branches on the data")
        return plain(number).replace(sympy.Mod, remainder)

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

        def at(place: Any) -> Any:
            formula = plain(item).xreplace({t: sympy.S(place)})
            return Value(self, formula) if isinstance(item, Value) else formula

        return Row(self, items.length, at)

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

        self.lists.append(Row(self, sum(row.length for row in rows), at))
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


def by_running(what: str, *scenarios: Callable[[Trial], object]) -> Evidence:
    """Each scenario runs some source, and states its goals. `what` says what they prove together."""
    for scenario in scenarios:
        trial = Trial()
        try:
            trial.explore(lambda trial=trial, scenario=scenario: scenario(trial))
        except Exception as error:
            return Evidence("undecided", f"No proof was found: {error}.")
        if not trial.goals:
            return Evidence("failed", f"Nothing was put to the proof: {what}.")
    return Evidence("proved", f"{what}.")
