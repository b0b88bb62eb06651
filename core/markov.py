"""A function of a finite Markov chain, in its steady state."""

import reprlib
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from .errors import BadParameter, TooLarge
from .parameters import Real, has_symbols, is_expression, real, spell, surely
from .processes import Process

MAX_STATES = 200
_ROUNDING = {"float32": Fraction(1, 10**6), "float16": Fraction(1, 10**3)}
_DOUBLE_ROUNDING = Fraction(1, 10**12)
_SIMPLE = 10**6  # the largest denominator of a fraction that a float is taken to stand for


@dataclass(frozen=True, repr=False)
class Markov(Process):
    """values[state], for the stationary chain whose step from state i has the law transitions[i].

    The chain may be periodic, and may have transient states, but has one stationary law. A row of floats may
    miss 1 by rounding, and is then mended.

    >>> Markov([[1 / 3, 2 / 3], [0.5, 0.5]], values=[0, 1])
    Markov([[Fraction(1, 3), Fraction(2, 3)], [0.5, 0.5]], [0, 1])
    """

    transitions: Any
    values: Any

    def __post_init__(self) -> None:
        rows = [
            _listed(f"row {state} of transitions", row)
            for state, row in enumerate(_listed("transitions", self.transitions))
        ]
        if not rows:
            raise BadParameter("transitions must have at least one row")
        for state, row in enumerate(rows):
            if len(row) != len(rows):
                raise BadParameter(
                    f"transitions must be square: it has {len(rows)} rows, and row {state} has length {len(row)}"
                )
        values = _listed("values", self.values, flat=True)
        if len(values) != len(rows):
            raise BadParameter(f"there are {len(values)} values for {len(rows)} states: give one for each")
        self._settle(
            transitions=tuple(_law(state, row) for state, row in enumerate(rows)),
            values=tuple(real(f"values[{state}]", _plain(value)) for state, value in enumerate(values)),
        )
        first, *others = _closed_classes(self.transitions)
        if others:
            raise BadParameter(
                f"the chain has more than one stationary law: states {first[0]} and {others[0][0]} "
                "never lead to each other"
            )

    @property
    def recurrent(self) -> tuple[int, ...]:
        """The states that have a positive stationary probability."""
        return _closed_classes(self.transitions)[0]


def _listed(name: str, items: Any, flat: bool = False) -> list[Any]:
    if hasattr(items, "toarray"):  # a sparse matrix
        _listed(name, range(items.shape[0]))
        items = items.toarray()
    if getattr(items, "is_Matrix", False):
        items = items.flat() if flat else items.tolist()
    elif getattr(items, "ndim", None) is not None:
        items = items.__array__() if items.ndim else None
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise BadParameter(f"{name} must be a sequence, not {reprlib.repr(items)}")
    listed = list(islice(items, MAX_STATES + 1))
    if len(listed) > MAX_STATES:
        raise TooLarge(f"{name} has more states than the limit of {MAX_STATES}")
    return listed


def _plain(value: Any) -> Any:
    """An indicator's True and False are 1 and 0."""
    return int(value) if type(value).__name__ == "bool" else value


def _law(state: int, row: list[Any]) -> tuple[Real, ...]:
    law = [real(f"transitions[{state}][{to}]", value) for to, value in enumerate(row)]
    for to, chance in enumerate(law):
        if surely(_without_assumptions(chance) < 0):
            raise BadParameter(f"transitions[{state}][{to}] is a negative probability: {spell(chance)}")
    total: Any = sum(law)
    if is_expression(total):
        total = real("a row's sum", total.simplify())
    elif total != 1 and abs(total - 1) <= (slack := max(map(_rounding, row, law))):
        return _mended(law, slack)
    if total != 1:
        shown = spell(real("a row's sum", total))
        raise BadParameter(f"row {state} of transitions must sum to 1, and sums to {shown}")
    return tuple(law)


def _without_assumptions(value: Real) -> Real:
    """The letter p counts everywhere else, but here it is a probability."""
    if not has_symbols(value):
        return value
    return value.xreplace({s: type(s)(s.name, real=True) for s in value.free_symbols if s.is_integer})


def _rounding(given: Any, exact: Real) -> Fraction:
    """By how much a row with this entry may miss 1. The notation has made its decimals exact by now."""
    is_decimal = exact.denominator > 10**9 and pow(10, exact.denominator.bit_length(), exact.denominator) == 0
    is_float = isinstance(given, float) or is_decimal
    return _ROUNDING.get(type(given).__name__, _DOUBLE_ROUNDING if is_float else Fraction(0))


def _mended(law: list[Real], slack: Fraction) -> tuple[Real, ...]:
    """The simple fractions that the floats stand for. Failing that, the largest entry takes up the gap."""
    most = _SIMPLE if slack == _DOUBLE_ROUNDING else 100
    mended = [Fraction(chance).limit_denominator(most) for chance in law]
    if sum(mended) != 1 or any(abs(new - old) > slack * old for new, old in zip(mended, law, strict=True)):
        mended = list(law)
        mended[law.index(max(law))] += 1 - sum(law)
    return tuple(real("a probability", chance) for chance in mended)


def _closed_classes(transitions: tuple[tuple[Real, ...], ...]) -> list[tuple[int, ...]]:
    """The least sets of states that the chain never leaves. A symbol is taken to be positive."""
    states = range(len(transitions))
    reach = [sum(1 << to for to in states if to == at or transitions[at][to] != 0) for at in states]
    for via in states:
        reach = [seen | reach[via] if seen >> via & 1 else seen for seen in reach]
    classes = ((seen, tuple(to for to in states if seen >> to & 1)) for seen in dict.fromkeys(reach))
    return [members for seen, members in classes if all(reach[to] == seen for to in members)]
