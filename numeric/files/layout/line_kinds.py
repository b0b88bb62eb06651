"""What a line looks like by itself: a row of some table, a list of names, or prose."""

import re
from typing import NamedTuple

from ..common.cells import is_entry, is_number, is_value, split
from ..common.request import BLANKS, WHOLE_LINE, shown
from .columns import Layout
from .delimiters import Line
from .lammps import END_OF_RUN
from .name_lists import readings

BLANK = re.compile(r'[\s,;|]*|(?:\s*""\s*[,;\t|])+\s*(?:""\s*)?')
RULE = re.compile(r"[\s|+:]*[-=_~]{3}[-=_~\s|+:]*")
MESSAGE = re.compile(r"\W*(?:warning|warn|error|info|note|notice|debug)\b(?![,;\t|])", re.I)
_FAREWELL = re.compile(r"\W*(?:done|end|eof|finished|completed?)\W*", re.I)
_WORD = re.compile(r"[^\W\d_]{2,}")
_NUMBER_FIRST = re.compile(r'[\s"]*[-+−]?\.?\d')
# So many lines of numbers make a table. Settings such as "seed,42" come in several lines too.
LEAST_ROWS, _LEAST_ROWS_WITH_TEXT = 3, 10


class Pattern(NamedTuple):
    """How a line could be a row. It is `pure` if it has no text."""

    delimiter: str
    width: int
    pure: bool


def pattern(text: str) -> Pattern | None:
    mixed = None
    for delimiter in ("\t", ";", ",", "|", BLANKS):
        cells = split(text, delimiter) if delimiter == BLANKS or delimiter in text else []
        if any(map(is_number, cells)):
            if all(map(is_value, cells)):
                return Pattern(delimiter, len(cells), True)
            if delimiter != BLANKS:
                mixed = mixed or Pattern(delimiter, len(cells), False)
    return mixed


def is_closing(text: str) -> bool:
    """Whether a line is a program's own sign that a table ends: Grace's or LAMMPS's."""
    return text.startswith(END_OF_RUN) or text.strip() == "&"


def names_in(text: str, delimiter: str, width: int) -> list[str] | None:
    """A line as the names of so many columns."""
    if MESSAGE.match(text) or not any(map(str.isalpha, text)):
        return None
    for cells in readings(text, delimiter):
        names = [name for name in cells if name]
        are_words = len(set(names)) == len(names) and not any(is_number(n) or n.endswith(":") for n in names)
        if are_words and len(cells) == width and 2 * len(names) >= width and not text.rstrip().endswith("."):
            return names
    return None


def is_prose(text: str, layout: Layout, apart: bool) -> bool:
    """Whether a line that is no row is not a damaged one either. It is `apart` if a gap is above it."""
    if is_closing(text) or RULE.fullmatch(text) or MESSAGE.match(text) or _FAREWELL.fullmatch(text):
        return True
    cells = split(text, layout.delimiter)
    filled, words = [cell for cell in cells if cell], len(_WORD.findall(text))
    entries, is_spaced = sum(map(is_entry, filled)), layout.delimiter == BLANKS
    if not words or all(map(is_value, filled)) or 2 * entries > len(filled):
        return False
    is_wide = layout.width > 1 and layout.has_width(cells) and len(filled) > 1
    if _NUMBER_FIRST.match(text) or is_value(filled[0]):
        # As in "200 rows written".
        is_one_phrase = entries <= 1 if is_spaced else len(filled) == 1
        return is_one_phrase and not is_wide and words >= 2 - (apart and layout.delimiter != WHOLE_LINE)
    if is_wide:
        return layout.is_text(cells) and (is_spaced or apart or (", " in text and words > len(filled)))
    first = layout.value_cells[0] if layout.value_cells else 0
    if apart or (first == 0 and layout.width > 1):
        return True
    # Where a row begins with text, or is one cell, a word may be all that is left of it.
    return len(text.split()) > 1 and not (0 < first < len(cells) and is_number(cells[first]))


def rough_end(lines: list[Line], below: int) -> int:
    """The index at which the first table seems to end, before anything is known of it."""
    found, run, start = None, 0, 0
    for at, (line, text) in enumerate(lines):
        if line <= below:
            continue
        if at and is_closing(text):
            return at
        if found and run >= (LEAST_ROWS if found.pure else _LEAST_ROWS_WITH_TEXT):
            touches = lines[at - 1][0] == line - 1
            is_alike = not found.pure and text.count(found.delimiter) == found.width - 1
            if touches and (_NUMBER_FIRST.match(text) or (is_alike and re.search(r"\d", text))):
                continue
            if start and text == lines[start - 1][1]:
                continue
            ahead = {pattern(text) for _, text in lines[at : at + LEAST_ROWS]}
            if pattern(text) is None or (len(ahead) == 1 and found not in ahead):
                return at
        elif (own := pattern(text)) == found:
            run += 1
        else:
            is_named = own and (own.pure or (at and names_in(lines[at - 1][1], own.delimiter, own.width)))
            found, run, start = own if is_named else None, 1, at
            # Rows with text between blanks have no pattern, and a table that does not show soon never will.
            if at > 2000:
                break
    return len(lines)


def span(first: Line, last: int) -> str:
    """Some lines as the subject of a sentence, with its verb."""
    line, text = first
    return f"line {line}, {shown(text.strip())}, is" if line == last else f"lines {line} to {last} are"
