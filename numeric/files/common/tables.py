"""Which table to read, in a file that may hold several."""

from collections.abc import Iterator
from typing import Protocol

from ....core import BadData
from .names import has_all, locate
from .request import Chunk, Remarks, Request, listed, position, shown

_LISTED = 12


class Table(Protocol):
    """It is either read or skipped, before the next one is asked for.

    `title` is the name of its sheet. A table without `names` has no numbers. If it `may_be_all`, nothing
    shows that the file goes on after it. If it `may_be_preamble`, such as a few lines of settings, it is
    passed over for lacking the columns that were asked for.
    """

    title: str
    names: list[str]
    may_be_all: bool
    may_be_preamble: bool

    def read(self) -> Iterator[Chunk]: ...

    def skip(self) -> None: ...

    def extent(self) -> str:
        """Where it stands and how large it is, once it has been read or skipped."""
        ...


def read_chosen(tables: Iterator[Table], request: Request, remarks: Remarks) -> Iterator[Chunk]:
    """The table of `--table`, or else the only one."""
    listing: list[str] = []
    count, candidates, was_read, first_names = 0, 0, False, []
    for count, table in enumerate(tables, 1):
        if request.table is not None and _is_meant(request.table, count, table):
            yield from table.read()
            return
        first_names = first_names or table.names
        has_names = not request.names or has_all(table.names, request.names)
        is_candidate = bool(table.names) and bool(has_names or candidates or not table.may_be_preamble)
        candidates += is_candidate
        if request.table is None and is_candidate and candidates == 1 and (has_names or table.may_be_all):
            if listing:
                remarks.note("table", f"table {count} is read, and not {'; '.join(listing)}")
            yield from table.read()
            was_read = True
        else:
            table.skip()
        # The first few tables, and the last.
        listing[_LISTED:] = []
        listing.append(_described(count, table))
    if count > _LISTED + 1:
        listing.insert(_LISTED, "...")
    tables_are = f"there {'is 1 table' if count == 1 else f'are {count} tables'}"
    if request.table is not None:
        raise BadData(f"--table {request.table}: {tables_are}: {'; '.join(listing)}")
    if was_read and candidates == 1:
        return
    if not first_names:
        raise BadData("there are no rows of numbers")
    for name in request.names if count == 1 or candidates == 1 else ():
        if not has_all(first_names, [name]):
            locate(name, first_names, remarks)
    raise BadData(f"{tables_are}, so choose one with --table K: {'; '.join(listing)}")


def _is_meant(wanted: str, number: int, table: Table) -> bool:
    # A sheet may be named 2024.
    return position(wanted) == number or (
        wanted.casefold() == table.title.strip().casefold() and not 0 < (position(wanted) or 0) < 100
    )


def _described(number: int, table: Table) -> str:
    title = f"sheet {shown(table.title)}, " if table.title else ""
    names = f" ({listed([name for name in table.names if name], 6)})" if any(table.names) else ""
    return f"table {number}: {title}{table.extent()}{names}"


def rows_counted(count: int) -> str:
    return f"{count} row{'s' * (count != 1)}"
