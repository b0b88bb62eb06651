"""From a path to chunks of rows, by the reader that the file's content calls for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...core import BadData, BadParameter, TooLarge
from .cautions import with_cautions
from .common.request import Chunk, Remarks, Request, position
from .formats.coda import Variable, read_index, unstack
from .formats.json_table import holds_json, read_json
from .formats.netcdf import read_netcdf
from .formats.npy import read_npy
from .formats.parquet import read_parquet
from .formats.xlsx import read_xlsx
from .rows.text import read_text
from .source.unpacking import Progress, Source, opened

Reader = Callable[[Source, Request, Remarks], Iterator[Chunk]]

_SIGNATURES: dict[bytes, Reader] = {
    b"\x93NUMPY": read_npy,
    b"PAR1\x15": read_parquet,
    b"\x89HDF": read_netcdf,
    # Any other zip archive has been unpacked.
    b"PK\x03\x04": read_xlsx,
}


def read_chunks(
    path: str,
    request: Request,
    remarks: Remarks,
    index: list[Variable] | None = None,
    progress: Progress | None = None,
) -> Iterator[Chunk]:
    """The requested columns of a file, or of standard input for `-`. The remarks are whole at the end."""
    with _naming(path), opened(path, progress) as source:
        reader = _reader(source, request)
        if reader in (read_npy, read_parquet, read_json) and position(request.table or "1") != 1:
            raise BadData(f"--table {request.table}: there is only 1 table")
        if index:
            values = reader(source, replace(request, columns=("#2",), weights=None, time=None), remarks)
            yield from unstack(values, index, request, remarks)
        else:
            yield from with_cautions(reader(source, request, remarks), request, remarks)


def _reader(source: Source, request: Request) -> Reader:
    for signature, reader in _SIGNATURES.items():
        if source.signature.startswith(signature):
            return reader
    return read_json if holds_json(source, request) else read_text


def load_index(path: str, request: Request) -> list[Variable]:
    if request.by is not None:
        raise BadParameter("--by does not go with --index: give each CODA chain as a file of its own")
    if request.where:
        raise BadParameter("--where does not go with --index: choose variables with --column")
    with _naming(path), opened(path) as source:
        return read_index(source, request, Remarks())


def file_name(path: str) -> str:
    return "standard input" if path == "-" else path


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except (BadData, TooLarge) as error:
        kind = TooLarge if isinstance(error, TooLarge) else BadData
        raise kind(f"{file_name(path)}: {error}") from None
