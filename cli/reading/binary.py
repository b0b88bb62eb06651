"""Tables in NumPy's .npy format and in Parquet."""

import math
from collections.abc import Iterator
from tokenize import TokenError
from typing import Any

import numpy as np

from ...core import BadData, TooLarge
from .cells import label
from .delimiters import MAX_COLUMNS
from .names import choose, titles
from .request import Chunk, Labels, Remarks, Request, shown
from .source import Source

CHUNK_BYTES = 8 << 20
_REAL = "biuf"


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
    numeric, all_titles = [kind.kind in _REAL for kind in types], titles(names)
    chosen, by = choose(names, numeric, request, remarks)
    named = [all_titles[i] for i in chosen]
    _require_numbers(named, [numeric[i] for i in chosen], [str(types[i]) for i in chosen])
    step = max(1, CHUNK_BYTES // (width * max(dtype.itemsize, 8)))
    for start in range(0, rows, step):
        count = min(step, rows - start)
        if by_column and width > 1:
            offsets = {i: origin + (i * rows + start) * dtype.itemsize for i in [*chosen, by or 0]}
            table = {i: _items(file, dtype, count, offset) for i, offset in offsets.items()}
            source.report((start + count) / rows)
        else:
            items = _items(file, dtype, count * width)
            table = [items[name] for name in names] if dtype.names else items.reshape(count, width).T
        groups = None
        if by is not None:
            found, codes = np.unique(table[by], return_inverse=True)
            groups = Labels([label(text) for text in found.astype(str).tolist()], codes)
        yield _checked(Chunk(named, np.array([table[i] for i in chosen], float), groups), start, request)
    if not by_column and file.read(1):
        raise BadData(f"more data follow the array of {rows} rows: save one array to a file")


def _npy_header(source: Any) -> tuple[tuple[int, ...], bool, np.dtype]:
    npy = np.lib.format
    try:
        read = npy.read_array_header_1_0 if npy.read_magic(source) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, dtype = read(source, max_header_size=1 << 20)
    except (ValueError, SyntaxError, TokenError) as error:
        raise BadData(f"the .npy header is damaged ({str(error)[:100]})") from None
    if dtype.hasobject:
        raise BadData("the array holds Python objects, which are not loaded: save it as an array of numbers")
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1 or not dtype.itemsize:
        raise BadData(f"the array has shape {shape}: it must be a vector, or a matrix with a column a series")
    if math.prod(shape[1:]) > MAX_COLUMNS or dtype.itemsize > CHUNK_BYTES:
        raise TooLarge(f"the array has shape {shape}, past the limit of {MAX_COLUMNS} columns: transpose it")
    return shape, by_column, dtype


def _items(file: Any, dtype: np.dtype, count: int, offset: int | None = None) -> np.ndarray:
    if offset is not None:
        file.seek(offset)
    data = file.read(count * dtype.itemsize)
    if len(data) < count * dtype.itemsize:
        raise BadData("the file is cut off: it holds fewer values than its header says")
    return np.frombuffer(data, dtype)


def read_parquet(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    import pyarrow as pa
    from pyarrow import parquet

    from .arrow import doubles, labels

    try:
        file = parquet.ParquetFile(source.seekable_file(), buffer_size=1 << 16, pre_buffer=False)
        fields = [field for field in file.schema_arrow if not field.name.startswith("__index_level_")]
        if len(fields) > MAX_COLUMNS:
            raise TooLarge(f"there are {len(fields)} columns, more than the limit of {MAX_COLUMNS}")
        names = [field.name for field in fields]
        tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_decimal)
        numeric = [any(test(field.type) for test in tests) for field in fields]
        chosen, by = choose(names, numeric, request, remarks)
        named = [names[i] for i in chosen]
        if len(set(names)) < len(names):
            raise BadData("two columns have the same name: rename one")
        _require_numbers(named, [numeric[i] for i in chosen], [str(fields[i].type) for i in chosen])
        wanted = list(dict.fromkeys(named if by is None else [*named, names[by]]))
        start = 0
        for batch in file.iter_batches(max(1, CHUNK_BYTES // (8 * len(wanted))), columns=wanted):
            values = np.empty((len(named), batch.num_rows))
            for name, out in zip(named, values, strict=True):
                array = batch[name]
                # PyArrow rounds a decimal correctly only from its text.
                array = array.cast(pa.string()) if pa.types.is_decimal(array.type) else array
                doubles(pa.chunked_array([array.cast(pa.float64(), safe=False)]), out)
            groups = None
            if by is not None:
                groups = labels(pa.chunked_array([batch[names[by]].cast(pa.string()).dictionary_encode()]))
            yield _checked(Chunk(named, values, groups), start, request)
            start += batch.num_rows
            source.report(start / file.metadata.num_rows)
    except (pa.ArrowException, OSError) as error:
        raise BadData(f"the Parquet file cannot be read ({str(error).strip()[:200]})") from None


def _require_numbers(names: list[str], numeric: list[bool], types: list[str]) -> None:
    for name, good, kind in zip(names, numeric, types, strict=True):
        if not good:
            raise BadData(f"column {shown(name)} holds {kind[:80]}, not real numbers")


def _checked(chunk: Chunk, start: int, request: Request) -> Chunk:
    hint = "--missing skip leaves such cells out"
    bad = np.isinf(chunk.values) if request.skip_missing else ~np.isfinite(chunk.values)
    if bad.any():
        row, column = np.argwhere(bad.T)[0]
        value = chunk.values[column, row]
        fault = f"the value is missing; {hint}" if np.isnan(value) else f"{value} is not a finite number"
        raise BadData(f"row {start + row + 1}, column {shown(chunk.names[column])}: {fault}")
    if chunk.labels and None in chunk.labels.names and not request.skip_missing:
        row = np.argmax(chunk.labels.codes == chunk.labels.names.index(None))
        raise BadData(
            f"row {start + row + 1}, column {shown(request.by or '')}: the value is missing; {hint}"
        )
    return chunk
