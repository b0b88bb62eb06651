"""What the last rows of a table show: a row of totals, or a number that was cut off as it was written."""

import re

from ....core import BadData
from ..common.cells import is_entry, is_number, is_value
from ..common.request import Remarks, shown
from ..layout.columns import Layout

CUT_OFF = re.compile(r'[+-]?[\d.,]*\d[.,]?[eEdD][+-]?|[+-]|"[+-]?[\d.,]*')
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|sd):?", re.I)
_EXPONENT = re.compile(r"[eEdD][+-]?\d+$")
_FRACTION = re.compile(r"[.,]\d*")
# How many rows show that a column always has an exponent, and that it always has so many decimals.
_ROWS_FOR_EXPONENT, _ROWS_FOR_DECIMALS = 3, 50


def stop_above(line: int) -> str:
    return f"--lines :{line - 1} stops above it"


def refuse_summary(line: int, cells: list[str], layout: Layout) -> None:
    word = next(filter(None, cells), "")
    if _SUMMARY.fullmatch(word) and sum(word in row for row in layout.rows) < 2:
        raise BadData(f"line {line} begins with {shown(word)}, so it is no observation: {stop_above(line)}")


def check_last_row(line: int, text: str, cells: list[str], layout: Layout, remarks: Remarks) -> None:
    """A closing line such as "Elapsed 3.2" passes for a row if its first column is not read."""
    if (
        layout.value_cells[:1] == [0]
        and cells[0].isalpha()
        and not (is_value(cells[0]) or is_entry(cells[0]))
    ):
        remarks.warn(
            "last", f"Line {line}, {shown(text.strip())}, may be a footer. If so, {stop_above(line)}."
        )
    _check_last_cell(line, text, cells, layout, remarks)


def _check_last_cell(line: int, text: str, cells: list[str], layout: Layout, remarks: Remarks) -> None:
    """A cell that is cut off may still be a number. Then it has no line end, and is shorter than the others."""
    column = layout.columns[-1]
    cell = cells[column.cell]
    if not column.numeric or column.empty:
        return
    if CUT_OFF.fullmatch(cell):
        raise BadData(f"line {line} is cut off at {shown(cell)}: {stop_above(line)}")
    unended = remarks.open_end and text.encode().endswith(remarks.open_end)
    if not (unended and text.endswith(cell) and is_number(cell)):
        return
    others = [row[column.cell] for row in layout.rows if row != cells and is_number(row[column.cell])]
    # Unlike 0.0001 after 9e-05, what is left of a number begins as the others do.
    alike = _beginning(cell) in map(_beginning, others)
    if alike and len(others) >= _ROWS_FOR_EXPONENT and _is_shorter(_EXPONENT, cell, others):
        raise BadData(
            f"line {line} is cut off at {shown(cell)}, in a column of numbers such as {shown(others[0])}: "
            f"{stop_above(line)}, or end the line if it is whole"
        )
    if len(others) >= _ROWS_FOR_DECIMALS and _is_shorter(_FRACTION, cell, others):
        remarks.warn(
            "cut off",
            f"Line {line} may be cut off: it has no line end, and {shown(cell)} has fewer decimals than "
            f"the numbers above. If so, {stop_above(line)}.",
        )


def _beginning(number: str) -> str:
    return re.sub("[1-9]", "1", re.split("[.,eEdD]", number.lstrip("+-"))[0])


def _is_shorter(part: re.Pattern[str], cell: str, others: list[str]) -> bool:
    def length(number: str) -> int:
        # Some programs write no plus sign in an exponent.
        return len(re.sub("[+-]", "", match[0])) if (match := part.search(number)) else 0

    own = length(cell)
    return all(own < length(other) for other in others)
