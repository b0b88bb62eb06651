"""The tables of a text file, one after another. Each ends where its rows end."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from ....core import BadData
from ..common.cells import is_comment, split
from ..common.request import BLANKS, Chunk, Remarks, Request
from ..common.tables import read_chosen, rows_counted
from ..layout import lammps
from ..layout.columns import Layout, fit_to_request
from ..layout.delimiters import Line
from ..layout.detection import find_layout
from ..layout.line_kinds import BLANK, LEAST_ROWS, span
from ..layout.sequel import Damage, Footer, NextTable, Sequel, find_sequel
from ..source.blocks import Block, blocks
from ..source.cursor import Cursor
from ..source.unpacking import Source
from .careful import BadRow, CarefulReader
from .comments import Comments, row_alone
from .declared import first_draw
from .hints import complaint
from .threads import read_rows

_LAST_LINES = 8
_LOG_HEAD_BYTES = 1 << 16


def read_text(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    return read_chosen(text_tables(blocks(source, request, remarks), request, remarks), request, remarks)


def text_tables(blocks: Iterator[Block], request: Request, remarks: Remarks) -> Iterator["TextTable"]:
    cursor, start = _first_table(blocks, request)
    layout = None
    while start:
        # A line number names the header of the first table only.
        header = request.header if layout is None or not request.header else None
        own = replace(request, header=start.start if start.is_header and header is None else header)
        notes = Remarks()
        layout = find_layout(cursor.blocks(start.start), own, notes, layout)
        yield (table := TextTable(cursor, layout, request, remarks, notes))
        start = table.next


def _first_table(blocks: Iterator[Block], request: Request) -> tuple[Cursor, NextTable]:
    taken, head = [], b""
    for block in blocks if request.first_line == 1 and request.header is None else ():
        taken.append(block)
        if len(head := head + block.data[:_LOG_HEAD_BYTES]) >= _LOG_HEAD_BYTES:
            break
    blocks = chain(taken, blocks)
    if not lammps.is_log(head):
        return Cursor(blocks), NextTable(1)
    cursor = Cursor(lammps.with_a_line_a_step(blocks))
    header = lammps.next_header(cursor.lines(1))
    return cursor, NextTable(header, is_header=True) if header else NextTable(1)


class TextTable:
    """Once it has been read or skipped, `next` tells where another begins."""

    title = ""

    def __init__(
        self, cursor: Cursor, layout: Layout, request: Request, remarks: Remarks, notes: Remarks
    ) -> None:
        self.cursor, self.layout, self.request, self.remarks = cursor, layout, request, remarks
        self.names = [column.name for column in layout.columns]
        # LAMMPS and Grace often write several tables of equal standing.
        is_plain = not (self.names[0] == "Step" or "@" in layout.comment_marks)
        self.may_be_all = is_plain and not layout.ends_in_head
        self.may_be_preamble = is_plain and layout.ends_in_head
        self.next: NextTable | None = None
        self._notes, self._rows, self._last = notes.notes, 0, 0

    def extent(self) -> str:
        header = self.layout.header
        return f"lines {header.line or header.start} to {self._last}, {rows_counted(self._rows)}"

    def read(self) -> Iterator[Chunk]:
        layout, remarks, cursor = self.layout, self.remarks, self.cursor
        remarks.notes |= self._notes
        fit_to_request(layout, self.request)
        careful, comments = CarefulReader(layout, self.request, remarks), Comments(layout)
        start = first_draw(cursor, layout, self.request, remarks)
        # Comments between the header and the first row are looked at too.
        top = start if remarks.declared_warmup else min(start, layout.header.line or start)
        kept, bad = 0, None
        try:
            for line, chunk in read_rows(comments.removed(cursor.blocks(top), start), careful):
                kept += chunk.values.shape[1]
                self._rows += chunk.values.shape[1] + chunk.passed
                if chunk.values.size or chunk.passed:
                    cursor.forget(line)
                yield chunk
        except BadRow as error:
            bad = error
        stop = bad.line if bad else comments.new_columns
        last_rows = self._rows_above(stop)
        if bad:
            self._settle(bad)
        else:
            self._end_at_comment(stop)
        self._rows += remarks.declared_warmup
        comments.tell(remarks, self._last if stop else None)
        careful.check_end([row for row in last_rows if row[0] >= start])
        if self.request.table or not self.next:
            careful.selection.check_where(kept, remarks)

    def skip(self) -> None:
        """Count the rows. Damage to a table that is not read does no harm."""
        start = self.layout.header.start
        while True:
            comments = Comments(self.layout)
            stop = self._count_rows(comments.removed(self.cursor.blocks(start), start))
            self._rows_above(stop or comments.new_columns)
            if stop is None:
                return self._end_at_comment(comments.new_columns)
            if not isinstance(sequel := self._sequel(stop), Damage):
                self.next = sequel if isinstance(sequel, NextTable) else None
                return None
            start = stop + 1

    def _count_rows(self, blocks: Iterator[Block]) -> int | None:
        """Returns the first line that is no row."""
        layout, plain = self.layout, _plain_rows(self.layout)
        for block in blocks:
            self.cursor.forget(block.line)
            data, at, line = block.data, 0, block.line
            while True:
                start = plain.match(data, at).end()  # type: ignore[union-attr]
                count = data.count(b"\n", at, start)
                self._rows, line = self._rows + count, line + count
                if start == len(data):
                    break
                at = data.index(b"\n", start) + 1
                text = data[start : at - 1].decode()
                if self._is_content(text):
                    cells = split(text, layout.delimiter)
                    if layout.is_no_row(cells):
                        return line
                    self._rows += not layout.is_header(cells)
                line += 1
        return None

    def _settle(self, bad: BadRow) -> None:
        """The table ends at a line that is no row, or else that line is an error."""
        first = next(self._content(bad.line), None)
        if first is None or first[0] != bad.line:
            # The line holds only quotes or separators.
            raise bad
        cells = split(first[1], self.layout.delimiter)
        is_stop = self.layout.is_no_row(cells)
        # A spreadsheet pads a closing remark with blank cells, so that it looks like a row of gaps.
        is_remark = bad.line > self._last + 1 and " " in cells[0] and len(cells) > 1 and not any(cells[1:])
        if not (is_stop or is_remark or bad.may_be_no_row):
            raise bad
        sequel = self._sequel(bad.line)
        if is_stop and self._rows and isinstance(sequel, NextTable):
            self.next = sequel
        elif (is_stop or is_remark) and self._rows and isinstance(sequel, Footer):
            self.remarks.note("below", f"{span(first, sequel.last)} left out as text below the table")
        else:
            damage = (
                sequel if isinstance(sequel, Damage) else Damage(LEAST_ROWS * isinstance(sequel, NextTable))
            )
            raise BadData(complaint(bad, first[1], damage, self.layout, self.request))

    def _sequel(self, line: int) -> Sequel:
        open_end = self.remarks.open_end
        text = next(self._content(line))[1]
        is_unended = bool(open_end) and text.encode().endswith(open_end)
        return find_sequel(self._content(line), self.layout, self._last, is_unended)

    def _end_at_comment(self, line: int | None) -> None:
        if line and next(self._content(line), None):
            self.next = NextTable(line)

    def _rows_above(self, line: int | None) -> list[Line]:
        """The last few rows. This also notes the line of the last."""
        found = list(islice(self._bare(self.cursor.lines_above(line)), _LAST_LINES))
        self._last = found[0][0] if found else self._last
        return found[::-1]

    def _content(self, line: int) -> Iterator[Line]:
        return self._bare(self.cursor.lines(line))

    def _bare(self, lines: Iterator[Line]) -> Iterator[Line]:
        for line, text in lines:
            if self._is_content(text):
                for mark in self.layout.comment_marks:
                    text = row_alone(text, mark, self.layout) if mark in text else text
                yield line, text

    def _is_content(self, text: str) -> bool:
        layout = self.layout
        return not (
            BLANK.fullmatch(text) or is_comment(text, layout.comment_marks) or text.strip() in layout.rules
        )


def _plain_rows(layout: Layout) -> re.Pattern[bytes]:
    """Matches any number of lines that are surely rows, far sooner than they could be split."""
    gap = r"[ \t]++" if layout.delimiter == BLANKS else rf" *+{re.escape(layout.delimiter)} *+"
    cell = r"[-+]?+\d++\.?+\d*+(?:[eE][-+]?+\d++)?+"
    return re.compile(rf"(?: *+{cell}(?:{gap}{cell}){{{layout.width - 1}}} *+\n)*+".encode())
