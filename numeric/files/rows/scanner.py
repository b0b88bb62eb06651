"""One compiled pass over a block of rows. It reads plain numbers, and notes where the other wanted cells lie."""

from typing import NamedTuple

import numpy as np

from ...compiling.compiler import compiled, helper
from ..layout.columns import DATE
from .date_scanner import read_date
from .nearest_double import byte, read_double, unsigned

SPACE, NEWLINE, _TAB, _QUOTE = b' \n\t"'
IGNORED = -1
_NO_MARK, _DATE = 256, ord(DATE)


class Format(NamedTuple):
    """For each cell of a row, `targets` has its row in the values, or IGNORED, and `marks` its decimal mark.

    Cells past these must be blank. A cell that is a label has a row of its own in `labels`, past the numbers.
    """

    delimiter: int
    targets: np.ndarray
    marks: np.ndarray
    labels: np.ndarray


@compiled
def scan(text: np.ndarray, form: Format, values: np.ndarray, odd: np.ndarray) -> tuple[int, int]:
    """Fill `values`, with NaN for a blank cell. Return the counts of rows and odd cells, or −1 if a row is odd.

    An odd cell is a label, or a wanted cell that is no plain number. A row of `odd` receives its start and end
    in the text, its place in the flat values, and the index of the first odd cell that is spelled the same.
    """
    rows, count = _rows(text, form, values, odd)
    slots = np.full(1 << int(np.log2(4 * count + 2)), -1, np.int32)
    _find_twins(text, odd[:count], slots)
    return rows, count


@helper
def _rows(text: np.ndarray, form: Format, values: np.ndarray, odd: np.ndarray) -> tuple[int, int]:
    delimiter, targets, marks, labels = form
    at = row = count = 0
    while at < len(text):
        cell, has_content, count_before = 0, False, count
        while True:
            start = at = _past_blanks(text, at, delimiter)
            target = targets[unsigned(cell)] if cell < len(targets) else IGNORED
            value = np.nan
            if target != IGNORED:
                value, at = _number_cell(text, start, delimiter, int(marks[unsigned(cell)]))
            is_blank = False
            if value != value:
                is_blank, at = _any_cell(text, start, delimiter)
                if at < 0 or (cell >= len(targets) and not is_blank):
                    return -1, 0
                if target != IGNORED and not is_blank:
                    count = _note(odd, count, start, at, target * values.shape[1] + row)
            if cell < len(labels) and labels[unsigned(cell)] != IGNORED:
                count = _note(odd, count, start, at, labels[unsigned(cell)] * values.shape[1] + row)
            if target != IGNORED:
                values[unsigned(target), unsigned(row)] = value
            has_content |= not is_blank
            cell += 1
            at = _past_blanks(text, at, delimiter)
            if byte(text, at) == NEWLINE:
                break
            at += delimiter != SPACE
        at += 1
        if has_content and cell < len(targets):
            return -1, 0
        if has_content:
            row += 1
        else:
            count = count_before
    return row, count


@helper
def _note(odd: np.ndarray, count: int, start: int, end: int, place: int) -> int:
    odd[count, 0], odd[count, 1], odd[count, 2] = start, end, place
    return count + 1


@helper
def _is_blank(character: int) -> bool:
    return (character == SPACE) | (character == _TAB)


@helper
def _past_blanks(text: np.ndarray, at: int, delimiter: int) -> int:
    while byte(text, at) == SPACE or (byte(text, at) == _TAB and delimiter != _TAB):
        at += 1
    return at


@helper
def _ends_cell(text: np.ndarray, at: int, delimiter: int) -> bool:
    if delimiter == SPACE and _is_blank(byte(text, at)):
        return True
    character = byte(text, _past_blanks(text, at, delimiter))
    return (character == delimiter) | (character == NEWLINE)


@helper
def _number_cell(text: np.ndarray, at: int, delimiter: int, mark: int) -> tuple[float, int]:
    """NaN unless the whole cell is a plain number or date, in quotes or not."""
    is_quoted = byte(text, at) == _QUOTE
    if mark == _DATE:
        value, at = read_date(text, at + is_quoted, is_quoted or delimiter != SPACE)
    else:
        value, at = read_double(text, at + is_quoted, mark if is_quoted or mark != delimiter else _NO_MARK)
    if is_quoted and byte(text, at) != _QUOTE:
        return np.nan, at
    return value if _ends_cell(text, at + is_quoted, delimiter) else np.nan, at + is_quoted


@helper
def _any_cell(text: np.ndarray, at: int, delimiter: int) -> tuple[bool, int]:
    """Whether the cell is blank, and its end. That is −1 after a stray quote or a control character."""
    is_quoted, is_blank = byte(text, at) == _QUOTE, True
    at += is_quoted
    if not is_quoted:
        # Most of a cell that is passed over needs only this test.
        start = at
        while byte(text, at) > SPACE and byte(text, at) != delimiter:
            at += 1
        is_blank = at == start
    while True:
        character = byte(text, at)
        if not is_quoted:
            if character in (delimiter, NEWLINE) or (delimiter == SPACE and character == _TAB):
                return is_blank, at
        elif character == _QUOTE:
            at += 1
            if byte(text, at) != _QUOTE:
                return is_blank, at if _ends_cell(text, at, delimiter) else -1
        if character < SPACE and character != _TAB:
            return False, -1
        is_blank &= _is_blank(character)
        at += 1


@helper
def _find_twins(text: np.ndarray, odd: np.ndarray, slots: np.ndarray) -> None:
    """`slots` is an empty hash table, whose size is a power of two."""
    for i in range(len(odd)):
        slot = 0
        for at in range(odd[i, 0], odd[i, 1]):
            slot = (slot + byte(text, at)) * 1_000_003
        slot &= len(slots) - 1
        while slots[slot] >= 0 and not _are_twins(text, odd, i, slots[slot]):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot] = i
        odd[i, 3] = slots[slot]


@helper
def _are_twins(text: np.ndarray, odd: np.ndarray, i: int, j: int) -> bool:
    length, differences = odd[i, 1] - odd[i, 0], 0
    if odd[j, 1] - odd[j, 0] != length:
        return False
    for k in range(length):
        differences |= byte(text, odd[i, 0] + k) ^ byte(text, odd[j, 0] + k)
    return differences == 0
