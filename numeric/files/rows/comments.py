"""Taking the comments out of a table's blocks, and noting what they and its blank lines may mean."""

import re
from collections.abc import Iterator

import numpy as np

from ..common.cells import is_comment, is_number, is_value, split, without_remark
from ..common.request import NEW_RUN, Remarks, shown
from ..layout.columns import Layout
from ..layout.name_lists import has_keyword
from ..source.blocks import Block
from .last_rows import stop_above


class Comments:
    """Blocks are read ahead, and maybe past the table's end. So remarks wait here with their lines.

    `new_columns` is the line of a comment that names other columns, at which the blocks stop.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.new_columns: int | None = None
        self._remarks: dict[str, tuple[int, bool, str]] = {}

    def removed(self, blocks: Iterator[Block], start: int) -> Iterator[Block]:
        """The lines from `start` on, with their comments blanked."""
        for block in blocks:
            first = max(block.line, start)
            if self.layout.width == 1 and first < block.end and "blank" not in self._remarks:
                self._note_blank_line(block.part(first, block.end))
            block = self._blanked(block)
            if first < (end := self.new_columns or block.end):
                yield block.part(first, end)
            if self.new_columns:
                return

    def tell(self, remarks: Remarks, above: int | None) -> None:
        for kind, (line, is_warning, text) in self._remarks.items():
            if above is None or line < above:
                (remarks.warn if is_warning else remarks.note)(kind, text)

    def _blanked(self, block: Block) -> Block:
        data = block.data
        for mark in self.layout.comment_marks:
            kept, done, line, counted = [], 0, block.line, 0
            # A search for one byte is several times faster than for more, unless numbers hold it.
            sought = mark.encode() if mark[0].isalpha() else mark.encode()[:1]
            while (at := data.find(sought, done)) >= 0:
                start, end = data.rfind(b"\n", 0, at) + 1, data.index(b"\n", at)
                text = data[start:end].decode()
                kept.append(data[done:start])
                if is_comment(text, (mark,)):
                    line, counted = line + data.count(b"\n", counted, start), start
                    self._examine(line, text, mark)
                else:
                    kept.append(row_alone(text, mark, self.layout).encode())
                done = end
            if kept:
                data = b"".join([*kept, data[done:]])
        return block._replace(data=data)

    def _examine(self, line: int, text: str, mark: str) -> None:
        layout, remark = self.layout, self._remarks.setdefault
        if "commented" not in self._remarks and _is_like_a_row(text.lstrip().removeprefix(mark), layout):
            note = f"line {line} has the shape of a row, but is left out as a comment (see --comment)"
            remark("commented", (line, False, note))
        if (header := layout.header.comment) and line > layout.header.start:
            new, old = (re.findall(r"[^\s,;]+", one.strip().lstrip("#%!@/")) for one in (text, header))
            if new == old:
                remark("header", (line, True, f"Line {line} repeats the header. {NEW_RUN}"))
            elif sorted(new) == sorted(old) or (has_keyword(header) and new[:1] == old[:1]):
                self.new_columns = min(line, self.new_columns or line)
            elif len(new) == len(old) and new[0] == old[0] and not any(map(is_number, new)):
                warning = f"Line {line}, {shown(text)}, may name other columns. If so, {stop_above(line)}."
                remark("names", (line, True, warning))

    def _note_blank_line(self, block: Block) -> None:
        """In a table of one column, a blank line between two rows may be a missing value."""
        data = block.data
        # Pairs of bytes, at both offsets, clear most blocks without a copy.
        pairs = (np.frombuffer(data, np.uint16, (len(data) - start) // 2, start) for start in (0, 1))
        if len(data) < 2 or not any((each == 0x0A0A).any() for each in pairs):
            return
        ends = np.frombuffer(data.rstrip(), np.uint8) == ord("\n")
        if (twice := ends[:-1] & ends[1:]).any():
            line = block.line + int(np.count_nonzero(ends[: twice.argmax() + 1]))
            note = f"blank lines, such as line {line}, are passed over and not counted as missing"
            self._remarks["blank"] = line, False, note


def row_alone(text: str, mark: str, layout: Layout) -> str:
    bare = without_remark(text, mark)
    # A cell of text such as "3 #Two" is no comment if the row needs what follows it.
    return text if len(split(bare, layout.delimiter)) < layout.width else bare


def _is_like_a_row(text: str, layout: Layout) -> bool:
    cells = split(text, layout.delimiter)
    if len(cells) != layout.width:
        return False
    numeric = [cells[column.cell] for column in layout.columns if column.numeric]
    return any(map(is_number, numeric)) and all(map(is_value, numeric))
