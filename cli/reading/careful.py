"""Rows read one cell at a time. This defines what a file means, and words every complaint about a row."""

import math
import re

import numpy as np

from ...core import BadData
from .blocks import Block
from .cells import is_missing, is_number, is_value, label, number, split
from .layout import EITHER, Column, Layout
from .names import choose, titles
from .request import WHOLE_LINE, Chunk, Labels, Remarks, Request, shown

_CUT_OFF = re.compile(r'[+-]?[\d.,]*\d[.,]?[eEdD][+-]?|[+-]|"[+-]?[\d.,]*')
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|sd):?", re.I)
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
        self.needed = layout.columns[-1].cell + 1
        header = layout.header
        self._header = (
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
        rows = [(line, cells) for line, text in lines if (cells := self._cells(line, text))]
        for line, cells in rows:
            word = next(filter(None, cells), "")
            if _SUMMARY.fullmatch(word) and sum(word in row for row in self.layout.rows) < 2:
                raise BadData(
                    f"line {line} begins with {shown(word)}, so it is no observation: {_stop(line)}"
                )
        last = self.layout.columns[-1]
        if rows and last.numeric and not last.empty and _CUT_OFF.fullmatch(cell := rows[-1][1][last.cell]):
            raise BadData(f"line {rows[-1][0]} is cut off at {shown(cell)}: {_stop(rows[-1][0])}")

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
        if cells[: self.needed] == self._header:
            advice = "If a new run begins there, give each run its own file."
            self.remarks.warn("header", f"Line {line} repeats the header. {advice}")
            return None
        if len(cells) < self.needed or not all(map(is_missing, cells[self.needed :])):
            cause = (
                "it is cut off, or is no row" if len(cells) < self.needed else "a cell may hold the delimiter"
            )
            raise BadData(
                f"line {line}, {shown(text.strip())}, has {len(cells)} field{'s' * (len(cells) != 1)} "
                f"where the table has {self.needed}: {cause}; {self._remedy(line)}"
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
        raise BadData(f"{self._place(line, column)}: {self._fault(line, cell, value)}")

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

    def _fault(self, line: int, cell: str, value: float | None) -> str:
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
        cut = " (it may be cut off)" if _CUT_OFF.fullmatch(cell) else ""
        return f"{shown(cell)} is not a number{cut}; {self._remedy(line)}"

    def _label(self, line: int, cell: str, column: Column) -> str | None:
        if (name := label(cell)) is None and not self.request.skip_missing:
            raise BadData(f"{self._place(line, column)}: {self._fault(line, cell.strip(), None)}")
        return name

    def _place(self, line: int, column: Column) -> str:
        title = self._titles[column.cell]
        return f"line {line}, column {shown(title) if column.name else title}"

    def _remedy(self, line: int) -> str:
        if line > self.layout.header.start:
            return _stop(line)
        return (
            f"--header {line} takes this line for the names, and --header N --lines {line + 1}: leaves it out"
        )


def _stop(line: int) -> str:
    return f"--lines :{line - 1} stops above it"
