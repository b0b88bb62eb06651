"""Plain rows read by compiled code. Whatever is unusual in a block is left to the careful reader."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..common.cells import TRUTHS, date_seconds, is_missing, is_not_finite, is_value, label, number, split
from ..common.request import BLANKS, Chunk, Labels
from ..common.selection import kept_labels
from ..layout.columns import DATE, EITHER, Column
from ..source.blocks import Block
from .careful import CarefulReader, loose_value
from .scanner import IGNORED, NEWLINE, Format, scan

_RARE_BLANK = re.compile(r"[^\S \t\n]")


class _Spelling(NamedTuple):
    """How a column writes its values. A `loose` column is not reported, and may hold anything."""

    mark: str
    logical: bool
    loose: bool
    skips: bool

    def value(self, cell: str) -> float:
        """NaN for a missing cell, and infinity for one that the careful reader may have to see."""
        if self.mark == DATE and (seconds := date_seconds(cell)) is not None:
            return seconds
        if self.loose:
            return loose_value(cell, self.mark) if is_value(cell) or cell.lower() in TRUTHS else math.inf
        if is_missing(cell):
            return math.nan if self.skips or not is_not_finite(cell) else math.inf
        if self.logical and cell.lower() in TRUTHS:
            return TRUTHS[cell.lower()]
        is_unsure = self.mark in (EITHER, DATE) or ("." if self.mark == "," else ",") in cell
        value = None if is_unsure else number(cell, self.mark)
        return math.inf if value is None else value


class FastReader:
    """Gives exactly what `careful.read` would as it is now, or None. Threads may share one."""

    def __init__(self, careful: CarefulReader) -> None:
        self.careful, self.layout, self.version = careful, careful.layout, careful.version
        self._reported = len(careful.columns)
        columns = self._scanned_columns()
        rows = {column.cell: row for row, column in enumerate(columns)}
        self._watched = [rows[column.cell] for column in careful.watched.values()]
        self._first = rows.get(self.layout.value_cells[0]) if self.layout.value_cells else None
        loose = [row >= self._reported or c.cell in careful.spoiled for row, c in enumerate(columns)]
        spellings = [
            _Spelling(
                "." if is_loose and c.mark == EITHER else c.mark or ".",
                c.logical,
                is_loose,
                careful.request.skip_missing,
            )
            for c, is_loose in zip(columns, loose, strict=True)
        ]
        self._spelled = {one: np.array([one == other for other in spellings]) for one in set(spellings)}
        self._blank = np.array([column.cell in careful.undecided for column in careful.columns])
        # Nothing is reported of a spoiled column, or of one that was blank at first and then proved to be text.
        self._void = np.array([c.empty and not c.numeric for c in careful.columns]) & ~self._blank
        self._void |= loose[: self._reported]
        targets, marks = np.full(careful.needed, IGNORED), np.zeros(careful.needed, np.int64)
        for row, column in enumerate(columns):
            if loose[row] or not self._void[row]:
                targets[column.cell], marks[column.cell] = row, ord(spellings[row].mark)
        cells = [*([careful.by.cell] if careful.by else []), *(cell for cell, _ in careful.where)]
        self._label_rows = {cell: row for row, cell in enumerate(dict.fromkeys(cells), len(columns))}
        labels = np.full(max(cells, default=-1) + 1, IGNORED)
        labels[list(self._label_rows)] = list(self._label_rows.values())
        self._numbers = len(columns)
        delimiter = ord(self.layout.delimiter) if self.layout.delimiter else NEWLINE
        self._format = Format(delimiter, targets, marks, labels)
        names = careful.header or [""] * careful.needed
        self._header = np.array(
            [s.value(names[c.cell]) for c, s in zip(careful.columns, spellings, strict=False)]
        )
        self._header[self._void] = np.nan
        self._scan(Block(1, 1, b"\n"))  # Compiles, before threads could race to.

    def _scanned_columns(self) -> list[Column]:
        """Those to report, those to watch, and where it takes that to tell text from a row, the first numeric one."""
        careful, layout = self.careful, self.layout
        columns = {column.cell: column for column in [*careful.columns, *careful.watched.values()]}
        if layout.delimiter == BLANKS or careful.request.skip_missing:
            columns |= {
                column.cell: column for column in layout.columns if [column.cell] == layout.value_cells[:1]
            }
        return list(columns.values())

    def read(self, block: Block) -> Chunk | None:
        if any(spelling.mark == EITHER for spelling in self._spelled):
            return None
        if any(rule.encode() in block.data for rule in self.layout.rules):
            return None
        table, rows, odd = self._scan(block)
        if rows < 0:
            return None
        owners = odd[:, 2] // table.shape[1]
        numbers = odd[owners < self._numbers]
        for spelling, columns in self._spelled.items() if len(numbers) else ():
            cells = numbers[columns[numbers[:, 2] // table.shape[1]]]
            known, codes = self._meanings(block, odd, cells, spelling.value)
            table.flat[cells[:, 2]] = np.array(known)[codes]
        labels = {
            cell: Labels(*self._meanings(block, odd, odd[owners == row], label))
            for cell, row in self._label_rows.items()
        }
        values, groups = (
            table[: self._numbers, :rows],
            labels[self.careful.by.cell] if self.careful.by else None,
        )
        if self.careful.where:
            if any(one.name in labels[cell].names for cell, one in self.careful.where) and self._has_header(
                block
            ):
                return None
            wanted = np.all([one.rows(labels[cell]) for cell, one in self.careful.where], axis=0)
            values, groups = values[:, wanted], groups and kept_labels(groups, wanted)
        if groups and None in groups.names and not self.careful.request.skip_missing:
            return None
        watched = [values[row] for row in self._watched]
        if len(numbers) or self._void.any():
            watched = [np.where(np.isinf(column), np.nan, column) for column in watched]
        is_text = np.isinf(values[self._first]) if self._first is not None and len(numbers) else None
        values = values[: self._reported]
        values[self._void] = np.nan
        if self._is_doubtful(block, values, is_text):
            return None
        chunk = self.careful.chunk(block, values, groups, watched, rows - values.shape[1])
        return chunk._replace(tested=[labels[cell].names for cell, _ in self.careful.where])

    def _scan(self, block: Block) -> tuple[np.ndarray, int, np.ndarray]:
        # A row has a delimiter or a line end for each cell, however many blank lines there are.
        most_rows = min(block.size, len(block.data) // self.careful.needed) + 1
        table = np.empty((self._numbers + len(self._label_rows), most_rows))
        odd = np.empty((table.size, 4), np.int32)
        rows, count = scan(np.frombuffer(block.data, np.uint8), self._format, table, odd)
        return table, rows, odd[:count]

    def _meanings(
        self, block: Block, odd: np.ndarray, cells: np.ndarray, meaning: Callable[[str], Any]
    ) -> tuple[list[Any], np.ndarray]:
        """The meaning of each spelling among some odd cells, in their order, and each cell's index in those."""
        twins, codes = cells[:, 3], np.empty(len(odd), np.int32)
        codes[twins[::-1]] = np.arange(len(twins))[::-1]
        firsts = twins[codes[twins] == np.arange(len(twins))]
        codes[firsts] = np.arange(len(firsts))
        texts = (block.data[start:end].decode() for start, end in odd[firsts, :2].tolist())
        return [meaning("".join(split(text, self.layout.delimiter))) for text in texts], codes[twins]

    def _is_doubtful(self, block: Block, values: np.ndarray, is_text: np.ndarray | None) -> bool:
        """Whether a cell is bad, or the careful reader might see other rows or cells."""
        data, is_whole = block.data, bool(np.isfinite(values).all())
        has_text = is_text is not None and is_text.any()
        if has_text and (self.layout.delimiter == BLANKS or np.isnan(values[:, is_text]).all(axis=0).any()):
            return True
        if not is_whole:
            gaps = np.isnan(values[~self._blank & ~self._void])
            if np.isinf(values).any() or (gaps.any() and not self.careful.request.skip_missing):
                return True
        if not np.isnan(values[self._blank]).all():
            return True
        if self.layout.width == 1 and values.shape[1] < block.size and b'"' in data:
            return True  # Here "" is a missing value, and no blank line.
        may_differ = self.layout.delimiter == BLANKS or not is_whole
        if may_differ and not data.isascii() and _RARE_BLANK.search(data.decode()):
            return True
        return self._may_repeat_header(values) and self._has_header(block)

    def _has_header(self, block: Block) -> bool:
        names = self.careful.header
        return names is not None and all(name.encode() in block.data for name in names)

    def _may_repeat_header(self, values: np.ndarray) -> bool:
        """It can pass for a row if the columns that are read have numbers for names."""
        if not self.careful.header or np.isinf(self._header).any():
            return False
        same = (self._header == values.T) | (np.isnan(values.T) & np.isnan(self._header))
        return bool(same.all(axis=1).any())
