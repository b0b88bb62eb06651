"""Blocks of rows as chunks: by the fast reader in threads where it can, and else by the careful one."""

import os
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TYPE_CHECKING

from ..common.request import Chunk
from ..source.blocks import Block
from .careful import CarefulReader

if TYPE_CHECKING:
    from .fast import FastReader

# Less text than this is read sooner than the compiled scanner is loaded.
FAST_FROM_BYTES = 1 << 17
# A block that the fast reader declines is halved until it is this small.
CAREFUL_BYTES = 1 << 13
_THREADS = min(4, os.cpu_count() or 1)
_BYTES_AHEAD = 6 << 20

# A chunk, with the line at which its block begins.
Placed = tuple[int, Chunk]


def read_rows(blocks: Iterator[Block], careful: CarefulReader) -> Iterator[Placed]:
    done = 0
    for block in blocks:
        if (done := done + len(block.data)) > FAST_FROM_BYTES:
            for line, chunk in _in_threads(chain([block], blocks), careful):
                for (_, condition), names in zip(careful.where, chunk.tested, strict=False):
                    condition.saw(names)
                yield line, chunk
        else:
            yield from ((block.line, chunk) for chunk in careful.read(block))


def _in_threads(blocks: Iterator[Block], careful: CarefulReader) -> Iterator[Placed]:
    """Parse a few blocks ahead, and hand them on in order."""
    from .fast import FastReader

    fast, ahead = FastReader(careful), deque()
    with ThreadPoolExecutor(_THREADS) as threads:
        for incoming in chain(blocks, [None]):
            if incoming:
                ahead.append((incoming, fast, threads.submit(fast.read, incoming)))
            while sum(len(block.data) for block, _, _ in ahead) > (_BYTES_AHEAD if incoming else 0):
                block, reader, future = ahead.popleft()
                if reader.version == careful.version and (chunk := future.result()):
                    yield block.line, chunk
                else:
                    fast = yield from _in_halves(block, careful, fast)


def _in_halves(
    block: Block, careful: CarefulReader, fast: "FastReader"
) -> Generator[Placed, None, "FastReader"]:
    """Narrow down the odd rows of a block. Returns the fast reader that suits what they have shown."""
    if block.size > 1 and len(block.data) > CAREFUL_BYTES:
        for half in block.halves():
            if chunk := fast.read(half):
                yield half.line, chunk
            else:
                fast = yield from _in_halves(half, careful, fast)
        return fast
    yield from ((block.line, chunk) for chunk in careful.read(block))
    return fast if fast.version == careful.version else type(fast)(careful)
