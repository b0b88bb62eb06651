"""Text in any encoding, as UTF-8."""

import codecs
from collections.abc import Iterator
from itertools import chain

from ....core import BadData
from ..common.request import Remarks, Request

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(
        f"cp{page}"
        for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)
    ),
    *("cp850", "cp437", "cp866", "mac-roman"),
)
_HEAD_BYTES = 1 << 18
_TAIL_BYTES = 256


def as_utf8(pieces: Iterator[bytes], request: Request, remarks: Remarks) -> Iterator[bytes]:
    """Recode consecutive pieces of a file, which may be cut anywhere."""
    tail = b""
    for piece in _recoded(pieces, request, remarks):
        tail = (tail + piece[-_TAIL_BYTES:])[-_TAIL_BYTES:]
        yield piece
    remarks.open_end = tail.replace(b"\r", b"\n").rpartition(b"\n")[2]


def _recoded(pieces: Iterator[bytes], request: Request, remarks: Remarks) -> Iterator[bytes]:
    """Numbers are spelt alike in every Windows code page, so a wrong guess at the page spoils names only."""
    first = next(pieces, b"")
    encoding = request.encoding or _wide_encoding(first) or _code_page(first[:_HEAD_BYTES], request.names)
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")("strict" if encoding else "surrogateescape")
    line = 1
    for piece in chain([first], pieces, [b""]):
        if encoding is None and piece.isascii() and not decoder.getstate()[0]:
            yield piece
            continue
        try:
            text = decoder.decode(piece, final=not piece).replace("\ufeff", "")
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].decode(encoding or "utf-8", "replace").count("\n")
            raise BadData(f"line {line} is cut off or is not {encoding} text: give --encoding") from None
        line += text.count("\n")
        try:
            yield text.encode()
        except UnicodeEncodeError:
            remarks.note("encoding", "the text is not UTF-8, and is read as cp1252; --encoding names another")
            yield text.translate(_escapes_as_cp1252()).encode()


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit.
    even, odd = start[0:4096:2], start[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 20 * others.count(0) < len(others):
            return encoding
    return None


def _code_page(head: bytes, names: list[str]) -> str | None:
    """The code page in which the file holds the names that were asked for, if UTF-8 does not."""
    wanted = [name.strip().casefold() for name in names if not name.isascii()]
    for encoding in ("utf-8", *_CODE_PAGES) if wanted else ():
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(head).casefold()
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            break
        if all(name in text for name in wanted):
            return encoding
    return None


def _escapes_as_cp1252() -> dict[int, str]:
    return {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
