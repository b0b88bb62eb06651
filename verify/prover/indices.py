"""Whether each index keeps its symbol's assumptions between its limits.

SymPy makes |k| into k on sight if k is declared positive. If k then runs below 1, the formula as it was written
is lost, and neither a proof nor a counterexample would be about it.
"""

from collections.abc import Iterator
from typing import Any

import sympy

from ...core.expressions.sums import REPEATED
from .guards import Beyond, Region, guard

# Each sign, with the gap and the kind of the guard that breaks it.
_BREACHES = {
    "positive": (-1, ">="),
    "negative": (1, ">="),
    "nonnegative": (-1, ">"),
    "nonpositive": (1, ">"),
    "nonzero": (1, "=="),
}


def doubts(node: Any, facts: tuple[Any, ...], names: dict[Any, Any]) -> Iterator[str]:
    """A sentence for each index that may stray. `names` has the symbols in whose terms the facts are."""
    if not node.has(*REPEATED):
        return
    if isinstance(node, REPEATED):
        for index, *ends in reversed(node.limits):
            for end in ends:
                yield from doubts(end, facts, names)
            is_whole = not isinstance(node, sympy.Integral)
            own = sympy.Dummy(integer=True) if is_whole else sympy.Dummy(real=True)
            if len(ends) == 2:
                facts = (*facts, _between(own, *(end.xreplace(names) for end in ends)))
                if (word := _broken_assumption(index, own, facts)) is not None:
                    yield (
                        f"The index {index} is declared {word}, which may not hold as it runs from {ends[0]} to "
                        f"{ends[1]}, so SymPy may have simplified its term wrongly. Declare it with "
                        f"{'integer' if is_whole else 'real'}=True alone, or narrow the limits with `where`."
                    )
            names = {**names, index: own}
        yield from doubts(node.function, facts, names)
    elif isinstance(node, sympy.Piecewise):
        for value, condition in (pair.args for pair in node.args):
            yield from doubts(condition, facts, names)
            yield from doubts(value, (*facts, condition.xreplace(names)), names)
            facts = (*facts, sympy.Not(condition.xreplace(names)))
    else:
        for part in node.args:
            yield from doubts(part, facts, names)


def _between(index: Any, low: Any, high: Any) -> Any:
    """The values that an index takes, forward or backward. The ends of an integral do not count."""

    def rising(first: Any, last: Any, order: Any) -> Any:
        if first == sympy.oo or last == -sympy.oo:
            return sympy.false
        pairs = [(first, index)] * (first != -sympy.oo) + [(index, last)] * (last != sympy.oo)
        return sympy.And(*(order(*pair, evaluate=False) for pair in pairs))

    forward = rising(low, high, sympy.Le if index.is_integer else sympy.Lt)
    return sympy.Or(forward, rising(high, low, sympy.Lt))


def _broken_assumption(index: Any, own: Any, facts: tuple[Any, ...]) -> str | None:
    declared = getattr(index, "assumptions0", {})
    sign = next((word for word in _BREACHES if declared.get(word)), None)
    kept = {"integer" if own.is_integer else "real": True} | ({sign: True} if sign else {})
    implied = sympy.Dummy(**kept).assumptions0
    further = [(name, truth) for name, truth in declared.items() if implied.get(name) != truth]
    if further:
        name, truth = min(further, key=lambda item: (not item[1], len(item[0]), item[0]))
        return name if truth else f"non-{name}"
    if sign is None or (sign == "nonzero" and not own.is_integer):
        return None
    scale, kind = _BREACHES[sign]
    try:
        return sign if Region(facts).allows([guard(scale * own, kind)]) else None
    except Beyond:
        return sign
