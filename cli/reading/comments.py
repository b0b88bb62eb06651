"""Taking the comments out of a block."""

import re

from ...core import BadData
from .blocks import Block
from .cells import is_comment, is_number, split, without_remark
from .headings import has_keyword
from .layout import Layout
from .request import Remarks, shown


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
    if "commented" not in remarks.notes:
        cells = split(text.lstrip().removeprefix(mark), layout.delimiter)
        if len(cells) == layout.width and list(map(is_number, cells)) == list(map(is_number, layout.rows[0])):
            note = f"line {line} has the shape of a row, but is left out as a comment (see --comment)"
            remarks.note("commented", note)
    if (header := layout.header.comment) and line > layout.header.start:
        new, old = re.findall(r"[^\s,;]+", text), re.findall(r"[^\s,;]+", header)
        if new != old and (sorted(new) == sorted(old) or (has_keyword(header) and new[:2] == old[:2])):
            raise BadData(
                f"line {line}, {shown(text)}, changes the columns: --lines :{line - 1} stops above it"
            )
