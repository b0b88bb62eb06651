"""One run of a procedure on symbols, which stands for its runs on all data of every length.

Whatever cannot be followed raises `Unproved`, so a proof is never a guess. What is trusted is this package, and
the `lemmas` that a scenario names.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

import sympy

from ...numeric import published
from ...numeric.compiling.compiler import Compiled
from ..evidence import Evidence
from . import rewriting
from .builtins import stand_ins
from .cases import Unproved
from .loops import Loops
from .sums import Y, is_zero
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


class Trial(Loops):
    """`lemmas` maps a function to what stands in for it."""

    def __init__(self) -> None:
        super().__init__()
        self.lemmas = stand_ins(self)
        self._given: list[Any] | None = None

    def number(self, formula: Any) -> Value:
        return Value(self, formula)

    def row(self, length: Any, formula: Callable[[Any], Any], once: bool = False) -> Row:
        """The numbers formula(1), …, formula(length)."""
        return Row(self, length, lambda t: Value(self, formula(t + 1)), once)

    def data(self, n: Any) -> Row:
        return self.row(n, Y, once=True)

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

    def step(self, generator: Any, /, **variables: Any) -> tuple[dict[str, Any], list[Any]]:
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
