"""Users' files, as chunks of doubles in constant memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...core import BadData, TooLarge
from .binary import read_npy, read_parquet
from .coda import Variable, read_index, unstack
from .request import Chunk, Remarks, Request
from .source import Progress, opened
from .text import read_text

__all__ = ["Chunk", "Remarks", "Request", "Variable", "file_name", "load_index", "read"]


def read(
    path: str,
    request: Request,
    remarks: Remarks,
    index: list[Variable] | None = None,
    progress: Progress | None = None,
) -> Iterator[Chunk]:
    """The requested columns of a file, or of standard input for `-`. Its content decides the format."""
    with _naming(path), opened(path, progress) as source:
        if source.signature.startswith(b"\x93NUMPY"):
            reader = read_npy
        elif source.signature.startswith(b"PAR1\x15"):
            reader = read_parquet
        else:
            reader = read_text
        if index:
            yield from unstack(
                reader(source, replace(request, columns=("#2",)), remarks), index, request, remarks
            )
        else:
            yield from reader(source, request, remarks)


def load_index(path: str, request: Request) -> list[Variable]:
    with _naming(path), opened(path) as source:
        return read_index(source, request, Remarks())


def file_name(path: str) -> str:
    return "standard input" if path == "-" else path


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except (BadData, TooLarge) as error:
        raise type(error)(f"{file_name(path)}: {error}") from None
