"""From a path to chunks of rows, by the reader that the file's content calls for."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...core import BadData, TooLarge
from .common.request import Chunk, Remarks, Request
from .formats.coda import Variable, read_index, unstack
from .formats.npy import read_npy
from .formats.parquet import read_parquet
from .rows.text import read_text
from .source.unpacking import Progress, opened


def read_chunks(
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
