"""Users' files, as chunks of doubles in constant memory. Read chunks.py first.

Imports run one way: formats, rows, layout, source, common.
"""

from .chunks import file_name, load_index, read_chunks
from .common.request import Chunk, Remarks, Request
from .formats.coda import Variable

__all__ = ["Chunk", "Remarks", "Request", "Variable", "file_name", "load_index", "read_chunks"]
