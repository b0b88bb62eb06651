"""A table in a text file, block by block."""

from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from .blocks import Block, blocks
from .careful import CarefulReader
from .comments import without_comments
from .layout import find_layout
from .request import Chunk, Remarks, Request
from .source import Source

if TYPE_CHECKING:
    from .fast import FastReader

# Less text than this is read sooner than PyArrow is imported.
FAST_FROM_BYTES = 1 << 18
# A block that the fast reader declines is halved until it is this small.
CAREFUL_BYTES = 1 << 13
_LAST_LINES = 8


def read_text(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    rest = blocks(source, request, remarks)
    layout, taken = find_layout(rest, request, remarks)
    careful, fast = CarefulReader(layout, request, remarks), None
    last_lines = deque[tuple[int, str]](maxlen=_LAST_LINES)
    for block in chain((taken.pop(0) for _ in range(len(taken))), rest):
        block = without_comments(block, layout, remarks)
        if (end := block.line + block.size) <= layout.header.start:
            continue
        block = block.part(max(block.line, layout.header.start), end)
        if fast is None and len(block.data) > FAST_FROM_BYTES:
            from .fast import FastReader

            fast = FastReader(careful)
        yield from _chunks(block, careful, fast)
        last_lines.extend(_last_lines(block))
    careful.check_end(list(last_lines))


def _chunks(block: Block, careful: CarefulReader, fast: "FastReader | None") -> Iterator[Chunk]:
    if fast and (chunk := fast.read(block)):
        yield chunk
    elif fast and block.size > 1 and len(block.data) > CAREFUL_BYTES:
        for half in block.halves():
            yield from _chunks(half, careful, fast)
    else:
        yield careful.read(block)


def _last_lines(block: Block) -> list[tuple[int, str]]:
    """The last few lines that hold more than separators."""
    found, end, line = [], len(block.data) - 1, block.line + block.size - 1
    while end > 0 and len(found) < _LAST_LINES:
        start = block.data.rfind(b"\n", 0, end) + 1
        if (text := block.data[start:end]).strip(b" \t,;"):
            found.append((line, text.decode()))
        end, line = start - 1, line - 1
    return found[::-1]
