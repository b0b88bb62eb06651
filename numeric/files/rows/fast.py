"""Plain rows read by compiled code. Whatever is unusual in a block is left to the careful reader."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..common.cells import TRUTHS, is_missing, label, number, split
from ..common.request import BLANKS, Chunk, Labels
from ..layout.detection import EITHER
from ..source.blocks import Block
from .careful import CarefulReader
from .scanner import IGNORED, NEWLINE, Format, scan

_RARE_BLANK = re.compile(r"[^\S \t\n]")


class _Spelling(NamedTuple):
    """How a column writes its values."""

    mark: str
    logical: bool

    def value(self, cell: str) -> float:
        """NaN for a missing cell, and infinity for one that the careful reader must see."""
        if is_missing(cell):
            return math.nan
        if self.logical and cell.lower() in TRUTHS:
            return TRUTHS[cell.lower()]
        is_unsure = self.mark == EITHER or ("." if self.mark == "," else ",") in cell
        value = None if is_unsure else number(cell, self.mark)
        return math.inf if value is None else value


class FastReader:
    """Gives exactly what `careful.read` would as it is now, or None. Threads may share one."""

    def __init__(self, careful: CarefulReader) -> None:
        self.careful, self.layout = careful, careful.layout
        self.undecided = frozenset(careful.undecided)
        columns = careful.columns
        spellings = [_Spelling(column.mark or ".", column.logical) for column in columns]
        self._spelled = {one: np.array([one == other for other in spellings]) for one in set(spellings)}
        self._blank = np.array([column.cell in self.undecided for column in columns])
        # A column that was blank at first, and then proved to be text, is not read.
        self._text = np.array([column.empty and not column.numeric for column in columns]) & ~self._blank
        targets, marks = np.full(careful.needed, IGNORED), np.zeros(careful.needed, np.int64)
        for row, column in enumerate(columns):
            if not self._text[row]:
                targets[column.cell], marks[column.cell] = row, ord(spellings[row].mark)
        delimiter = ord(self.layout.delimiter) if self.layout.delimiter else NEWLINE
        self._format = Format(delimiter, targets, marks, careful.by.cell if careful.by else IGNORED)
        names = careful.header or [""] * careful.needed
        self._header = np.array([s.value(names[c.cell]) for c, s in zip(columns, spellings, strict=True)])
        self._header[self._text] = np.nan
        self._scan(Block(1, 1, b"\n"))  # Compiles, before threads could race to.

    def read(self, block: Block) -> Chunk | None:
        if any(spelling.mark == EITHER for spelling in self._spelled):
            return None
        if any(rule.encode() in block.data for rule in self.layout.rules):
            return None
        table, rows, odd = self._scan(block)
        if rows < 0:
            return None
        is_label = odd[:, 2] >= table[:-1].size
        numbers = odd[~is_label]
        for spelling, columns in self._spelled.items() if len(numbers) else ():
            cells = numbers[columns[numbers[:, 2] // table.shape[1]]]
            known, codes = self._meanings(block, odd, cells, spelling.value)
            table.flat[cells[:, 2]] = np.array(known)[codes]
        values = table[:-1, :rows]
        values[self._text] = np.nan
        groups = Labels(*self._meanings(block, odd, odd[is_label], label)) if self.careful.by else None
        if groups and None in groups.names and not self.careful.request.skip_missing:
            return None
        return None if self._is_doubtful(block, values) else Chunk(self.careful.names, values, groups)

    def _scan(self, block: Block) -> tuple[np.ndarray, int, np.ndarray]:
        # A row has a delimiter or a line end for each cell, however many blank lines there are.
        most_rows = min(block.size, len(block.data) // self.careful.needed) + 1
        table = np.empty((len(self.careful.columns) + 1, most_rows))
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

    def _is_doubtful(self, block: Block, values: np.ndarray) -> bool:
        """Whether a cell is bad, or the careful reader might see other rows or cells."""
        data, is_whole = block.data, bool(np.isfinite(values).all())
        if not is_whole:
            gaps = np.isnan(values[~self._blank & ~self._text])
            if np.isinf(values).any() or (gaps.any() and not self.careful.request.skip_missing):
                return True
        if not np.isnan(values[self._blank]).all():
            return True
        if self.layout.width == 1 and values.shape[1] < block.size and b'"' in data:
            return True  # Here "" is a missing value, and no blank line.
        may_differ = self.layout.delimiter == BLANKS or not is_whole
        if may_differ and not data.isascii() and _RARE_BLANK.search(data.decode()):
            return True
        return self._may_repeat_header(values) and all(n.encode() in data for n in self.careful.header or ())

    def _may_repeat_header(self, values: np.ndarray) -> bool:
        """It can pass for a row if the columns that are read have numbers for names."""
        if not self.careful.header or np.isinf(self._header).any():
            return False
        same = (self._header == values.T) | (np.isnan(values.T) & np.isnan(self._header))
        return bool(same.all(axis=1).any())
