"""A table's layout, and what its first rows show of each column: its type and its decimal mark."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from ..common.cells import TRUTHS, date_seconds, is_entry, is_integer, is_missing, is_value, label, number
from ..common.request import BLANKS, Remarks, Request, shown
from ..common.selection import conditions
from .header import Header

_EVIDENCE = 50
# The mark of a column of numbers such as 1.234, in a file that may have decimal commas.
EITHER = "?"
# The mark of a column of dates that is read as seconds.
DATE = "T"


@dataclass
class Column:
    """`cell` is the column's index in a row. `mark` is its decimal mark, or None if nothing shows which.

    A `logical` column holds true and false. Beside `numeric` ones, it is read only if it is asked for.
    """

    name: str
    cell: int
    numeric: bool
    empty: bool
    mark: str | None
    logical: bool = False


@dataclass
class Layout:
    """Rows have `width` cells, of which those past the last column are blank. `rows` are the first ones.

    `comments`, `titles` and `rules` stand above the rows. Messages call a line a `noun`.
    """

    delimiter: str
    width: int
    columns: list[Column]
    header: Header
    rows: list[list[str]]
    comment_marks: tuple[str, ...] = ()
    comments: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    rules: frozenset[str] = frozenset()
    ends_in_head: bool = False
    # In a Grace file, the number of the set that comes after this table.
    next_set: int = 0
    noun: str = "line"

    @cached_property
    def needed(self) -> int:
        """How many cells a row must have."""
        return self.columns[-1].cell + 1

    @cached_property
    def value_cells(self) -> list[int]:
        """The cells that hold observations in the first rows."""
        return [c.cell for c in self.columns if (c.numeric or c.logical) and not c.empty]

    def is_dated(self, column: int) -> bool:
        """Whether most of the column's first entries are dates."""
        cells = (row[self.columns[column].cell] for row in self.rows[:_EVIDENCE])
        found = [date_seconds(cell) is not None for cell in cells if not is_missing(cell)]
        return 2 * sum(found) > len(found)

    def has_width(self, cells: list[str]) -> bool:
        return len(cells) >= self.needed and all(map(is_missing, cells[self.needed :]))

    def is_text(self, cells: list[str]) -> bool:
        """Whether a line that is as wide as a row has words in place of its numbers."""
        first = cells[self.value_cells[0]] if self.value_cells else ""
        if first.isdigit() or is_value(first) or first.lower() in TRUTHS:
            return False
        entries = sum(is_entry(cells[i]) for i in self.value_cells)
        if self.delimiter == BLANKS:
            return 2 * entries < len(self.value_cells) or first.endswith(":")
        return not entries

    def is_no_row(self, cells: list[str]) -> bool:
        """Whether a line stops the rows, which a blank one or the header again does not."""
        if self.has_width(cells) and not self.is_text(cells):
            return False
        return any(cells) and not self.is_header(cells)

    def is_header(self, cells: list[str]) -> bool:
        return cells[: self.needed] == self.header.names[: self.needed] and not any(cells[self.needed :])


def fit_to_request(layout: Layout, request: Request) -> None:
    """In a long table, the rows of `--where` show what a column holds. And true and false will do for numbers."""
    columns = layout.columns
    where = conditions([column.name for column in columns], request, Remarks())
    cells = [(columns[one.column].cell, one) for one in where]
    rows = (
        [row for row in layout.rows if all(one.accepts(label(row[i])) for i, one in cells)] if where else []
    )
    for column in columns if rows else ():
        present = [row[column.cell] for row in rows if not is_missing(row[column.cell])]
        column.numeric, column.logical = _types(present)
        column.empty = not present
        column.mark = column.mark or request.decimal or _decimal_mark(present)[0]
    if not any(column.numeric and not column.empty for column in columns):
        for column in columns:
            column.numeric |= column.logical


def describe_columns(
    names: list[str], rows: list[list[str]], delimiter: str, decimal: str | None, remarks: Remarks
) -> list[Column]:
    columns, doubts = [], {}
    for i, (name, cells) in enumerate(zip(names, zip(*rows, strict=True), strict=True)):
        present = [cell for cell in cells if cell[-1:].isdigit() or not is_missing(cell)]
        name = name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name
        numeric, logical = _types(present)
        mark, doubts[i] = (decimal, None) if decimal or not numeric else _decimal_mark(present)
        columns.append(Column(name, i, numeric, not present, mark, logical))
    _settle_by_other_columns(columns, doubts, remarks)
    if delimiter == ";":
        _doubt_points(columns, doubts, rows, remarks)
    return columns


def _types(present: list[str]) -> tuple[bool, bool]:
    """Whether a column is numeric, and whether it is logical."""
    sample = present[:: 1 + len(present) // 200]
    numeric = 2 * sum(map(is_value, sample)) >= len(sample)
    return numeric, 2 * sum(cell.lower() in TRUTHS for cell in sample) > len(sample)


def without_margins(columns: list[Column], rows: list[list[str]], remarks: Remarks) -> list[Column]:
    """Blank cells under no name are no column, and nor are the row names that R and pandas write."""
    used = [column for column in columns if column.name or any(row[column.cell] for row in rows)]
    if not any(column.name for column in columns):
        return columns[: used[-1].cell + 1]
    first = used[0]
    names_rows = not first.numeric or all(is_integer(row[first.cell]) for row in rows)
    if names_rows and not first.name and all(column.name for column in used[1:]):
        remarks.note("row names", "the first cell of each row is taken as its name, and not as a column")
        return used[1:]
    return used


def _decimal_mark(cells: list[str]) -> tuple[str | None, str | None]:
    """The mark that a column's cells show, and if they show none, a cell that could have either."""
    votes, doubt = Counter[str](), None
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        marks = [mark for mark in ".," if number(cell, mark) is not None]
        if len(marks) == 2:
            doubt = doubt or cell
        elif marks:
            votes[marks[0]] += 1
            if votes.total() == _EVIDENCE:
                break
    return (votes.most_common(1)[0][0], None) if votes else (None, doubt)


def _settle_by_other_columns(columns: list[Column], doubts: dict[int, str | None], remarks: Remarks) -> None:
    """Where every column that shows its mark has a decimal comma, the others have one too."""
    if {column.mark for column in columns} != {",", None}:
        return
    for column in columns:
        doubt = doubts[column.cell]
        if column.mark is None:
            column.mark = EITHER if doubt and "." in doubt else ","
        if doubt and column.mark == ",":
            remarks.note("decimal", f"{shown(doubt)} is read with a decimal comma, which other columns have")


def _doubt_points(
    columns: list[Column], doubts: dict[int, str | None], rows: list[list[str]], remarks: Remarks
) -> None:
    """Semicolons go with decimal commas, so 1.234 may be a thousand and more, above all next to 987."""
    if any(column.mark == "." for column in columns):
        return
    for column in columns:
        if column.mark is None and "." in (doubt := doubts[column.cell] or ""):
            if any(is_integer(row[column.cell]) for row in rows):
                column.mark = EITHER
            else:
                remarks.note(
                    "point",
                    f"{shown(doubt)} is read with a decimal point; --decimal comma makes it thousands",
                )
