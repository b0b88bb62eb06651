"""Plain rows read by PyArrow. Whatever is unusual in a block is left to the careful reader."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from .arrow import doubles, labels
from .blocks import Block
from .careful import CarefulReader
from .cells import MISSING
from .layout import EITHER
from .request import BLANKS, WHOLE_LINE, Chunk, Labels

_NULLS = sorted({pad + spell(text) for text in MISSING for spell in (str, str.lower) for pad in ("", " ")})
_FORTRAN = re.compile(r"[-+.,\d]+[dD][-+]?\d+")
_SPACE, _TAB, _NEWLINE = b" \t\n"
_LABEL = pa.dictionary(pa.int32(), pa.string())
# PyArrow pays a fixed price for each column of a block, so a table this wide is read as one column.
WIDE_FROM = 64

# The values, how many of them stand for a missing cell, and the labels.
Parsed = tuple[np.ndarray, int, Labels | None]


class FastReader:
    """Gives exactly what `careful.read` would as it is now, or None. Threads may share one."""

    def __init__(self, careful: CarefulReader) -> None:
        self.careful, self.layout = careful, careful.layout
        self.undecided = frozenset(careful.undecided)
        self._delimiter = {BLANKS: "\t", WHOLE_LINE: "\x01"}.get(self.layout.delimiter, self.layout.delimiter)
        self._fortran = any(_FORTRAN.fullmatch(cell) for row in self.layout.rows[:20] for cell in row)
        self._cells = np.array([column.cell for column in careful.columns])
        self._blank = np.isin(self._cells, list(self.undecided))
        gaps = careful.request.skip_missing or self.undecided or careful.needed < self.layout.width
        # Looking for missing cells costs a tenth of the time.
        self._nulls = _NULLS if gaps else []
        # PyArrow takes one decimal mark at a time. A column that proved to be text is not read.
        self._by_mark = defaultdict[str, list[int]](list)
        for i, column in enumerate(careful.columns):
            if column.numeric or not column.empty:
                self._by_mark[column.mark or "."].append(i)
        numbers = [len(indices) for indices in self._by_mark.values()]
        self._wide = (
            numbers == [len(self._cells)]
            and len(self._cells) >= max(WIDE_FROM, self.layout.width // 8)
            and all(column.numeric for column in self.layout.columns if column is not careful.by)
        )

    def read(self, block: Block) -> Chunk | None:
        if EITHER in self._by_mark or not self._by_mark:
            return None
        data, skip = block.data, self.careful.request.skip_missing
        if self.layout.delimiter == BLANKS:
            # PyArrow passes over the spaces around a number, but not those before a quote or an NA.
            data = _tab_separated(data, trim=skip or b'"' in data)
        numbers = data.replace(b"D", b"E").replace(b"d", b"e") if self._fortran else data
        try:
            values, nulls, groups = self._as_one_column(numbers, data, block.size) or self._by_columns(
                numbers, data
            )
        except pa.ArrowInvalid:
            return None
        if np.count_nonzero(np.isfinite(values)) + nulls != values.size:
            return None
        doubtful = values.shape[1] != block.size
        if nulls or self.undecided:
            gaps = np.isnan(values)
            read = [i for indices in self._by_mark.values() for i in indices if not self._blank[i]]
            if not gaps[self._blank].all() or (not skip and gaps[read].any()):
                return None
            doubtful |= gaps.all(axis=0).any()
        # An unclosed quote swallows lines, and a row of bare separators passes for one of missing values.
        if doubtful and self._rows_in(block) != values.shape[1]:
            return None
        if groups and None in groups.names and not skip:
            return None
        return Chunk(self.careful.names, values, groups)

    def _by_columns(self, numbers: bytes, data: bytes) -> Parsed:
        by = self.careful.by
        margin = dict.fromkeys(range(self.careful.needed, self.layout.width), pa.null())
        arrays, groups = {}, None
        for mark, indices in self._by_mark.items():
            cells = self._cells[indices].tolist()
            types = dict.fromkeys(cells, pa.float64()) | margin
            if by and not groups and numbers is data and by.cell not in types:
                found = self._parse(numbers, self.layout.width, types | {by.cell: _LABEL}, mark)
                groups = labels(found[by.cell])
            else:
                found = self._parse(numbers, self.layout.width, types, mark)
            arrays |= {i: found[cell] for i, cell in zip(indices, cells, strict=True)}
        values = np.empty((len(self._cells), len(next(iter(arrays.values())))))
        nulls = 0
        for i, out in enumerate(values):
            if i in arrays:
                doubles(arrays[i], out)
                nulls += arrays[i].null_count
            else:
                out[:] = np.nan
                nulls += len(out)
        return values, nulls, groups or self._labels(data)

    def _as_one_column(self, numbers: bytes, data: bytes, rows: int) -> Parsed | None:
        """Each cell on a line of its own, with "inf" after each row to show that the row is whole."""
        if not self._wide or b'"' in data:
            return None
        lines = numbers.replace(b"\n", b"\ninf\n").replace(self._delimiter.encode(), b"\n")
        try:
            array = self._parse(lines, 1, {0: pa.float64()}, next(iter(self._by_mark)), keep_blank=True)[0]
        except pa.ArrowInvalid:
            return None
        if len(array) != rows * (self.layout.width + 1):
            return None
        table = np.empty((rows, self.layout.width + 1))
        doubles(array, table.reshape(-1))
        whole = np.isinf(table[:, -1]).all() and np.isnan(table[:, self.careful.needed : -1]).all()
        if not whole or np.count_nonzero(np.isfinite(table)) + array.null_count + rows != table.size:
            return None
        values = table[:, self._cells].T
        return values, int(np.count_nonzero(np.isnan(values))), self._labels(data)

    def _labels(self, data: bytes) -> Labels | None:
        by = self.careful.by
        return by and labels(self._parse(data, self.layout.width, {by.cell: _LABEL}, ".")[by.cell])

    def _parse(
        self, data: bytes, width: int, types: dict[int, Any], mark: str, keep_blank: bool = False
    ) -> dict:
        named = {str(cell): kind for cell, kind in types.items()}
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(
                column_names=list(map(str, range(width))), block_size=len(data) + 1, use_threads=False
            ),
            csv.ParseOptions(delimiter=self._delimiter, ignore_empty_lines=not keep_blank),
            csv.ConvertOptions(
                column_types=named, include_columns=list(named), null_values=self._nulls, decimal_point=mark
            ),
        )
        return dict(zip(types, table.columns, strict=True))

    def _rows_in(self, block: Block) -> int:
        """How many lines hold more than separators."""
        content = block.data.translate(None, b' \t"' + self.layout.delimiter.encode())
        ends = np.frombuffer(b"\n" + content, np.uint8) == _NEWLINE
        return int(np.count_nonzero(ends[1:] & ~ends[:-1]))


def _tab_separated(data: bytes, trim: bool) -> bytes:
    """A tab in place of the first blank between two cells. With `trim`, the other blanks are taken out."""
    text = np.frombuffer(data.replace(b"\t", b" ") if _TAB in data else data, np.uint8)
    space, newline = text == _SPACE, text == _NEWLINE
    first = space.copy()
    first[1:] &= ~(space[:-1] | newline[:-1])
    first[0] = False
    trailing = np.flatnonzero(space[:-1] & newline[1:])
    while len(trailing):
        first[trailing] = False
        trailing = trailing[space[trailing - 1]] - 1
    marked = (text - first.view(np.uint8) * np.uint8(_SPACE - _TAB)).tobytes()
    return marked.translate(None, b" ") if trim else marked
