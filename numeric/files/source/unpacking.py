"""A file's bytes: from a path or standard input, and unpacked if they are compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import stat
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ....core import BadData
from ..common.request import listed
from .scratch import Scratch

# Told how many bytes of the file as it is stored have been read, and of how many if that is known.
Progress = Callable[[int, int | None], None]

_SIGNATURE_BYTES = 128
_MAX_LAYERS = 3
# A frame of data, or a skippable frame such as pzstd begins with (RFC 8878, 3.1).
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_UNREADABLE = {
    b"CDF\x01": "a classic NetCDF file",
    b"CDF\x02": "a classic NetCDF file",
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or an encrypted one",
    b"%PDF-": "a PDF file",
    b"ARROW1": "a Feather file",
    b"SQLite format 3": "an SQLite database",
    b"MATLAB 5.0 MAT": "a MATLAB file",
}


class Source:
    """A binary stream whose first bytes, `signature`, are known before it is read. A pipe will do."""

    def __init__(
        self, file: Any, stack: ExitStack, stored: bool = False, progress: Progress | None = None
    ) -> None:
        self._file, self._stack, self._progress = file, stack, progress
        self._size = _regular_size(file) if stored else None
        self._done = 0
        self._copy: Any = None
        self.signature = self._unread = self._take(_SIGNATURE_BYTES)

    def read(self, size: int = -1) -> bytes:
        """`size` bytes, or fewer at the end only."""
        if size < 0:
            return b"".join(iter(lambda: self.read(1 << 20), b""))
        start, self._unread = self._unread[:size], self._unread[size:]
        return start + self._take(size - len(start))

    def peek(self, size: int) -> bytes:
        """The next bytes, which are still to be read."""
        self._unread += self._take(max(size - len(self._unread), 0))
        return self._unread[:size]

    def seekable_file(self) -> Any:
        """The same bytes with random access, from a temporary copy if they come through a pipe."""
        if self._size is not None:
            self._file.seek(0)
            return self._file
        if self._copy is None:
            scratch = self._stack.enter_context(Scratch())
            while data := self.read(1 << 20):
                scratch.append(data)
            self._copy = scratch.file
        self._copy.seek(0)
        return self._copy

    def report(self, fraction: float) -> None:
        """Tell of progress through a file that is not read from its start to its end."""
        if self._progress and self._size:
            self._progress(int(fraction * self._size), self._size)

    def _take(self, size: int) -> bytes:
        try:
            data = self._file.read(size)
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            if getattr(error, "errno", None):
                raise
            raise BadData(f"the compressed data are cut off or damaged ({error})") from None
        self._done += len(data)
        if self._progress:
            self._progress(self._done, self._size)
        return data


@contextmanager
def opened(path: str, progress: Progress | None = None) -> Iterator[Source]:
    """Open a path, or standard input for `-`. Compression is known by its signature, never by a name."""
    with ExitStack() as stack:
        if path == "-" and sys.stdin is None:
            raise BadData("it is closed")
        file = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        source = Source(file, stack, stored=True, progress=progress)
        for _ in range(_MAX_LAYERS):
            if (inner := _unpacked(source)) is None:
                break
            source = Source(stack.enter_context(inner), stack)
        for signature, kind in _UNREADABLE.items():
            if source.signature.startswith(signature):
                raise _unreadable(kind)
        yield source


def _unpacked(source: Any) -> Any:
    signature = source.signature
    if signature.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=source, mode="rb")
    if signature.startswith(b"BZh") and signature[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return bz2.BZ2File(source)
    if signature.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(source)
    if _ZSTD.match(signature):
        import pyarrow as pa

        return pa.CompressedInputStream(_Readable(source), "zstd")
    if signature.startswith(b"PK\x03\x04"):
        return _only_member(source.seekable_file())
    return None


def _only_member(file: Any) -> Any:
    """None for a workbook, which is read as an archive."""
    try:
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "xl/workbook.xml" in names:
            return None
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise _unreadable("an office document, but not an .xlsx workbook")
        if len(names) != 1:
            raise BadData(
                f"the archive holds {len(names)} files ({listed(names, 5)}): unpack it, and give one"
            )
        return archive.open(names[0])
    except (zipfile.BadZipFile, RuntimeError) as error:
        raise BadData(f"the archive cannot be opened ({error})") from None


class _Readable(io.RawIOBase):
    """A Source with the whole interface of a file, which PyArrow asks for."""

    def __init__(self, source: Source) -> None:
        self._source = source

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._source.read(size)


def _regular_size(file: Any) -> int | None:
    try:
        status = os.fstat(file.fileno())
        return status.st_size if stat.S_ISREG(status.st_mode) and file.tell() == 0 else None
    except OSError:
        return None


def _unreadable(kind: str) -> BadData:
    return BadData(f"this is {kind}: save its table as CSV, Parquet or .npy")
