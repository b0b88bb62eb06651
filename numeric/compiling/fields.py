"""Named scalars that both compiled and plain code can change in place."""

import operator
from functools import cache
from typing import Any, Self

import numpy as np

from ..arithmetic import Arithmetic


class Fields:
    """Annotate each field of a subclass as `int` or `Number`. For doubles an instance is a NumPy record."""

    def __init_subclass__(cls) -> None:
        if taken := [name for name in cls.__annotations__ if hasattr(np.void, name)]:
            raise TypeError(f"a NumPy record's own attributes would hide the fields {taken}")

    @classmethod
    def zero(cls, arithmetic: Arithmetic) -> Self:
        if arithmetic.is_double:
            return np.zeros(1, _record_type(cls))[0]
        fields = cls()
        for name, kind in cls.__annotations__.items():
            setattr(fields, name, 0 if kind is int else arithmetic.number(0))
        return fields


@cache
def _record_type(kind: type[Fields]) -> Any:
    fields = [
        (name, np.int64 if field is int else np.float64) for name, field in kind.__annotations__.items()
    ]
    # np.record looks attributes up in Python, where Numba and NumPy would swallow or disguise an interrupt.
    record = type(kind.__name__, (np.void,), {name: _field(name) for name, _ in fields})
    return np.dtype((record, np.dtype(fields, align=True)))


def _field(name: str) -> property:
    return property(operator.itemgetter(name), lambda record, value: operator.setitem(record, name, value))


def values_of(fields: Any) -> dict[str, Any]:
    """The fields as plain Python numbers, by name."""
    if isinstance(fields, Fields):
        return dict(vars(fields))
    return dict(zip(fields.dtype.names, fields.item(), strict=True))


def duplicate(part: Any) -> Any:
    """A copy of an array, of fields, or of a plan's tuples of them. Constants are shared."""
    if isinstance(part, np.ndarray):
        return part.copy()
    if isinstance(part, Fields):
        twin = type(part)()
        vars(twin).update(vars(part))
        return twin
    if isinstance(part, np.void):
        return np.array([part], dtype=part.dtype)[0]
    if isinstance(part, tuple):
        return tuple.__new__(type(part), map(duplicate, part))
    return part
