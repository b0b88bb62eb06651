"""Passing over the first rows of a table, where the file says that they are no draws."""

from ....core import BadData
from ..common.cells import is_comment
from ..common.request import Remarks, Request
from ..common.tables import rows_counted
from ..layout.cmdstan import END_OF_WARMUP, declared_rows
from ..layout.columns import Layout
from ..source.cursor import Cursor


def first_draw(cursor: Cursor, layout: Layout, request: Request, remarks: Remarks) -> int:
    """The line to read from. A count or a percentage in `--warmup` overrides the file."""
    declared = declared_rows(layout.comments, layout.header.names)
    if declared is None:
        return layout.header.start
    if request.warmup not in (None, "auto"):
        remarks.note(
            "declared",
            f"the file begins with {declared.meaning} ({rows_counted(declared.rows)}), "
            "but --warmup overrides that, and counts from the first row",
        )
        return layout.header.start
    count, limit = 0, declared.rows
    for line, text in cursor.lines(layout.header.start):
        if is_comment(text, layout.comment_marks):
            limit = count if END_OF_WARMUP in text else limit
        elif text.strip(" \t,;"):
            if count == limit:
                rows = "row is" if count == 1 else f"{count} rows are"
                remarks.note(
                    "declared", f"the first {rows} left out as {declared.meaning}; --warmup 0 keeps all"
                )
                remarks.declared_warmup = count
                return line
            count += 1
            if count % 1000 == 0:
                cursor.forget(line)
    raise BadData(f"there are no draws, only {declared.meaning} ({rows_counted(count)}): --warmup 0 reads it")
