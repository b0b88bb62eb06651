"""Taking the comments out of a block."""

import re

from ....core import BadData
from ..common.cells import is_comment, is_number, is_value, split, without_remark
from ..common.request import NEW_RUN, Remarks, shown
from ..layout.detection import Layout
from ..layout.name_lists import has_keyword
from ..source.blocks import Block
from .last_rows import stop_above


def without_comments(block: Block, layout: Layout, remarks: Remarks) -> Block:
    """The block with its comments blanked. One that would pass for a row gets a note."""
    data = block.data
    for mark in layout.comment_marks:
        kept, done, line, counted = [], 0, block.line, 0
        # A search for one byte is several times faster than for more.
        while (at := data.find(mark.encode()[:1], done)) >= 0:
            start, end = data.rfind(b"\n", 0, at) + 1, data.index(b"\n", at)
            text = data[start:end].decode()
            kept.append(data[done:start])
            if is_comment(text, (mark,)):
                line, counted = line + data.count(b"\n", counted, start), start
                _examine(line, text, mark, layout, remarks)
            else:
                kept.append(_row_alone(text, mark, layout).encode())
            done = end
        if kept:
            data = b"".join([*kept, data[done:]])
    return block._replace(data=data)


def _row_alone(text: str, mark: str, layout: Layout) -> str:
    bare = without_remark(text, mark)
    # A cell of text such as "3 #Two" is no comment if the row needs what follows it.
    return text if len(split(bare, layout.delimiter)) < layout.width else bare


def _examine(line: int, text: str, mark: str, layout: Layout, remarks: Remarks) -> None:
    if "commented" not in remarks.notes and _is_like_a_row(text.lstrip().removeprefix(mark), layout):
        note = f"line {line} has the shape of a row, but is left out as a comment (see --comment)"
        remarks.note("commented", note)
    if (header := layout.header.comment) and line > layout.header.start:
        new, old = (re.findall(r"[^\s,;]+", comment.strip().lstrip("#%!@/")) for comment in (text, header))
        if new == old:
            remarks.warn("header", f"Line {line} repeats the header. {NEW_RUN}")
        elif sorted(new) == sorted(old) or (has_keyword(header) and new[:1] == old[:1]):
            raise BadData(f"line {line}, {shown(text)}, changes the columns: {stop_above(line)}")
        elif len(new) == len(old) and new[0] == old[0] and not any(map(is_number, new)):
            remarks.warn(
                "names", f"Line {line}, {shown(text)}, may name other columns. If so, {stop_above(line)}."
            )


def _is_like_a_row(text: str, layout: Layout) -> bool:
    cells = split(text, layout.delimiter)
    if len(cells) != layout.width:
        return False
    numeric = [cells[column.cell] for column in layout.columns if column.numeric]
    return any(map(is_number, numeric)) and all(map(is_value, numeric))
