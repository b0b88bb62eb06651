"""What follows a line that is no row: a footer, another table, or more rows of the same table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from ..common.cells import TRUTHS, is_entry, is_unit, is_value, split
from ..common.request import BLANKS, WHOLE_LINE
from .columns import Layout
from .delimiters import Line
from .lammps import END_OF_RUN, next_header
from .line_kinds import LEAST_ROWS, MESSAGE, RULE, Pattern, is_closing, is_prose, names_in, pattern

_MARK = re.compile(r'\s*([^\W\d]\w*|[^\w\s.+"-]+)')
_MOST_MARKS = 4


@dataclass(frozen=True)
class Footer:
    last: int


@dataclass(frozen=True)
class NextTable:
    """It is to be sought from line `start`, which may be known to be its header."""

    start: int
    is_header: bool = False


@dataclass(frozen=True)
class Damage:
    """The table does not end here. `rows` is how many follow, up to a few. `marks` would make comments of the text."""

    rows: int
    is_text: bool = False
    marks: list[str] = field(default_factory=list)


Sequel = Footer | NextTable | Damage


def find_sequel(lines: Iterator[Line], layout: Layout, last_row: int, is_unended: bool) -> Sequel:
    """`lines` begin with the one that stopped the rows, and hold no blank lines or comments."""
    first = next(lines)
    apart = first[0] > last_row + 1
    is_text = is_prose(first[1], layout, apart) and not (is_unended and layout.value_cells[:1] != [0])
    # The last lines that are no rows, how the text began, and the lines that may be a table of another shape.
    above: list[Line] = []
    marks: dict[str | None, None] = {}
    run: list[Line] = []
    shape, last, is_divided = None, first[0], False
    for last, text in chain([first], lines):
        if text.startswith(END_OF_RUN) and (is_text or last == first[0]):
            return _after_lammps_run(lines, last)
        if last > first[0] and _fits(text, layout):
            own = Pattern(layout.delimiter, layout.width, True)
            if (is_text or above[-1:] == [first]) and (
                start := _start(above + run, own, layout, first, apart, is_divided)
            ):
                return start
            rows = 1 + sum(_fits(text, layout) for _, text in islice(lines, LEAST_ROWS - 1))
            return Damage(
                rows, is_text, [] if None in marks or len(marks) > _MOST_MARKS else [*filter(None, marks)]
            )
        own = pattern(text)
        if own != shape or own is None:
            above, run, shape = (above + run)[-3:], [], own
        if own is None:
            is_divided |= is_closing(text)
            apart |= bool(RULE.fullmatch(text))
            above += [] if RULE.fullmatch(text) and above else [(last, text)]
        else:
            run = [*run[-LEAST_ROWS:], (last, text)]
            if start := _other_shape(above, run, own, first, last_row, is_text, is_divided):
                return start
        if len(marks) <= _MOST_MARKS:
            marks[_mark(text, layout)] = None
    return Footer(last) if is_text else Damage(0)


def _after_lammps_run(lines: Iterator[Line], last: int) -> Sequel:
    def counted() -> Iterator[Line]:
        nonlocal last
        for line in lines:
            last = line[0]
            yield line

    header = next_header(counted())
    return NextTable(header, is_header=True) if header else Footer(last)


def _fits(text: str, layout: Layout) -> bool:
    cells = split(text, layout.delimiter)
    if not layout.has_width(cells):
        return False
    values = [cells[i] for i in layout.value_cells]
    return any(map(is_entry, values)) and all(is_value(cell) or cell.lower() in TRUTHS for cell in values)


def _header(above: list[Line], shape: Pattern) -> tuple[int, list[str]] | None:
    """The line of names at the end of some text, which a row of units may follow."""
    has_units = len(above) > 1 and all(map(is_unit, split(above[-1][1], shape.delimiter)))
    for line, text in above[-1 - has_units :]:
        if names := names_in(text, shape.delimiter, shape.width):
            return line, names
    return None


def _start(
    above: list[Line], shape: Pattern, layout: Layout, first: Line, apart: bool, is_divided: bool
) -> NextTable | None:
    """Whether rows like the table's own are another table. A few words between blanks need not be names."""
    if header := _header(above, shape):
        line, names = header
        is_sure = layout.width > 1 and layout.delimiter not in (BLANKS, WHOLE_LINE) and len(names) > 1
        if (
            is_sure
            or set(names) & set(layout.header.names)
            or apart
            or (line > first[0] and layout.width > 1)
        ):
            return NextTable(line)
    is_titled = _mark(above[-1][1]) in map(_mark, layout.titles) and _mark(above[-1][1])
    is_set_off = (apart or is_titled) and not any(MESSAGE.match(text) or pattern(text) for _, text in above)
    is_rule = all(RULE.fullmatch(text) for _, text in above)
    return NextTable(above[-1][0] + 1) if is_divided or (is_set_off and not is_rule) else None


def _other_shape(
    above: list[Line],
    run: list[Line],
    shape: Pattern,
    first: Line,
    last_row: int,
    is_text: bool,
    is_divided: bool,
) -> NextTable | None:
    """Whether some lines of one shape, which is not the table's, are another table."""
    if run[0] == first:
        is_table = shape.pure and len(run) >= LEAST_ROWS and first[0] > last_row + 1
        return NextTable(last_row + 1) if is_table else None
    header = _header(above, shape)
    if header and len(run) > 1 and (is_text or header[0] == first[0]):
        return NextTable(header[0])
    is_table = is_text and (is_divided or len(run) >= LEAST_ROWS) and shape.pure
    return NextTable(above[-1][0] + 1) if is_table else None


def _mark(text: str, layout: Layout | None = None) -> str | None:
    """How a line begins, unless the header or a row begins so too."""
    match = _MARK.match(text)
    if match and layout:
        rows = (row for row in layout.rows if row[0].startswith(match[1]))
        if layout.header.names[0].startswith(match[1]) or not all(map(layout.is_text, rows)):
            return None
    return match[1] if match else None
