"""Where a table begins, and which line above it names its columns."""

import re
from dataclasses import dataclass

from ....core import BadData
from ..common.cells import is_integer, is_missing, is_number, is_unit, is_value, split
from ..common.names import has_all
from ..common.request import BLANKS, NO_HEADER, WHOLE_LINE, Remarks, Request, shown
from .delimiters import Line, Shape
from .name_lists import comment_names, from_comments, readings

_DAMAGED_NUMBER = re.compile(r"[+-]?(?:\d*[.,]\d.*|\d[\d.,]*[eEdD]?[+-]?)|[-.?]")
_NO_NAME = re.compile(r"[+-]?[\d.,]+[\s;,].*|[^\w%]*")
# How far the header may be from the first sound row: if it holds the names asked for, and if none were.
_FAR, _NEAR = 200, 4


@dataclass
class Header:
    """`names` has one for each cell of a row. They stand on `line`, or in `comment`, or nowhere."""

    names: list[str]
    start: int
    line: int | None = None
    comment: str | None = None


class HeaderSearch:
    """Looks up from the first sound row. A line that may be a damaged row is never taken for a title.

    Methods take `at`, an index into `lines`, which are neither blank nor comments.
    """

    def __init__(self, lines: list[Line], shape: Shape, request: Request, remarks: Remarks) -> None:
        self.lines, self.shape, self.request, self.remarks = lines, shape, request, remarks
        self.columns = [[c for c in column if not is_missing(c)] for column in zip(*shape.rows, strict=True)]
        self.numeric = [i for i, c in enumerate(self.columns) if c and 2 * sum(map(is_number, c)) >= len(c)]

    def find(self, comments: list[Line]) -> Header:
        if self.request.header == NO_HEADER:
            return Header([""] * self.shape.width, self.lines[0][0])
        if self.request.header:
            return self._given(self.request.header, comments)
        first = self._first_row()
        searches = (self._by_request, self._below_details, self._numbering, self._just_above)
        at = next((at for search in searches if (at := search(first)) is not None), None)
        if at is not None and not self._is_title(at, comments):
            return self._below(self.lines[at], self._names(at) or [])
        while first and self._may_be_row(first - 1):
            first -= 1
        if first and at is None:
            self._refuse_misfit(first - 1)
        start = self.lines[first][0]
        above = [text for line, text in comments if line < start]
        names, comment = from_comments(above, self.shape, self.request.names)
        return Header(names, start, comment=comment)

    def _given(self, line: int, comments: list[Line]) -> Header:
        if text := dict(comments).get(line):
            names = comment_names(text, self.shape)
        elif text := dict(self.lines).get(line):
            names = self._names(self.lines.index((line, text)))
        else:
            raise BadData(f"--header {line}: that line is blank, or is not among the first lines")
        if not names:
            raise BadData(f"line {line}, {shown(text)}, does not name each of the {self.shape.width} columns")
        return self._below((line, text), names)

    def _is_title(self, at: int, comments: list[Line]) -> bool:
        """Whether a comment between a line and the rows is the better header."""
        end = self.lines[min(at + 1, len(self.lines) - 1)][0]
        between = [(line, text) for line, text in comments if self.lines[at][0] < line < end]
        names, comment = from_comments([text for _, text in between], self.shape, self.request.names)
        own = self._names(at) or []
        if comment is None or has_all(own, self.request.names):
            return False
        apart = between[0][0] > self.lines[at][0] + 1
        short = len(self._cells(at)) < self.shape.width and '"' not in self.lines[at][1]
        return has_all(names, self.request.names) or apart or short

    def _below(self, header: Line, names: list[str]) -> Header:
        """The table under a line of names, without a row of units."""
        at = next((at for at, (line, _) in enumerate(self.lines) if line > header[0]), None)
        if at is None:
            raise BadData(f"there are no rows below the names on line {header[0]}, {shown(header[1])}")
        if at + 1 < len(self.lines) and self._are_units(at):
            self.remarks.note("units", f"{self._quote(at)} is left out as a row of units")
            at += 1
        return Header(names, self.lines[at][0], header[0])

    def _first_row(self) -> int:
        """The first line as wide as the table with a value in each numeric column, or else with a number."""
        unsound = []
        for at in range(len(self.lines)):
            cells = self._cells(at)
            if len(cells) == self.shape.width and any(map(is_number, cells)):
                if all(is_value(cells[i]) for i in self.numeric):
                    return at
                unsound.append(at)
        return unsound[0]

    def _by_request(self, first: int) -> int | None:
        above = range(first - 1, max(first - _FAR, -1), -1) if self.request.names else ()
        return next((at for at in above if has_all(self._names(at), self.request.names)), None)

    def _below_details(self, first: int) -> int | None:
        """Details such as "Seed,42" pass for rows if the first column is text. The names then follow."""
        if 0 in self.numeric:
            return None
        for at in range(first + 1, min(first + _FAR, len(self.lines) - 1)):
            if not self._may_be_row(at) and (names := self._names(at)):
                apart = not self._touches_above(at) and not self._has_names_above(first)
                return at if apart or has_all(names, self.request.names) else None
        return None

    def _numbering(self, at: int) -> int | None:
        """The line 0,1,2 that pandas writes for columns without names."""
        cells = self._cells(at)
        names = cells[1:] if cells[0] == "" else cells
        counts = names == [str(i) for i in range(len(names))]
        counts &= self.shape.delimiter in (",", WHOLE_LINE)
        # Names such as 2023,2024 cannot be told from a first row.
        labels = len(set(names)) == len(names) > 1 and all(map(is_integer, names))
        if not (counts or labels) or self._has_names_above(at):
            return None
        integers = any(sum(map(is_integer, column)) > 1 for column in self.columns[-len(names) :])
        if counts and (cells[0] == "" or (len(names) > 2 and not integers)):
            self._note_as_names(at)
            return at
        if not integers:
            line = self.lines[at][0]
            self.remarks.note("header", f"{self._quote(at)} is read as data; --header {line} makes it names")
        return None

    def _just_above(self, first: int) -> int | None:
        """The best of the lines that stand together above the rows. The others are titles, or damage."""
        low = first - 1
        while low >= 0 and self._may_be_row(low):
            if self._has_numbers_as_names(low):
                self._note_as_names(low)
                return low
            low -= 1
        together = [low] if low >= 0 else []
        while together and len(together) < _NEAR and self._may_stand_between(together[-1]):
            together.append(together[-1] - 1)
        return max(filter(self._names, together), key=self._merit, default=None)

    def _may_stand_between(self, at: int) -> bool:
        """Prose too often has as many words as a table has columns, so the search stops at it."""
        cells = self._cells(at)
        prose = self.shape.delimiter == BLANKS and len(cells) > self.shape.width
        return self._touches_above(at) and not (prose and not any(map(is_number, cells)))

    def _merit(self, at: int) -> tuple[int, bool, bool, bool, int]:
        names = [name for name in self._names(at) or [] if name and not is_number(name)]
        terse = self.shape.delimiter != BLANKS and not any(" " in name for name in self._cells(at))
        # A blank corner over row names, as in ",x", marks the header, and a word above it is a title.
        corner = self.shape.has_row_names and self._cells(at)[0] == ""
        # Of two lines of terse names the upper is the header, so that the lower is examined as a row.
        return len(set(names)), not self._are_units(at), corner, terse, -at if terse else at

    def _refuse_misfit(self, at: int) -> None:
        """Too few or too many names for the rows: a cell may hold the delimiter, or be lacking."""
        names = [*filter(None, self._cells(at))]
        terse = not any(" " in name or is_number(name) for name in names)
        if self.shape.delimiter != BLANKS and len(names) > 1 and terse and self._touches_above(at + 1):
            line = self.lines[at + 1][0]
            raise BadData(
                f"{self._quote(at + 1)} has {len(self._cells(at + 1))} fields under {len(names)} names: "
                f"give --delimiter, or --lines {line}: to read the columns by position"
            )

    def _may_be_row(self, at: int) -> bool:
        cells = self._cells(at)
        values = [bool(cell) and (is_value(cell) or bool(_DAMAGED_NUMBER.fullmatch(cell))) for cell in cells]
        if self.shape.width == 1 and _NO_NAME.fullmatch(self.lines[at][1].strip()):
            return True
        if len(cells) != self.shape.width:
            return 2 * sum(values) > sum(map(bool, cells))
        return any(values[i] for i in self.numeric) or not any(cells[i] for i in self.numeric or [0])

    def _has_numbers_as_names(self, at: int) -> bool:
        """As in "depth,10,20", over columns of fractions and with no other names above."""
        cells = self._cells(at)
        if len(cells) != self.shape.width or self._has_names_above(at):
            return False
        numbered = [i for i in self.numeric if is_value(cells[i]) or _DAMAGED_NUMBER.fullmatch(cells[i])]
        whole = all(is_integer(cells[i]) and not all(map(is_integer, self.columns[i])) for i in numbered)
        return whole and 0 < len(numbered) < len(self.numeric)

    def _has_names_above(self, at: int) -> bool:
        return at > 0 and not self._may_be_row(at - 1) and self._names(at - 1) is not None

    def _are_units(self, at: int) -> bool:
        units = self.shape.fitted(self._cells(at))
        # A lone dash is as likely a missing value.
        return bool(units and all(map(is_unit, units)) and any(units)) and units != ["-"]

    def _names(self, at: int) -> list[str] | None:
        """A line as names, if it has the right number of them."""
        cells = self._cells(at)
        found = readings(self.lines[at][1], self.shape.delimiter)
        plausible = (names for names in found if names == cells or not any(map(is_number, names)))
        fitted = next(filter(None, map(self.shape.fitted, plausible)), None)
        named = len(cells) == self.shape.width - 1 and any(map(str.isalpha, self.lines[at][1]))
        if not fitted and named and self.shape.has_row_names:
            return ["", *cells]
        return fitted

    def _touches_above(self, at: int) -> bool:
        return at > 0 and self.lines[at - 1][0] == self.lines[at][0] - 1

    def _cells(self, at: int) -> list[str]:
        return split(self.lines[at][1], self.shape.delimiter)

    def _quote(self, at: int) -> str:
        return f"line {self.lines[at][0]}, {shown(self.lines[at][1].strip())},"

    def _note_as_names(self, at: int) -> None:
        self.remarks.note("header", f"{self._quote(at)} is read as names; --header none makes it data")
