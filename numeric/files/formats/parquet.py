"""Tables in Parquet. Arrays are copied by hand, since PyArrow's conversions import pandas, which is slow."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....core import BadData, TooLarge
from ..common.cells import label
from ..common.request import Chunk, Labels, Remarks, Request
from ..common.selection import choose
from ..layout.delimiters import MAX_COLUMNS
from ..source.unpacking import Source
from .typed import CHUNK_BYTES, checked, require_numbers


def read_parquet(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    import pyarrow as pa
    from pyarrow import parquet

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
        require_numbers(named, [numeric[i] for i in chosen], [str(fields[i].type) for i in chosen])
        wanted = list(dict.fromkeys(named if by is None else [*named, names[by]]))
        start = 0
        for batch in file.iter_batches(max(1, CHUNK_BYTES // (8 * len(wanted))), columns=wanted):
            values = np.empty((len(named), batch.num_rows))
            for name, out in zip(named, values, strict=True):
                array = batch[name]
                # PyArrow rounds a decimal correctly only from its text.
                array = array.cast(pa.string()) if pa.types.is_decimal(array.type) else array
                _doubles(pa.chunked_array([array.cast(pa.float64(), safe=False)]), out)
            groups = None
            if by is not None:
                groups = _labels(pa.chunked_array([batch[names[by]].cast(pa.string()).dictionary_encode()]))
            yield checked(Chunk(named, values, groups), start, request)
            start += batch.num_rows
            source.report(start / file.metadata.num_rows)
    except (pa.ArrowException, OSError) as error:
        raise BadData(f"the Parquet file cannot be read ({str(error).strip()[:200]})") from None


def _doubles(column: Any, out: np.ndarray) -> None:
    """Copy a chunked array of doubles, with NaN for a null."""
    start = 0
    for array in column.chunks:
        _copy(array, out[start : start + len(array)], np.nan)
        start += len(array)


def _labels(column: Any) -> Labels:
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
