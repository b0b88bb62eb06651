"""Excel workbooks. Each sheet is read as the text that it would be saved as, with a line for each row."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from ....core import BadData
from ..common.cells import joined
from ..common.request import Chunk, Remarks, Request, shown
from ..common.tables import Table, read_chosen
from ..layout.delimiters import NoTable
from ..rows.text import TextTable, text_tables
from ..source.blocks import as_blocks, within
from ..source.unpacking import Source

# A sheet's own record of its size is often wrong, so its first rows give its width.
_ROWS_FOR_WIDTH = 1000


def read_xlsx(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    try:
        import openpyxl
    except ImportError:
        raise BadData("this is an Excel workbook, which needs openpyxl: pip install openpyxl") from None
    stored = source.seekable_file()
    with _parsing():
        book = openpyxl.load_workbook(stored, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        yield from read_chosen(_tables(book, replace(request, delimiter="\t"), remarks), request, remarks)


def _tables(book: Any, request: Request, remarks: Remarks) -> Iterator[Table]:
    for sheet in book.worksheets:
        try:
            for table in text_tables(within(as_blocks(_lines(sheet)), request), request, remarks):
                yield _Sheet(sheet.title, table)
        except NoTable:
            yield _Sheet(sheet.title, None)


class _Sheet:
    may_be_all = may_be_preamble = False

    def __init__(self, title: str, table: TextTable | None) -> None:
        self.title, self.names, self._table = title, table.names if table else [], table

    def read(self) -> Iterator[Chunk]:
        if self._table is None:
            raise BadData(f"sheet {shown(self.title)} has no rows of numbers")
        try:
            yield from self._table.read()
        except BadData as error:
            raise BadData(f"sheet {shown(self.title)}: {error}") from None

    def skip(self) -> None:
        if self._table:
            self._table.skip()

    def extent(self) -> str:
        return self._table.extent() if self._table else "no numbers"


def _lines(sheet: Any) -> Iterator[tuple[int, str]]:
    rows = _rows(sheet)
    head = list(islice(rows, _ROWS_FOR_WIDTH))
    width = max((len(cells) for _, cells in head), default=0)
    return ((line, joined(cells + [""] * (width - len(cells)))) for line, cells in chain(head, rows))


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, without their blank ends."""
    sheet.reset_dimensions()
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    while True:
        with _parsing():
            batch = list(islice(rows, 100))
        if not batch:
            return
        for line, row in batch:
            cells = ["" if value is None else str(value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells


@contextmanager
def _parsing() -> Iterator[None]:
    """openpyxl warns of styles that it drops, and has no error of its own for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise BadData(f"the workbook cannot be read ({str(error)[:200]})") from None
