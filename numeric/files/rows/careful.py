"""Rows read one cell at a time. This defines what a file means, and words every complaint about a row."""

import math
import re

import numpy as np

from ....core import BadData
from ..common.cells import TRUTHS, is_missing, is_number, is_value, label, number, split
from ..common.request import NEW_RUN, WHOLE_LINE, Chunk, Labels, Remarks, Request, listed, shown
from ..common.selection import choose, titles
from ..layout.detection import EITHER, Column, Layout
from ..source.blocks import Block
from .last_rows import CUT_OFF, check_last_cell, refuse_summary, stop_above

_ACCOUNTING = re.compile(r"\([\d.,]+\)|[\d.,]+-")
_SKIP = "--missing skip leaves such cells out"


class CarefulReader:
    def __init__(self, layout: Layout, request: Request, remarks: Remarks) -> None:
        self.layout, self.request, self.remarks = layout, request, remarks
        names = [column.name for column in layout.columns]
        chosen, by = choose(names, [column.numeric for column in layout.columns], request, remarks)
        self._titles = dict(zip((column.cell for column in layout.columns), titles(names), strict=True))
        self.columns = [layout.columns[i] for i in chosen]
        self.names = [self._titles[column.cell] for column in self.columns]
        self.by = None if by is None else layout.columns[by]
        if not request.columns and (logical := [c for c in layout.columns if c.logical and c is not self.by]):
            example = shown(self._titles[logical[0].cell])
            remarks.note("logical", f"--column {example} reads that column's true and false as 1 and 0")
        self.needed = layout.columns[-1].cell + 1
        header = layout.header
        self.header = (
            header.names[: self.needed] if header.line and not all(map(is_value, header.names)) else None
        )
        # Columns that nobody asked for and that are blank so far: their first entry shows what they hold.
        self.undecided = (
            set() if request.columns else {column.cell for column in self.columns if column.empty}
        )

    def read(self, block: Block) -> Chunk:
        rows, codes, groups = [], [], dict[str | None, int]()
        for line, text in block.lines():
            if cells := self._cells(line, text):
                rows.append([self._value(line, cells[column.cell], column) for column in self.columns])
                if self.by:
                    codes.append(
                        groups.setdefault(self._label(line, cells[self.by.cell], self.by), len(groups))
                    )
        values = np.array(rows, float).reshape(len(rows), len(self.columns)).T
        return Chunk(self.names, values, Labels(list(groups), np.array(codes, np.int32)) if self.by else None)

    def check_end(self, lines: list[tuple[int, str]]) -> None:
        """Look in the last lines for trouble that need not show in the columns that were read."""
        rows = [(line, text, cells) for line, text in lines if (cells := self._cells(line, text))]
        for line, _, cells in rows:
            refuse_summary(line, cells, self.layout)
        if rows:
            check_last_cell(*rows[-1], self.layout, self.remarks)

    def _cells(self, line: int, text: str) -> list[str] | None:
        """The cells of a row, or None for a line that is no row."""
        layout = self.layout
        cells = split(text, layout.delimiter)
        if text.strip() in layout.rules:
            return None
        if not any(cells) and not (layout.width == 1 and '"' in text):
            return None
        if layout.delimiter == WHOLE_LINE and not text.strip(",; \t"):
            return None
        if cells[: self.needed] == self.header:
            self.remarks.warn("header", f"Line {line} repeats the header. {NEW_RUN}")
            return None
        if len(cells) < self.needed or not all(map(is_missing, cells[self.needed :])):
            cause = "it is cut off" if len(cells) < self.needed else "a cell holds the delimiter"
            raise BadData(
                f"line {line}, {shown(text.strip())}, has {len(cells)} field{'s' * (len(cells) != 1)} "
                f"where the table has {self.needed}: {cause}, or it is no row; {self._remedy(line)}"
            )
        return cells

    def _value(self, line: int, cell: str, column: Column) -> float:
        if self.undecided and column.cell in self.undecided:
            if is_missing(cell):
                return math.nan
            self._decide(line, cell, column)
        if not column.numeric and column.empty:
            return math.nan
        value = number(cell, "," if column.mark == "," else ".")
        if value is not None and math.isfinite(value):
            if column.mark == EITHER or ("." if column.mark == "," else ",") in cell:
                self._check_grouping(line, cell, column)
            return value
        if is_missing(cell) and self.request.skip_missing:
            return math.nan
        if column.logical and cell.lower() in TRUTHS:
            return TRUTHS[cell.lower()]
        raise BadData(f"{self._place(line, column)}: {self._fault(line, cell, value, column)}")

    def _decide(self, line: int, cell: str, column: Column) -> None:
        self.undecided.remove(column.cell)
        column.numeric = is_number(cell)
        if column.numeric and not self.request.skip_missing:
            place = self._place(self.layout.header.start, column)
            raise BadData(f"{place}: the cells are blank down to a number on line {line}; {_SKIP}")

    def _check_grouping(self, line: int, cell: str, column: Column) -> None:
        """1,234 is a thousand and more only if the column, or the user, has shown the decimal mark."""
        point, comma = number(cell, "."), number(cell, ",")
        if self.request.decimal or point is None or comma is None or point == comma:
            return
        place = self._place(line, column)
        if column.mark in (None, EITHER):
            raise BadData(
                f"{place}: {shown(cell)} is ambiguous: it is {point:g} with --decimal point, "
                f"and {comma:g} with --decimal comma"
            )
        value = point if column.mark == "." else comma
        self.remarks.note(
            "grouped", f"{place}: {shown(cell)} is read as {value:g}, by the column's decimal mark"
        )

    def _fault(self, line: int, cell: str, value: float | None, column: Column) -> str:
        if is_missing(cell):
            return f"the value is missing ({shown(cell) if cell else 'a blank cell'}); {_SKIP}"
        if value is not None:
            return f"{shown(cell)} is beyond the range of a double"
        if is_value(cell) and not is_number(cell):
            return f"{shown(cell)} is not a finite number"
        if is_number(cell):
            mark = "point" if number(cell, ".") is not None else "comma"
            return f"{shown(cell)} has a decimal {mark}, unlike its column; correct it, or give --decimal"
        if _ACCOUNTING.fullmatch(cell):
            return f"{shown(cell)} is not a plain number; if it is negative, write it with a leading minus"
        if not column.numeric and not column.logical:
            numeric = [self._titles[other.cell] for other in self.layout.columns if other.numeric]
            return f"{shown(cell)} is not a number, like most of its column; these are numeric: {listed(numeric)}"
        cut = " (it may be cut off)" if CUT_OFF.fullmatch(cell) else ""
        return f"{shown(cell)} is not a number{cut}; {self._remedy(line)}"

    def _label(self, line: int, cell: str, column: Column) -> str | None:
        if (name := label(cell)) is None and not self.request.skip_missing:
            raise BadData(f"{self._place(line, column)}: {self._fault(line, cell.strip(), None, column)}")
        return name

    def _place(self, line: int, column: Column) -> str:
        title = self._titles[column.cell]
        return f"line {line}, column {shown(title) if column.name else title}"

    def _remedy(self, line: int) -> str:
        header = self.layout.header
        if line > header.start:
            return f"correct it, or {stop_above(line)}"
        names = f"--header {header.line} " if header.line else ""
        return (
            f"correct it, or {names}--lines {line + 1}: leaves it out, or --header {line} takes it for names"
        )
