"""All that the first lines of a text file tell about its table."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ....core import BadData, TooLarge
from ..common.cells import is_comment, is_number, split, without_remark
from ..common.request import Remarks, Request
from ..source.blocks import Block
from .columns import Layout, describe_columns, without_margins
from .delimiters import Line, find_shape
from .grace import is_label, legends, set_of
from .header import HeaderSearch
from .line_kinds import BLANK, RULE, is_closing, rough_end, span

HEAD_BYTES = 1 << 18
MAX_PREAMBLE_BYTES = 32 << 20
_HEAD_LINES = 8
# Signs that mark comments in a file that begins with such a line. "@ann,3", "%CPU" and "#1" do not.
_OTHER_COMMENT = re.compile(r"\s*(@(?!\w[^\s,;]*[,;\t])|[%!](?=[%!]*(?:\s|$))|#(?=[#!]*(?:\s|$))|//)")
_FENCE = "```"
_TRUTH = re.compile(r'(?<![^\s,;|"])(?:true|false)(?![^\s,;|"])', re.I)


def find_layout(
    blocks: Iterator[Block], request: Request, remarks: Remarks, earlier: Layout | None = None
) -> Layout:
    """The layout of the first table in these blocks, which may come after an `earlier` one."""
    head, marks = _head(blocks, request, earlier.comment_marks if earlier else ())
    comments = [line for line in head if is_comment(line[1], marks)]
    others = [line for line in head if not is_comment(line[1], marks)]
    rules = [line for line in others if RULE.fullmatch(line[1])]
    lines = [(n, _bare(text, request)) for n, text in others if not RULE.fullmatch(text)]
    if lines and (declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', lines[0][1])):
        request, lines = replace(request, delimiter=request.delimiter or declared[1]), lines[1:]

    def attempt(end: int) -> tuple[Layout, Remarks, int]:
        own = Remarks()
        layout, real_end = _layout(lines, end, comments, request, own)
        return layout, own, real_end

    # What follows the table must not be evidence about it, and only the layout shows where that begins.
    end = rough_end(lines, request.header or 0)
    try:
        layout, own, real_end = attempt(end)
    except BadData:
        if end == len(lines):
            raise
        layout, own, real_end = attempt(end := len(lines))
    if real_end != end:
        with suppress(BadData):
            layout, own, _ = attempt(real_end)
    remarks.notes |= own.notes
    layout.comment_marks, layout.ends_in_head = marks, real_end < len(lines)
    layout.rules = frozenset(text.strip() for line, text in rules if line < layout.header.start)
    layout.comments = [text for line, text in comments if line < layout.header.start]
    _inherit_names(layout, earlier)
    return layout


def _inherit_names(layout: Layout, earlier: Layout | None) -> None:
    """A table without names of its own has those of its set's legend, or those of the table before."""
    first_set = set_of(layout.comments, earlier.next_set if earlier else 0)
    layout.next_set = first_set + layout.width - 1
    if earlier is None or layout.header.line or layout.header.comment:
        return
    layout.comments = [text for text in earlier.comments if is_label(text)] + layout.comments
    names = legends(layout.comments, layout.rows, first_set)
    if names or earlier.width == layout.width:
        layout.header.names = names or earlier.header.names
        for column in layout.columns:
            column.name = layout.header.names[column.cell]


def _layout(
    lines: list[Line], end: int, comments: list[Line], request: Request, remarks: Remarks
) -> tuple[Layout, int]:
    """The layout that `lines[:end]` show, and the index of the first line that is no row of it."""
    evidence = _with_truths_as_numbers(lines[:end])
    if end < len(lines):
        comments = [line for line in comments if line[0] < lines[end][0]]
    shape = find_shape(evidence, comments, request)
    header = HeaderSearch(evidence, shape, request, remarks).find(comments)
    first = next(at for at, (line, _) in enumerate(lines) if line >= header.start)
    cells = [split(text, shape.delimiter) for _, text in lines[first:]]
    rows = [row for row in cells[: end - first] if len(row) == shape.width and row != header.names]
    above = [line for line in lines[:first] if line[0] != header.line]
    if above and "units" not in remarks.notes:
        remarks.note("above", f"{span(above[0], above[-1][0])} left out as text above the table")
    rows = rows or shape.rows
    columns = describe_columns(header.names, rows, shape.delimiter, request.decimal, remarks)
    layout = Layout(shape.delimiter, shape.width, without_margins(columns, rows, remarks), header, rows)
    layout.titles = [text for _, text in above[-3:]]
    stops = (at for at, row in enumerate(cells, first) if layout.is_no_row(row))
    real_end = next(stops, len(lines))
    return layout, real_end if real_end > first else end


def _with_truths_as_numbers(lines: list[Line]) -> list[Line]:
    """A table is found by its numbers, and may have none but true and false."""
    sample = [
        re.split(r'[\s,;|"]+', text) for _, text in lines[:: 1 + len(lines) // 50] if _TRUTH.search(text)
    ]
    if 2 * sum(not any(map(is_number, cells)) for cells in sample) < min(len(lines), 25):
        return lines
    return [(line, _TRUTH.sub("1.5", text)) for line, text in lines]


def _bare(text: str, request: Request) -> str:
    for mark in request.comments:
        text = without_remark(text, mark)
    return text


def _head(
    blocks: Iterator[Block], request: Request, inherited: tuple[str, ...]
) -> tuple[list[Line], tuple[str, ...]]:
    """The first lines that are not blank, and the comment marks in use."""
    head: list[Line] = []
    marks = inherited or (*request.comments, _FENCE)
    size = count = taken = 0
    for block in blocks:
        taken += len(block.data)
        for line, text in block.lines():
            if BLANK.fullmatch(text):
                continue
            head.append((line, text))
            other = count == 0 and request.comments and _OTHER_COMMENT.match(text)
            if other and other[1] not in marks:
                marks = (*marks, other[1])
            if not is_comment(text, marks):
                size, count = size + len(text) + 1, count + 1
            is_enough = size > HEAD_BYTES and count >= _HEAD_LINES
            if is_enough and line > (request.header or 0) + _HEAD_LINES:
                return head, marks
            if count > 1 and line > (request.header or 0) and is_closing(text):
                return head, marks
        if taken > MAX_PREAMBLE_BYTES:
            if count > 1 and not request.header:
                break
            raise TooLarge(
                f"no table begins within the limit of {MAX_PREAMBLE_BYTES >> 20} MiB: give --lines"
            )
    return head, marks
