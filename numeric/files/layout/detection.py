"""All that the first lines of a text file tell about its table."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ....core import TooLarge
from ..common.cells import TRUTHS, is_comment, is_integer, is_missing, is_value, number, split, without_remark
from ..common.request import Remarks, Request, shown
from ..source.blocks import Block
from .delimiters import Line, find_shape
from .header import Header, HeaderSearch

HEAD_BYTES = 1 << 18
MAX_PREAMBLE_BYTES = 32 << 20
_HEAD_LINES = 8
_RULE = re.compile(r"[\s|+:]*[-=_~]{3}[-=_~\s|+:]*")
_BLANK = re.compile(r'[\s,;|]*|(?:\s*""\s*[,;\t|])+\s*(?:""\s*)?')
# Signs besides # that mark comments, in a file that begins with such a line. "@ann,3" and "%CPU" do not.
_OTHER_COMMENT = re.compile(r"\s*(@(?!\w[^\s,;]*[,;\t])|[%!](?=[%!]*(?:\s|$))|//)")
_FENCE = "```"
_EVIDENCE = 50
_LEAST_COUNT = 10
RESTART = "restart"
# The mark of a column of numbers such as 1.234, in a file that may have decimal commas.
EITHER = "?"


@dataclass
class Column:
    """`cell` is the column's index in a row. `mark` is its decimal mark, or None if nothing shows which.

    A `logical` column holds true and false. It is not `numeric`, and so is read only if it is asked for.
    """

    name: str
    cell: int
    numeric: bool
    empty: bool
    mark: str | None
    logical: bool = False


@dataclass
class Layout:
    """Rows have `width` cells, of which those past the last column are blank. `rows` are the first ones."""

    delimiter: str
    width: int
    columns: list[Column]
    header: Header
    comment_marks: tuple[str, ...]
    rules: frozenset[str]
    rows: list[list[str]]


def find_layout(blocks: Iterator[Block], request: Request, remarks: Remarks) -> tuple[Layout, list[Block]]:
    """The layout, and the blocks that were taken to find it."""
    taken, head, marks = _head(blocks, request)
    comments = [line for line in head if is_comment(line[1], marks)]
    others = [line for line in head if not is_comment(line[1], marks)]
    lines = [(n, without_remark(text, request.comment)) for n, text in others if not _RULE.fullmatch(text)]
    if lines and (declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', lines[0][1])):
        request, lines = replace(request, delimiter=request.delimiter or declared[1]), lines[1:]
    shape = find_shape(lines, comments, request)
    header = HeaderSearch(lines, shape, request, remarks).find(comments)
    rows = [split(text, shape.delimiter) for line, text in lines if line >= header.start]
    rows = [row for row in rows if len(row) == shape.width and row != header.names] or shape.rows
    above = [line for line in lines if line[0] < header.start and line[0] != header.line]
    if above and "units" not in remarks.notes:
        (first, text), (last, _) = above[0], above[-1]
        span = f"line {first}, {shown(text.strip())}, is" if first == last else f"lines {first} to {last} are"
        remarks.note("above", f"{span} left out as text above the table")
    columns = _columns(header.names, rows, shape.delimiter, request.decimal, remarks)
    if request.by is None:
        _note_restart(columns[0], rows, remarks)
    rules = frozenset(text.strip() for line, text in others if line < header.start and _RULE.fullmatch(text))
    return Layout(shape.delimiter, shape.width, columns, header, marks, rules, rows), taken


def _head(blocks: Iterator[Block], request: Request) -> tuple[list[Block], list[Line], tuple[str, ...]]:
    """The blocks taken, their first lines that are not blank, and the comment marks in use."""
    taken: list[Block] = []
    head: list[Line] = []
    marks = [request.comment, _FENCE] if request.comment else [_FENCE]
    size = count = 0
    for block in blocks:
        taken.append(block)
        for line, text in block.lines():
            if _BLANK.fullmatch(text):
                continue
            head.append((line, text))
            other = count == 0 and request.comment and _OTHER_COMMENT.match(text)
            if other and other[1] not in marks:
                marks.append(other[1])
            if not is_comment(text, tuple(marks)):
                size, count = size + len(text) + 1, count + 1
            if size > HEAD_BYTES and count >= _HEAD_LINES and line > (request.header or 0) + _HEAD_LINES:
                return taken, head, tuple(marks)
        if sum(len(block.data) for block in taken) > MAX_PREAMBLE_BYTES:
            if count > 1 and not request.header:
                break
            raise TooLarge(
                f"no table begins within the limit of {MAX_PREAMBLE_BYTES >> 20} MiB: give --lines"
            )
    return taken, head, tuple(marks)


def _columns(
    names: list[str], rows: list[list[str]], delimiter: str, decimal: str | None, remarks: Remarks
) -> list[Column]:
    columns, doubts = [], {}
    for i, (name, cells) in enumerate(zip(names, zip(*rows, strict=True), strict=True)):
        present = [cell for cell in cells if not is_missing(cell)]
        sample = present[:: 1 + len(present) // 200]
        name = name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name
        numeric = 2 * sum(map(is_value, sample)) >= len(sample)
        mark, doubts[i] = (decimal, None) if decimal or not numeric else _decimal_mark(present)
        logical = 2 * sum(cell.lower() in TRUTHS for cell in sample) > len(sample)
        columns.append(Column(name, i, numeric, not present, mark, logical))
    _settle_by_other_columns(columns, doubts, remarks)
    if delimiter == ";":
        _doubt_points(columns, doubts, rows, remarks)
    return _without_margins(columns, rows, remarks)


def _note_restart(first: Column, rows: list[list[str]], remarks: Remarks) -> None:
    """A first column that counts up and starts again suggests several series, which would pass for one."""
    cells = [row[first.cell] for row in rows]
    if cells[0] not in cells[1:] or not all(map(is_integer, cells[: (again := cells.index(cells[0], 1))])):
        return
    counts = [(len(cell), cell) for cell in cells[:again]]
    if again >= _LEAST_COUNT and counts == sorted(counts) and cells[again + 1 : again + 2] == cells[1:2]:
        remarks.note(
            RESTART,
            f"the first column starts again after {again} rows: if several series are stacked, give --by, "
            "or --index for CODA output",
        )


def _without_margins(columns: list[Column], rows: list[list[str]], remarks: Remarks) -> list[Column]:
    """Blank cells under no name are no column, and nor are the row names that R and pandas write."""
    used = [column for column in columns if column.name or any(row[column.cell] for row in rows)]
    if not any(column.name for column in columns):
        return columns[: used[-1].cell + 1]
    first = used[0]
    names_rows = not first.numeric or all(is_integer(row[first.cell]) for row in rows)
    if names_rows and not first.name and all(column.name for column in used[1:]):
        remarks.note("row names", "the first cell of each row is taken as its name, and not as a column")
        return used[1:]
    return used


def _decimal_mark(cells: list[str]) -> tuple[str | None, str | None]:
    """The mark that a column's cells show, and if they show none, a cell that could have either."""
    votes, doubt = Counter[str](), None
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        marks = [mark for mark in ".," if number(cell, mark) is not None]
        if len(marks) == 2:
            doubt = doubt or cell
        elif marks:
            votes[marks[0]] += 1
            if votes.total() == _EVIDENCE:
                break
    return (votes.most_common(1)[0][0], None) if votes else (None, doubt)


def _settle_by_other_columns(columns: list[Column], doubts: dict[int, str | None], remarks: Remarks) -> None:
    """Where every column that shows its mark has a decimal comma, the others have one too."""
    if {column.mark for column in columns} != {",", None}:
        return
    for column in columns:
        doubt = doubts[column.cell]
        if column.mark is None:
            column.mark = EITHER if doubt and "." in doubt else ","
        if doubt and column.mark == ",":
            remarks.note("decimal", f"{shown(doubt)} is read with a decimal comma, which other columns have")


def _doubt_points(
    columns: list[Column], doubts: dict[int, str | None], rows: list[list[str]], remarks: Remarks
) -> None:
    """Semicolons go with decimal commas, so 1.234 may be a thousand and more, above all next to 987."""
    if any(column.mark == "." for column in columns):
        return
    for column in columns:
        if column.mark is None and "." in (doubt := doubts[column.cell] or ""):
            if any(is_integer(row[column.cell]) for row in rows):
                column.mark = EITHER
            else:
                remarks.note(
                    "point",
                    f"{shown(doubt)} is read with a decimal point; --decimal comma makes it thousands",
                )
