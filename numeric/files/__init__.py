"""Users' files, as chunks of doubles in constant memory, or as arrays. Read chunks.py first.

Imports run one way: these modules, then formats, rows, layout, source and common.
"""

from .arrays import Columns, FileNote, FileWarning, read
from .chunks import file_name, load_index, read_chunks
from .common.request import Chunk, Remarks, Request
from .formats.coda import Variable
from .options import make_request

__all__ = [
    "Chunk",
    "Columns",
    "FileNote",
    "FileWarning",
    "Remarks",
    "Request",
    "Variable",
    "file_name",
    "load_index",
    "make_request",
    "read",
    "read_chunks",
]
