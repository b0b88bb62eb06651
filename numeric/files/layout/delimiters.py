"""Which delimiter makes a table of a file's first lines, and how wide that table is."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ....core import BadData, TooLarge
from ..common.cells import is_integer, is_number, is_value, split
from ..common.request import BLANKS, WHOLE_LINE, Request, shown

MAX_COLUMNS = 100_000
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 40_000
# In order of preference, where two make an equally good table.
_CANDIDATES = ("\t", ";", ",", "|", BLANKS, WHOLE_LINE)

Line = tuple[int, str]


class NoTable(BadData):
    """The lines hold no rows of numbers."""


@dataclass
class Shape:
    """The table that one delimiter gives: `rows` is a sample of its rows that hold a number."""

    delimiter: str
    width: int
    rows: list[list[str]]
    support: float
    quotes_first: bool
    has_header: bool = False

    def fitted(self, names: list[str]) -> list[str] | None:
        """A name for each cell of a row, if these are as many, apart from blanks at the end."""
        if len(names) < self.filled or any(names[self.width :]):
            return None
        return (names + [""] * self.width)[: self.width]

    @cached_property
    def filled(self) -> int:
        """Cells past this many are blank in every row."""
        return next(i + 1 for i in reversed(range(self.width)) if any(row[i] for row in self.rows))

    @cached_property
    def merit(self) -> int:
        # A cell such as "5;2" shows that the line was cut in the wrong places.
        glued = sum(any(map(_is_glued, row[:20])) for row in self.rows)
        return self.has_header + (2 * glued <= len(self.rows))

    @cached_property
    def has_row_names(self) -> bool:
        """Whether the first cells could be the row names that R writes under no heading."""
        # A title with a number in it may be among the rows.
        counts = [sum(map(is_value, row[:20])) for row in self.rows]
        first = [row[0] for row, count in zip(self.rows, counts, strict=True) if 2 * count >= max(counts)]
        if len(set(first)) < len(first):
            return False
        if self.quotes_first and not any("," in name and is_number(name) for name in first):
            return True
        if self.delimiter == "," and all(map(_has_split_number, self.rows)):
            return False
        if all(map(is_integer, first)):
            in_order = all(_counts_up(a, b) for a, b in pairwise(first))
            # R's subsets are out of order. But so few names may also be a title, or hold the delimiter.
            return in_order or (self.width > 2 and self.delimiter not in (",", BLANKS))
        return not any(map(is_number, first))


def find_shape(lines: list[Line], comments: list[Line], request: Request) -> Shape:
    """`lines` are neither blank nor comments. Some may be prose, a header, or damaged rows."""
    below = [line for line in lines if line[0] > (request.header or 0)]
    count = _SAMPLE_CHARACTERS * len(below) // (1 + sum(len(text) for _, text in below))
    if request.header and not below:
        raise BadData(f"--header {request.header}: there are no rows below that line")
    sample = below[:: -max(1, len(below) // min(max(count, 4), _SAMPLE_LINES))][::-1]
    candidates = _CANDIDATES if request.delimiter is None else (request.delimiter,)
    shapes = [shape for delimiter in candidates if (shape := _shape(sample, delimiter))]
    if request.delimiter is None:
        shapes = [shape for shape in shapes if shape.width > 1 or shape.delimiter == WHOLE_LINE]
    if not shapes:
        raise NoTable(_no_table(below, comments))
    for shape in shapes:
        shape.has_header = _has_header(lines, shape)
    by_delimiter = {shape.delimiter: shape for shape in shapes}
    most = max(shape.support for shape in shapes)
    best = max((shape for shape in shapes if 2 * shape.support >= most), key=lambda shape: shape.merit)
    blanks = by_delimiter.get(BLANKS)
    # Where tabs align the cells, their number varies from row to row.
    if best.delimiter == "\t" and blanks and blanks.support > best.support and blanks.merit >= best.merit:
        return blanks
    pairs, single = by_delimiter.get(","), by_delimiter.get(WHOLE_LINE)
    if pairs and single and best in (pairs, single) and pairs.width == 2:
        first = next(line for line, text in below if any(map(is_number, split(text, ","))))
        above = [text for line, text in comments if line < first]
        if above and re.fullmatch(r"\W+\w[^\s,]*, ?[^\s,]+\s*", above[-1]) and request.decimal != ",":
            return pairs
        return _pairs_or_decimals(pairs, single, below, request) or best
    return best


def _shape(sample: list[Line], delimiter: str) -> Shape | None:
    rows, weights = [], defaultdict[int, float](float)
    for line, text in sample:
        cells = split(text, delimiter)
        numbers = sum(map(is_number, cells[:500]))
        if numbers and len(cells) > MAX_COLUMNS:
            raise TooLarge(f"line {line} has {len(cells)} columns, more than the limit of {MAX_COLUMNS}")
        rows.append(cells if numbers else [])
        if numbers:
            # Prose holds numbers too, but among many words.
            weights[len(cells)] += numbers / sum(map(bool, cells[:500]))
    if not weights:
        return None
    width = max(weights, key=lambda width: weights[width])
    fits = [len(row) == width for row in rows]
    support = 0.1 * sum(fits) + sum(a and b for a, b in pairwise(fits))
    # R quotes row names, and leaves numbers bare.
    texts = [text.strip() for (_, text), fit in zip(sample, fits, strict=True) if fit]
    quotes_first = all(text.startswith('"') and text.count('"') < 2 * width for text in texts)
    return Shape(delimiter, width, [row for row in rows if len(row) == width], support, quotes_first)


def _has_header(lines: list[Line], shape: Shape) -> bool:
    """Whether the line above the first row has a name for each column."""
    above: list[str] = []
    for _, text in lines:
        cells = split(text, shape.delimiter)
        if len(cells) == shape.width and any(map(is_number, cells)):
            break
        if not all(map(is_value, cells)):
            above = cells
    if shape.delimiter == WHOLE_LINE:
        return bool(above) and not re.search(r"[,;\t|]|^[-+\d.]+\s", above[0])
    return bool(shape.fitted(above)) or (0 < len(above) == shape.width - 1 and shape.has_row_names)


def _has_split_number(row: list[str]) -> bool:
    """Whether a cell too many may come from a comma inside a number."""
    if len(row) == 2:
        return is_number(",".join(row))
    return any(is_integer(left) and right.isdecimal() for left, right in pairwise(row[1:]))


def _counts_up(before: str, after: str) -> bool:
    return (len(before), before) < (len(after), after)


def _is_glued(cell: str) -> bool:
    if is_number(cell) or re.search(r"[^\W\deEdD]", cell):
        return False
    return any(map(is_number, re.split(r"[\s,;|]+", cell)))


def _pairs_or_decimals(pairs: Shape, single: Shape, lines: list[Line], request: Request) -> Shape | None:
    """Lines such as 12,5 are two columns of integers, or one with a decimal comma."""
    if pairs.quotes_first or not all(is_number(",".join(row)) for row in pairs.rows):
        return None
    if request.decimal == ",":
        return single
    # No program writes the integers -0 or 05.
    if any(left == "-0" or re.match(r"0\d", right) for left, right in pairs.rows) and not pairs.has_header:
        return single
    if len(single.rows) > len(pairs.rows) + 1 and not pairs.has_header:
        return single
    if pairs.has_header and not single.has_header:
        return pairs
    if single.has_header:
        return single
    # A first column that counts the rows.
    if len(pairs.rows) > 4 and all(
        _counts_up(a[0], b[0]) and b[1].isdecimal() for a, b in pairwise(pairs.rows)
    ):
        return pairs
    line, text = next(line for line in lines if "," in line[1] and is_number(line[1].strip()))
    raise BadData(
        f"line {line}: {shown(text.strip())} may be two columns or one number: give --delimiter comma for "
        "two, --decimal comma for a decimal comma, or --delimiter none --decimal point for thousands"
    )


def _no_table(lines: list[Line], comments: list[Line]) -> str:
    if lines and comments and comments[-1][0] > lines[-1][0] and re.match(r"\W\w.*\d$", comments[-1][1]):
        line, text = comments[-1]
        return (
            f"there are no rows of numbers: line {line}, {shown(text)}, is a comment without --comment none"
        )
    if not lines:
        return "there are no data: the file is empty, or holds only blank lines and comments"
    line, text = lines[min(1, len(lines) - 1)]
    if len(lines) == 1:
        return f"there are no rows of numbers, only line {line}, {shown(text.strip())}"
    return (
        f"there are no rows of numbers: line {line} is {shown(text.strip())}; --delimiter names a separator"
    )
