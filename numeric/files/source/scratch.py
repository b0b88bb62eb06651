"""A temporary file whose errors say where it is."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self


class Scratch:
    """Bytes are appended, and read back by their offset."""

    def __init__(self) -> None:
        with _naming_the_folder():
            self.file = tempfile.TemporaryFile()  # noqa: SIM115
        self.size = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Closing would try a failed write again.
        with suppress(OSError):
            self.file.close()

    def append(self, data: bytes | memoryview) -> None:
        with _naming_the_folder():
            self.file.seek(self.size)
            self.size += self.file.write(data)
            self.file.flush()

    def read(self, offset: int, size: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(size)


@contextmanager
def _naming_the_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        fault = f"the temporary folder {'is full' if is_full else 'cannot be used'} ({error.strerror})"
        raise OSError(error.errno, f"{fault}: set TMPDIR to a folder with room", tempfile.tempdir) from None
