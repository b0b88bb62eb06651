"""A streaming object as a function of a whole series."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ....core import BadParameter
from ....core.parameters import size
from .replies import Function


@dataclass(frozen=True)
class Streaming:
    """A function of a series that goes through a streaming object. `streaming` builds one."""

    factory: Callable[[], Any]
    update: str | Callable[[Any, Any], Any]
    read: str | Callable[[Any], Any]
    chunk: int | None

    def __call__(self, series: Any) -> Any:
        data, state, step = np.asarray(series), self.factory(), self.chunk
        feed = getattr(state, self.update) if isinstance(self.update, str) else partial(self.update, state)
        for piece in data.tolist() if step is None else np.split(data, range(step, len(data), step)):
            feed(piece)
        if not isinstance(self.read, str):
            return self.read(state)
        value = getattr(state, self.read)
        return value() if callable(value) else value


def streaming(
    factory: Callable[[], Any],
    update: str | Callable[[Any, Any], Any],
    read: str | Callable[[Any], Any],
    *,
    chunk: int | None = None,
) -> Function:
    """A function that makes a new object by `factory()`, feeds it a series, and reads its estimate.

    `update` is a method's name, or is called as `update(object, y)`. `read` is the name of a method or an
    attribute, or is called as `read(object)`. With `chunk`, `update` gets arrays of that many values.

    >>> import statistics
    >>> streaming(list, "append", statistics.variance)([1, 2, 6])
    7
    """
    if not callable(factory):
        raise BadParameter(f"factory must make a new object when called, and is {reprlib.repr(factory)}")
    for name, verb in [("update", update), ("read", read)]:
        if not (isinstance(verb, str) or callable(verb)):
            raise BadParameter(f"{name} must be a name or a function, not {reprlib.repr(verb)}")
    return Streaming(factory, update, read, None if chunk is None else size("chunk", chunk))
