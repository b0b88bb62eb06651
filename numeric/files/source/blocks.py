"""A text file as numbered blocks of whole lines, in UTF-8 with one kind of line end.

Whatever is taken out of a block leaves its line ends behind, so that line numbers stay those of the file.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core import BadData, TooLarge
from ..common.request import Remarks, Request
from .decoding import as_utf8
from .unpacking import Source

BLOCK_BYTES = 1 << 20
MAX_LINE_BYTES = 8 << 20
_MAX_CELL_LINES = 100
_OPEN_QUOTE = re.compile(rb'(?:^|[,;\t|]) *"(?:[^"]|"")*+$')


class Block(NamedTuple):
    """`size` whole lines, of which the first is number `line` of the file."""

    line: int
    size: int
    data: bytes

    @classmethod
    def of(cls, line: int, data: bytes) -> "Block":
        return cls(line, int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))), data)

    @property
    def end(self) -> int:
        """The number of the line after the last."""
        return self.line + self.size

    def lines(self) -> Iterator[tuple[int, str]]:
        return ((number, line[:-1].decode()) for number, line in enumerate(io.BytesIO(self.data), self.line))

    def part(self, start: int, stop: int) -> "Block":
        """The lines numbered from `start` to just before `stop`."""
        if stop - start == self.size:
            return self
        starts = np.append(0, np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord("\n")) + 1)
        return Block(start, stop - start, self.data[starts[start - self.line] : starts[stop - self.line]])

    def halves(self) -> tuple["Block", "Block"]:
        middle = len(self.data) // 2
        cut = self.data.rfind(b"\n", 0, middle) + 1 or self.data.find(b"\n", middle) + 1
        first = Block.of(self.line, self.data[:cut])
        return first, Block(self.line + first.size, self.size - first.size, self.data[cut:])


def blocks(source: Source, request: Request, remarks: Remarks) -> Iterator[Block]:
    pieces = as_utf8(iter(lambda: source.read(BLOCK_BYTES), b""), request, remarks)
    chosen = within(_whole_lines(_unix_line_ends(pieces)), request)
    return _with_cells_joined(map(_text_only, chosen), remarks)


def as_blocks(lines: Iterator[tuple[int, str]], first: int = 1) -> Iterator[Block]:
    """Blocks of lines that were made from another format. Their numbers rise, and may leave gaps."""
    end, size, texts = first, 0, []
    for line, text in lines:
        texts.append("\n" * (line - end) + text + "\n")
        end, size = max(line, end) + 1, size + len(texts[-1])
        if size >= BLOCK_BYTES:
            yield Block(first, end - first, "".join(texts).encode(errors="replace"))
            first, size, texts = end, 0, []
    if texts:
        yield Block(first, end - first, "".join(texts).encode(errors="replace"))


def _unix_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in filter(None, pieces):
        if after_return:
            piece = piece.removeprefix(b"\n")
        after_return = piece.endswith(b"\r")
        if b"\r" in piece:
            text = np.frombuffer(piece, np.uint8)
            if ((text[:-1] == ord("\r")) & (text[1:] != ord("\n"))).any():
                piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            else:
                # Much faster, and enough for a file from Windows.
                piece = piece.replace(b"\r", b"") + b"\n" * after_return
        yield piece


def _whole_lines(pieces: Iterator[bytes]) -> Iterator[Block]:
    line, rest = 1, b""
    for piece in pieces:
        cut = piece.rfind(b"\n") + 1
        if len(rest) + (piece.find(b"\n") if cut else len(piece)) > MAX_LINE_BYTES:
            raise TooLarge(f"line {line} is longer than the limit of {MAX_LINE_BYTES >> 20} MiB")
        if cut:
            block = Block.of(line, rest + memoryview(piece)[:cut])
            line, rest = line + block.size, b""
            yield block
        rest += piece[cut:]
    # DOS programs end a file with Ctrl-Z.
    if rest := rest.removesuffix(b"\x1a"):
        yield Block(line, 1, rest + b"\n")


def within(blocks: Iterator[Block], request: Request) -> Iterator[Block]:
    """The lines of `--lines`, and that of `--header` if it stands above them."""
    first, last, header = request.first_line, request.last_line, request.header
    for block in blocks:
        end = block.line + block.size
        if header and header < first and block.line <= header < end:
            yield block.part(header, header + 1)
        start, stop = max(block.line, first), end if last is None else min(end, last + 1)
        if start < stop:
            yield block.part(start, stop)
        if last is not None and end > last:
            return


def _text_only(block: Block) -> Block:
    if (at := block.data.find(b"\0")) >= 0:
        line = block.line + block.data.count(b"\n", 0, at)
        raise BadData(f"line {line} holds zero bytes: the file is binary or damaged, or needs --encoding")
    return block


def _with_cells_joined(blocks: Iterator[Block], remarks: Remarks) -> Iterator[Block]:
    """Put each row on one line, where a quoted cell holds line breaks."""
    held = None
    for block in blocks:
        if held and held.line + held.size == block.line:
            block = Block(held.line, held.size + block.size, held.data + block.data)
        elif held:
            yield held
        held = None
        if b'"' in block.data and _has_open_quote(block.data):
            block, held = _join_cells(block, remarks)
        if block.size:
            yield block
    if held:
        yield held


def _has_open_quote(data: bytes) -> bool:
    """Whether an odd number of quotes comes before some line end. They are counted 64 bytes at a time."""
    text = np.frombuffer(data + bytes(-len(data) % 64), np.uint8)
    quotes, ends = (np.packbits(text == sign, bitorder="little").view("<u8") for sign in b'"\n')
    for shift in (1, 2, 4, 8, 16, 32):
        quotes ^= quotes << shift
    # Each bit is now the parity up to its place in its word. Add that of the words before.
    quotes[1:] ^= -np.bitwise_xor.accumulate(quotes[:-1] >> 63)
    return bool((quotes & ends).any())


def _join_cells(block: Block, remarks: Remarks) -> tuple[Block, Block | None]:
    """The block with its rows joined, and apart from it a last row that the next block may complete."""
    lines = block.data.split(b"\n")[:-1]
    odd = [i for i, line in enumerate(lines) if line.count(b'"') % 2]
    done = len(lines)
    for start, end in zip(odd, [*odd[1:], None], strict=True):
        opening = lines[start]
        if opening.count(b'"') % 2 == 0 or opening.lstrip()[:1] in b"#@" or not _OPEN_QUOTE.search(opening):
            continue
        if end is None:
            if len(lines) - start < _MAX_CELL_LINES:
                done = start
        elif end - start < _MAX_CELL_LINES:
            lines[start : end + 1] = [b" ".join(lines[start : end + 1])] + [b""] * (end - start)
            span = f"lines {block.line + start} to {block.line + end}"
            remarks.note("joined", f"{span} are read as one row, since a quoted cell runs over them")
    whole, rest = (b"".join(line + b"\n" for line in part) for part in (lines[:done], lines[done:]))
    return Block(block.line, done, whole), Block(block.line + done, len(lines) - done, rest) if rest else None
