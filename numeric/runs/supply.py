"""Drawing so many doubles at a time from an array, or from an iterable of values or of chunks."""

import reprlib
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from ...core import BadData
from ..arithmetic import DOUBLE, Array
from ..streaming.observations import pieces, require_finite


class Supply:
    """It draws no item from the source before that is needed, since each may be a costly simulation."""

    def __init__(self, source: Any) -> None:
        if hasattr(source, "__array__"):
            source = [np.asanyarray(source)]
        if isinstance(source, str | bytes | Mapping | Set) or not isinstance(source, Iterable):
            raise BadData(
                "the data must be numbers, or an iterable of chunks of numbers, "
                f"not {type(source).__name__} {reprlib.repr(source)}"
            )
        self._items: Iterator[Any] = iter(source)
        self._pieces: Iterator[Array] = iter(())
        self._rest = np.zeros(0)
        self._drawn = 0

    def take(self, count: int) -> Array:
        """The next `count` values, all finite. Fewer mean that the source has ended."""
        taken, filled = np.empty(count), 0
        while filled < count and (len(self._rest) or self._draw(count - filled)):
            part, self._rest = self._rest[: count - filled], self._rest[count - filled :]
            taken[filled : filled + len(part)] = part
            require_finite(part, self._drawn - len(self._rest) - len(part), 0)
            filled += len(part)
        return taken[:filled]

    def _draw(self, wanted: int) -> bool:
        while (piece := next(self._pieces, None)) is None:
            values, chunks = [], []
            for item in self._items:
                if type(item) is not float and _is_chunk(item):
                    chunks.append(item)
                    break
                values.append(item)
                if len(values) == wanted:
                    break
            if not values and not chunks:
                return False
            self._pieces = (p for chunk in [values, *chunks] for p in pieces(chunk, DOUBLE, self._drawn))
        self._rest = piece
        self._drawn += len(piece)
        return True


def _is_chunk(item: Any) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, str | bytes) and getattr(item, "ndim", 1) > 0
