"""Going back a little in a file that is read only once, as it takes to tell where a table ended."""

from bisect import bisect_right
from collections.abc import Iterator

from .blocks import Block

_BYTES_BEHIND = 1 << 16
_MOST_BYTES = 48 << 20


class Cursor:
    """Keeps each block that has been read, until it is told to forget it."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks, self._kept, self._bytes = blocks, list[Block](), 0

    def blocks(self, line: int) -> Iterator[Block]:
        """The file from this line on."""
        while True:
            if (at := self._index(line)) < len(self._kept):
                block = self._kept[at]
                yield block.part(max(line, block.line), block.end)
                line = block.end
            elif block := next(self._blocks, None):
                self._kept.append(block)
                self._bytes += len(block.data)
                while self._bytes > _MOST_BYTES:
                    self._bytes -= len(self._kept.pop(0).data)
            else:
                return

    def lines(self, line: int) -> Iterator[tuple[int, str]]:
        return (numbered for block in self.blocks(line) for numbered in block.lines())

    def lines_above(self, line: int | None) -> Iterator[tuple[int, str]]:
        """The lines that are still kept, upward from just above this one or from the last."""
        for block in self._kept[::-1]:
            if line is None or block.line < line:
                block = block.part(block.line, min(block.end, line or block.end))
                end = len(block.data) - 1
                for number in reversed(range(block.line, block.end)):
                    start = block.data.rfind(b"\n", 0, end) + 1
                    yield number, block.data[start:end].decode()
                    end = start - 1

    def forget(self, line: int) -> None:
        """Drop what is well above this line."""
        at, behind = self._index(line), 0
        while at and behind < _BYTES_BEHIND:
            at -= 1
            behind += len(self._kept[at].data)
        self._bytes -= sum(len(block.data) for block in self._kept[:at])
        del self._kept[:at]

    def _index(self, line: int) -> int:
        return bisect_right(self._kept, line, key=lambda block: block.end)
