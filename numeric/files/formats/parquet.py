"""Tables in Parquet. Arrays are copied by hand, since PyArrow's conversions import pandas, which is slow."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....core import BadData, TooLarge
from ..common.cells import label
from ..common.request import Chunk, Labels, Remarks, Request
from ..layout.delimiters import MAX_COLUMNS
from ..source.unpacking import Source
from .typed import CHUNK_BYTES, TypedTable

# Each open column holds its own buffers, so a wide table is read so many columns at a time.
COLUMNS_AT_ONCE = 128
_TICKS_A_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_parquet(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    import pyarrow as pa
    from pyarrow import parquet

    stored = source.seekable_file()
    try:
        file = parquet.ParquetFile(
            stored, buffer_size=1 << 16, pre_buffer=False, page_checksum_verification=True
        )
        fields = [field for field in file.schema_arrow if not field.name.startswith("__index_level_")]
        if len(fields) > MAX_COLUMNS:
            raise TooLarge(f"there are {len(fields)} columns, more than the limit of {MAX_COLUMNS}")
        names = [field.name for field in fields]
        if len(set(names)) < len(names):
            raise BadData("two columns have the same name: rename one")
        tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_decimal)
        numeric = [any(test(field.type) for test in tests) for field in fields]
        dated = [pa.types.is_timestamp(field.type) or pa.types.is_date(field.type) for field in fields]
        typed = TypedTable(
            names, numeric, lambda i: str(fields[i].type), request, remarks, is_dated=dated.__getitem__
        )
        done, cells = 0, file.metadata.num_rows * len(typed.columns)
        for first in range(0, len(typed.columns), COLUMNS_AT_ONCE):
            columns = typed.columns[first : first + COLUMNS_AT_ONCE]
            wanted, start = [names[i] for i in typed.needed(columns)], 0
            for batch in file.iter_batches(max(1, CHUNK_BYTES // (8 * len(wanted))), columns=wanted):
                yield typed.chunk(columns, _Batch(batch, names), start)
                start, done = start + batch.num_rows, done + batch.num_rows * len(columns)
                source.report(done / cells)
        typed.finish()
    except (pa.ArrowException, OSError) as error:
        cause = "a page fails its checksum, so " if "checksum" in str(error) else ""
        raise BadData(f"{cause}the Parquet file cannot be read ({str(error).strip()[:200]})") from None


class _Batch:
    def __init__(self, batch: Any, names: list[str]) -> None:
        self._arrays, self._names = dict(zip(batch.schema.names, batch.columns, strict=True)), names

    def numbers(self, column: int) -> np.ndarray:
        import pyarrow as pa

        array = self._arrays[self._names[column]]
        if pa.types.is_temporal(array.type):
            array = array.cast(pa.timestamp("ms")) if pa.types.is_date(array.type) else array
            ticks = array.cast(pa.int64()).cast(pa.float64(), safe=False)
            return _copy(ticks, np.float64, np.nan) / _TICKS_A_SECOND[array.type.unit]
        # PyArrow rounds a decimal correctly only from its text.
        array = array.cast(pa.string()) if pa.types.is_decimal(array.type) else array
        array = array if array.type == pa.float64() else array.cast(pa.float64(), safe=False)
        return _copy(array, np.float64, np.nan)

    def nulls(self, column: int) -> np.ndarray | None:
        return _nulls(self._arrays[self._names[column]])

    def labels(self, column: int) -> Labels:
        array = self._arrays[self._names[column]].cast("string").dictionary_encode()
        names = [label(text) for text in array.dictionary.to_pylist()]
        return Labels([*names, None], _copy(array.indices, np.int32, len(names)))


def _copy(array: Any, dtype: type, null: float) -> np.ndarray:
    offset = array.offset * np.dtype(dtype).itemsize
    values = np.frombuffer(array.buffers()[1] or b"", dtype, len(array), offset)
    return values if (nulls := _nulls(array)) is None else np.where(nulls, null, values)


def _nulls(array: Any) -> np.ndarray | None:
    if not array.null_count:
        return None
    valid = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return valid[array.offset : array.offset + len(array)] == 0
