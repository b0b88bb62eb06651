"""Rows read one cell at a time. This defines what a file means, and words every complaint about a row."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from ....core import BadData
from ..common.cells import (
    TRUTHS,
    date_seconds,
    is_missing,
    is_not_finite,
    is_number,
    is_value,
    label,
    number,
    split,
)
from ..common.names import titles
from ..common.request import NEW_RUN, WHOLE_LINE, Chunk, Labels, Remarks, Request, listed, shown
from ..common.selection import select
from ..layout.columns import DATE, EITHER, Column, Layout
from ..source.blocks import Block
from .last_rows import CUT_OFF, check_last_row, refuse_summary

_ACCOUNTING = re.compile(r"\([\d.,]+\)|[\d.,]+-")
_LEAST_COUNT = 10


class BadRow(BadData):
    """A line that cannot be read as a row. If it `may_be_no_row`, the way out depends on what follows it."""

    def __init__(self, message: str, line: int, may_be_no_row: bool = False) -> None:
        super().__init__(message)
        self.line, self.may_be_no_row = line, may_be_no_row


def spelled_value(cell: str, mark: str | None) -> float | None:
    return date_seconds(cell) if mark == DATE else number(cell, "," if mark == "," else ".")


def loose_value(cell: str, mark: str | None) -> float:
    """The number in a cell of a column that is only watched, or NaN."""
    value = spelled_value(cell, mark)
    return value if value is not None and math.isfinite(value) else math.nan


class CarefulReader:
    """`version` counts what it has learnt of the columns since it began."""

    def __init__(self, layout: Layout, request: Request, remarks: Remarks, ends_at_text: bool = True) -> None:
        self.layout, self.request, self.remarks, self.ends_at_text = layout, request, remarks, ends_at_text
        columns, self.needed = layout.columns, layout.needed
        names = [column.name for column in columns]
        numeric = [column.numeric for column in columns]
        self.selection = chosen = select(names, numeric, request, remarks, is_dated=layout.is_dated)
        self._titles = dict(zip((column.cell for column in columns), titles(names), strict=True))
        columns = [replace(c, mark=DATE) if self._titles[c.cell] in remarks.dated else c for c in columns]
        self.columns = [columns[i] for i in chosen.columns]
        self.names = [self._titles[column.cell] for column in self.columns]
        self.by = None if chosen.by is None else columns[chosen.by]
        self.where = [(columns[condition.column].cell, condition) for condition in chosen.where]
        counter = [0] if chosen.by != 0 and _counts_rows(layout) else []
        self.watched = {self._titles[columns[i].cell]: columns[i] for i in chosen.watched + counter}
        unread = [c for c in columns if c.logical and not c.numeric and c is not self.by]
        if unread and not request.columns:
            example = shown(self._titles[unread[0].cell])
            remarks.note("logical", f"--column {example} reads that column's true and false as 1 and 0")
        header = layout.header
        self.header = (
            header.names[: self.needed] if header.line and not all(map(is_value, header.names)) else None
        )
        # Columns that nobody asked for and that are blank so far: their first entry shows what they hold.
        self.undecided = (
            set() if request.columns else {column.cell for column in self.columns if column.empty}
        )
        self.spoiled: set[int] = set()
        self.version = 0

    def read(self, block: Block) -> Iterator[Chunk]:
        """One chunk. If a line is bad, it has the rows above, and the error follows."""
        rows, codes, groups, passed, error = [], [], dict[str | None, int](), 0, None
        watched = list(self.watched.values())
        try:
            for line, text in block.lines():
                if not (cells := self._cells(line, text)):
                    continue
                for cell, condition in self.where:
                    condition.saw([label(cells[cell])])
                if not self._is_wanted(cells):
                    passed += 1
                    continue
                row = [self._value(line, cells[column.cell], column) for column in self.columns]
                if self.ends_at_text and self.layout.is_text(cells):
                    raise BadRow(
                        f"line {line}, {shown(text.strip())}, has text in place of numbers", line, True
                    )
                if self.by:
                    name = self._label(line, cells[self.by.cell], self.by)
                    codes.append(groups.setdefault(name, len(groups)))
                rows.append(row + [loose_value(cells[column.cell], column.mark) for column in watched])
        except BadRow as bad:
            error = bad
        table = np.array(rows, float).reshape(len(rows), len(self.columns) + len(watched)).T
        labels = Labels(list(groups), np.array(codes, np.int32)) if self.by else None
        yield self.chunk(block, table[: len(self.columns)], labels, list(table[len(self.columns) :]), passed)
        if error:
            raise error

    def chunk(
        self, block: Block, values: np.ndarray, labels: Labels | None, watched: list[np.ndarray], passed: int
    ) -> Chunk:
        def place(row: int) -> str:
            found = (n for n, text in block.lines() if (c := self._cells(n, text)) and self._is_wanted(c))
            line = block.line + row if values.shape[1] == block.size else next(islice(found, row, None))
            return f"{self.layout.noun} {line}"

        return Chunk(self.names, values, labels, dict(zip(self.watched, watched, strict=True)), place, passed)

    def check_end(self, lines: list[tuple[int, str]]) -> None:
        """Look in the last lines for trouble that need not show in the columns that were read."""
        rows = [(line, text, cells) for line, text in lines if (cells := self._cells(line, text))]
        rows = [row for row in rows if self._is_wanted(row[2])]
        for line, _, cells in rows if not self.where else ():
            refuse_summary(line, cells, self.layout)
        if rows:
            check_last_row(*rows[-1], self.layout, self.remarks)

    def _is_wanted(self, cells: list[str]) -> bool:
        return all(condition.accepts(label(cells[cell])) for cell, condition in self.where)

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
        if self.header and layout.is_header(cells):
            self.remarks.warn("header", f"Line {line} repeats the header. {NEW_RUN}")
            return None
        if not layout.has_width(cells):
            cause = "it is cut off" if len(cells) < self.needed else "a cell holds the delimiter"
            raise BadRow(
                f"line {line}, {shown(text.strip())}, has {len(cells)} field{'s' * (len(cells) != 1)} "
                f"where the table has {self.needed}: {cause}, or it is no row",
                line,
                True,
            )
        return cells

    def _value(self, line: int, cell: str, column: Column) -> float:
        if column.cell in self.spoiled:
            return math.nan
        if column.cell in self.undecided:
            if is_missing(cell) and (self.request.skip_missing or not is_not_finite(cell)):
                return math.nan
            self._decide(line, cell, column)
        if not column.numeric and column.empty:
            return math.nan
        value = spelled_value(cell, column.mark)
        if value is not None and math.isfinite(value):
            if column.mark == EITHER or ("." if column.mark == "," else ",") in cell:
                self._check_grouping(line, cell, column)
            return value
        if is_missing(cell) and self.request.skip_missing:
            return math.nan
        if column.logical and cell.lower() in TRUTHS:
            return TRUTHS[cell.lower()]
        fault = f"{self._place(line, column)}: {self._fault(cell, value, column)}"
        may_spoil = is_not_finite(cell) and not self.request.columns
        if may_spoil and self.remarks.spoil(self._titles[column.cell], fault, len(self.columns)):
            self.spoiled.add(column.cell)
            self.version += 1
            return math.nan
        is_text = not (is_value(cell) or _ACCOUNTING.fullmatch(cell)) and (column.numeric or column.logical)
        raise BadRow(fault, line, is_text)

    def _decide(self, line: int, cell: str, column: Column) -> None:
        self.undecided.remove(column.cell)
        self.version += 1
        column.numeric = is_number(cell) or is_not_finite(cell)
        if is_number(cell) and not self.request.skip_missing:
            place = self._place(self.layout.header.start, column)
            advice = self.remarks.advice(self._titles[column.cell])
            raise BadRow(
                f"{place}: the cells are blank down to a number on {self.layout.noun} {line}; {advice}", line
            )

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

    def _fault(self, cell: str, value: float | None, column: Column) -> str:
        if is_missing(cell):
            advice = self.remarks.advice(self._titles[column.cell])
            return f"the value is missing ({shown(cell) if cell else 'a blank cell'}); {advice}"
        if column.mark == DATE:
            return f"{shown(cell)} is not a date such as 2024-05-31 14:00:00, unlike its column"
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
        return f"{shown(cell)} is not a number{cut}"

    def _label(self, line: int, cell: str, column: Column) -> str | None:
        if (name := label(cell)) is None and not self.request.skip_missing:
            raise BadRow(f"{self._place(line, column)}: {self._fault(cell.strip(), None, column)}", line)
        return name

    def _place(self, line: int, column: Column) -> str:
        title = self._titles[column.cell]
        return f"{self.layout.noun} {line}, column {shown(title) if column.name else title}"


def _counts_rows(layout: Layout) -> bool:
    """Whether the first column rises in equal steps, as a time does under any name."""
    first = layout.columns[0]
    if len(layout.columns) < 2 or not first.numeric or len(layout.rows) < _LEAST_COUNT:
        return False
    values = [loose_value(row[first.cell], first.mark) for row in layout.rows[:_LEAST_COUNT]]
    steps = [after - before for before, after in pairwise(values)]
    return all(step > 0 and abs(step - steps[0]) <= 1e-3 * step for step in steps)
