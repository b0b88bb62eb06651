"""PyArrow's arrays as NumPy's. Its own conversions import pandas if that is installed, which is slow."""

from typing import Any

import numpy as np

from .cells import label
from .request import Labels


def doubles(column: Any, out: np.ndarray) -> None:
    """Copy a chunked array of doubles, with NaN for a null."""
    start = 0
    for array in column.chunks:
        _copy(array, out[start : start + len(array)], np.nan)
        start += len(array)


def labels(column: Any) -> Labels:
    """The groups of a chunked array with a dictionary of strings and 32-bit indices."""
    array = column.unify_dictionaries().combine_chunks()
    names = [label(text) for text in array.dictionary.to_pylist()]
    codes = np.empty(len(array), np.int32)
    _copy(array.indices, codes, len(names))
    return Labels([*names, None] if array.null_count else names, codes)


def _copy(array: Any, out: np.ndarray, null: float) -> None:
    if not len(array):
        return
    validity, data = array.buffers()
    out[:] = np.frombuffer(data, out.dtype, len(array), array.offset * out.itemsize)
    if array.null_count:
        valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
        out[valid[array.offset : array.offset + len(array)] == 0] = null
