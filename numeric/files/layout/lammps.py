"""The thermodynamic tables of a LAMMPS log. What lies between them echoes the input, and may look like anything."""

import re
from collections.abc import Iterator

from ....core import BadData
from ..common.cells import is_value
from .delimiters import Line

END_OF_RUN = "Loop time of "
_MEMORY = ("Per MPI rank memory allocation", "Memory usage per processor")
_START = re.compile(rf"^(?:LAMMPS \(\d|{'|'.join(_MEMORY)}|({END_OF_RUN}))".encode(), re.M)


def is_log(head: bytes) -> bool:
    """Whether a log's banner, or the start of a run, comes before the end of any run."""
    match = (b"LAMMPS (" in head or b" per processor" in head or b"Per MPI" in head) and _START.search(head)
    return bool(match and not match[1])


def next_header(lines: Iterator[Line]) -> int | None:
    """The next line of names that has a row below it. It follows the line on memory, or begins with Step."""
    header, after_memory = None, False
    for line, text in lines:
        words = text.split()
        if not words or text.startswith("WARNING"):
            continue
        if header and all(map(is_value, words)):
            return header
        if after_memory and text.startswith("---"):
            raise BadData(
                f"line {line}: this run has LAMMPS's multi or yaml style, which is no table: "
                "use thermo_style custom with thermo_modify line one"
            )
        header = line if after_memory or words[0] == "Step" else None
        after_memory = text.startswith(_MEMORY)
    return None
