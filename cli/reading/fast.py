"""Plain rows read by PyArrow. Whatever is unusual in a block is left to the careful reader."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from .arrow import doubles, labels
from .blocks import Block
from .careful import CarefulReader
from .cells import MISSING
from .layout import EITHER
from .request import BLANKS, WHOLE_LINE, Chunk

_NULLS = sorted({pad + spell(text) for text in MISSING for spell in (str, str.lower) for pad in ("", " ")})
_FORTRAN = re.compile(r"[-+.,\d]+[dD][-+]?\d+")
_SPACE, _TAB, _NEWLINE = b" \t\n"
# PyArrow gives each of its threads a part of a block, and pays a fixed price for each column of each part.
_PART_BYTES = 1 << 19
_PART_BYTES_A_COLUMN = 1 << 12


class FastReader:
    """Gives exactly what `careful.read` would, or None."""

    def __init__(self, careful: CarefulReader) -> None:
        self.careful, self.layout = careful, careful.layout
        self._keys = [str(i) for i in range(self.layout.width)]
        self._fortran = any(_FORTRAN.fullmatch(cell) for row in self.layout.rows[:20] for cell in row)

    def read(self, block: Block) -> Chunk | None:
        careful = self.careful
        if any(column.mark == EITHER for column in careful.columns):
            return None
        data = _squeezed(block.data) if self.layout.delimiter == BLANKS else block.data
        try:
            arrays, groups = self._parse(data)
        except pa.ArrowInvalid:
            return None
        if not arrays:
            return None
        rows = len(next(iter(arrays.values())))
        values = np.empty((len(careful.columns), rows))
        nulls = 0
        for column, out in zip(careful.columns, values, strict=True):
            if (array := arrays.get(column.cell)) is None:
                out[:] = np.nan
                nulls += rows
                continue
            if column.cell in careful.undecided:
                if array.null_count < rows:
                    return None
            elif array.null_count and not careful.request.skip_missing:
                return None
            nulls += array.null_count
            doubles(array, out)
        if np.count_nonzero(np.isfinite(values)) + nulls != values.size:
            return None
        # An unclosed quote swallows lines, and a row of bare separators passes for one of missing values.
        doubtful = rows != block.size or (nulls and np.isnan(values).all(axis=0).any())
        if doubtful and not self._has_rows(block, rows):
            return None
        found = None if groups is None else labels(groups)
        if found and None in found.names and not careful.request.skip_missing:
            return None
        return Chunk(careful.names, values, found)

    def _parse(self, data: Any) -> tuple[dict[int, Any], Any]:
        """The numeric columns by cell, and the labels. PyArrow takes one decimal mark at a time."""
        careful = self.careful
        cells: dict[str, list[int]] = {}
        for column in careful.columns:
            if column.numeric or not column.empty:
                cells.setdefault(column.mark or ".", []).append(column.cell)
        numbers = bytes(data).replace(b"D", b"E").replace(b"d", b"e") if self._fortran else data
        label_type = {careful.by.cell: pa.dictionary(pa.int32(), pa.string())} if careful.by else {}
        margin = dict.fromkeys(range(careful.needed, self.layout.width), pa.null())
        arrays, groups = {}, None
        for mark, wanted in cells.items():
            types = dict.fromkeys(wanted, pa.float64()) | margin
            with_labels = numbers is data and groups is None and not label_type.keys() & types.keys()
            found = self._table(numbers, types | label_type if with_labels else types, mark)
            arrays |= {cell: found[cell] for cell in wanted}
            if with_labels and careful.by:
                groups = found[careful.by.cell]
        if careful.by and groups is None:
            groups = self._table(data, label_type, ".")[careful.by.cell]
        return arrays, groups

    def _table(self, data: Any, types: dict[int, Any], mark: str) -> dict[int, Any]:
        named = {self._keys[cell]: kind for cell, kind in types.items()}
        part = max(_PART_BYTES, _PART_BYTES_A_COLUMN * self.layout.width)
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)),
            csv.ReadOptions(column_names=self._keys, block_size=part),
            csv.ParseOptions(
                delimiter="\x01" if self.layout.delimiter == WHOLE_LINE else self.layout.delimiter
            ),
            csv.ConvertOptions(
                column_types=named, include_columns=list(named), null_values=_NULLS, decimal_point=mark
            ),
        )
        return dict(zip(types, table.columns, strict=True))

    def _has_rows(self, block: Block, rows: int) -> bool:
        """Whether this many lines hold more than separators."""
        content = block.data.translate(None, b' \t"' + self.layout.delimiter.encode())
        ends = np.frombuffer(b"\n" + content, np.uint8) == _NEWLINE
        return np.count_nonzero(ends[1:] & ~ends[:-1]) == rows


def _squeezed(data: bytes) -> np.ndarray:
    """The lines with one space between cells, and none around them."""
    text = np.frombuffer(data.replace(b"\t", b" ") if _TAB in data else data, np.uint8)
    space = text == _SPACE
    spare = space.copy()
    spare[1:] &= space[:-1] | (text[:-1] == _NEWLINE)
    if spare.any():
        text = text[~spare]
        space = text == _SPACE
    space[:-1] &= text[1:] == _NEWLINE
    return text[~space] if space.any() else text
