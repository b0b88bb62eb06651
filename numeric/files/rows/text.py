"""A table in a text file, block by block."""

import os
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ..common.request import Chunk, Remarks, Request
from ..layout.detection import Layout, find_layout
from ..source.blocks import Block, blocks
from ..source.unpacking import Source
from .careful import CarefulReader
from .comments import without_comments

if TYPE_CHECKING:
    from .fast import FastReader

# Less text than this is read sooner than the compiled scanner is loaded.
FAST_FROM_BYTES = 1 << 17
# A block that the fast reader declines is halved until it is this small.
CAREFUL_BYTES = 1 << 13
_THREADS = min(4, os.cpu_count() or 1)
_BYTES_AHEAD = 6 << 20
_LAST_LINES = 8


def read_text(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    rest = blocks(source, request, remarks)
    layout, taken = find_layout(rest, request, remarks)
    careful = CarefulReader(layout, request, remarks)
    last_lines = deque[tuple[int, str]](maxlen=_LAST_LINES)
    rows = _rows(chain((taken.pop(0) for _ in range(len(taken))), rest), layout, remarks, last_lines)
    done = 0
    for block in rows:
        if (done := done + len(block.data)) > FAST_FROM_BYTES:
            yield from _in_threads(chain([block], rows), careful)
        else:
            yield careful.read(block)
    careful.check_end(list(last_lines))


def _rows(
    blocks: Iterator[Block], layout: Layout, remarks: Remarks, last_lines: deque[tuple[int, str]]
) -> Iterator[Block]:
    """The blocks from the first row on, without comments."""
    for block in blocks:
        start, end = max(block.line, layout.header.start), block.line + block.size
        if layout.width == 1 and start < end and "blank" not in remarks.notes:
            _note_blank_line(block.part(start, end), remarks)
        block = without_comments(block, layout, remarks)
        if start < end:
            block = block.part(start, end)
            last_lines.extend(_last_lines(block))
            yield block


def _note_blank_line(block: Block, remarks: Remarks) -> None:
    """In a table of one column, a blank line between two rows may be a missing value."""
    ends = np.frombuffer(block.data.rstrip(), np.uint8) == ord("\n")
    if (twice := ends[:-1] & ends[1:]).any():
        line = block.line + np.count_nonzero(ends[: twice.argmax() + 1])
        remarks.note("blank", f"blank lines, such as line {line}, are passed over and not counted as missing")


def _in_threads(blocks: Iterator[Block], careful: CarefulReader) -> Iterator[Chunk]:
    """Parse a few blocks ahead, and hand them on in order."""
    from .fast import FastReader

    fast, ahead = FastReader(careful), deque()
    with ThreadPoolExecutor(_THREADS) as threads:
        for incoming in chain(blocks, [None]):
            if incoming:
                ahead.append((incoming, fast, threads.submit(fast.read, incoming)))
            while sum(len(block.data) for block, _, _ in ahead) > (_BYTES_AHEAD if incoming else 0):
                block, reader, future = ahead.popleft()
                if reader.undecided == careful.undecided and (chunk := future.result()):
                    yield chunk
                else:
                    fast = yield from _in_halves(block, careful, fast)


def _in_halves(
    block: Block, careful: CarefulReader, fast: "FastReader"
) -> Generator[Chunk, None, "FastReader"]:
    """Narrow down the odd rows of a block. Returns the fast reader that suits what they have shown."""
    if block.size > 1 and len(block.data) > CAREFUL_BYTES:
        for half in block.halves():
            if chunk := fast.read(half):
                yield chunk
            else:
                fast = yield from _in_halves(half, careful, fast)
        return fast
    yield careful.read(block)
    return fast if fast.undecided == careful.undecided else type(fast)(careful)


def _last_lines(block: Block) -> list[tuple[int, str]]:
    """The last few lines that hold more than separators."""
    found, end, line = [], len(block.data) - 1, block.line + block.size - 1
    while end > 0 and len(found) < _LAST_LINES:
        start = block.data.rfind(b"\n", 0, end) + 1
        if (text := block.data[start:end]).strip(b" \t,;"):
            found.append((line, text.decode()))
        end, line = start - 1, line - 1
    return found[::-1]
