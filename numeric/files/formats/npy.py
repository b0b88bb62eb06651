"""Tables in NumPy's .npy format."""

import io
import math
from collections.abc import Iterator
from tokenize import TokenError
from typing import Any

import numpy as np

from ....core import BadData, TooLarge
from ..common.request import Chunk, Remarks, Request
from ..layout.delimiters import MAX_COLUMNS
from ..source.unpacking import Source
from .typed import CHUNK_BYTES, Arrays, TypedTable

_REAL = "biuf"
_MAX_HEADER_BYTES = 1 << 20


def read_npy(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    """A vector, a matrix with a column for each series, or a vector of records."""
    # A matrix that is stored column after column needs random access.
    file: Any = source.seekable_file() if b"'fortran_order': True" in source.signature else source
    shape, by_column, dtype = _npy_header(file)
    rows, width = shape[0], math.prod(shape[1:])
    if by_column and file is source:
        raise BadData("the .npy header is not as NumPy writes it")
    origin = file.tell() if by_column else 0
    names = list(dtype.names or [""] * width)
    types = [dtype[name] for name in names] if dtype.names else [dtype] * width
    numeric = [kind.kind in _REAL for kind in types]
    typed = TypedTable(names, numeric, lambda i: str(types[i]), request, remarks)
    step = max(1, CHUNK_BYTES // (width * max(dtype.itemsize, 8)))
    for start in range(0, rows, step):
        count = min(step, rows - start)
        if by_column and width > 1:
            offsets = {i: origin + (i * rows + start) * dtype.itemsize for i in typed.needed(typed.columns)}
            table = {i: _items(file, dtype, count, offset) for i, offset in offsets.items()}
            source.report((start + count) / rows)
        else:
            items = _items(file, dtype, count * width)
            table = [items[name] for name in names] if dtype.names else items.reshape(count, width).T
        yield typed.chunk(typed.columns, Arrays(table), start)
    typed.finish()
    if not by_column and file.read(1):
        raise BadData(f"more data follow the array of {rows} rows: save one array to a file")


def _npy_header(source: Any) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    try:
        version = npy.read_magic(source)
        read = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
        header = _as_format_2(source) if version == (3, 0) else source
        shape, by_column, dtype = read(header, max_header_size=_MAX_HEADER_BYTES)
    except (ValueError, SyntaxError, TokenError) as error:
        raise BadData(f"the .npy header is damaged ({str(error)[:100]})") from None
    if dtype.hasobject:
        raise BadData("the array holds Python objects, which are not loaded: save it as an array of numbers")
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1 or not dtype.itemsize:
        raise BadData(f"the array has shape {shape}: it must be a vector, or a matrix with a column a series")
    if math.prod(shape[1:]) > MAX_COLUMNS or dtype.itemsize > CHUNK_BYTES:
        raise TooLarge(f"the array has shape {shape}, past the limit of {MAX_COLUMNS} columns: transpose it")
    return shape, by_column, dtype


def _as_format_2(source: Any) -> io.BytesIO:
    """Format 3.0 differs only in that its header is UTF-8, and NumPy has no public reader for it."""
    size = int.from_bytes(source.read(4), "little")
    text = source.read(min(size, _MAX_HEADER_BYTES)).decode().encode("ascii", "backslashreplace")
    return io.BytesIO(len(text).to_bytes(4, "little") + text)


def _items(file: Any, dtype: np.dtype, count: int, offset: int | None = None) -> np.ndarray:
    if offset is not None:
        file.seek(offset)
    data = file.read(count * dtype.itemsize)
    if len(data) < count * dtype.itemsize:
        raise BadData("the file is cut off: it holds fewer values than its header says")
    return np.frombuffer(data, dtype)
