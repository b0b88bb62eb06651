"""The names in a Grace plot file (.xvg, .agr): the first column is x, and each other is a set with a legend."""

import re
from itertools import pairwise

from ..common.cells import number

_LEGEND = re.compile(r'@\s*(?:s(\d{1,6})\s+legend|legend\s+string\s+(\d{1,6}))\s+"(.*)"')
_AXIS = re.compile(r'@\s*([xy])axis\s+label\s+"(.*)"')
_TARGET = re.compile(r"@\s*target\s+(?:g\d+\.)?s(\d{1,6})", re.I)


def is_label(comment: str) -> bool:
    return bool(_LEGEND.match(comment) or _AXIS.match(comment))


def is_command(comment: str) -> bool:
    """Whether a comment tells Grace what to do with the rows, and so does not name their columns."""
    return bool(re.match(r"@\s*(?:type|target|with|autoscale)\s", comment, re.I))


def set_of(comments: list[str], default: int) -> int:
    """The set that the rows below these comments belong to. Sets come in order unless a comment says otherwise."""
    targets = [int(match[1]) for text in comments if (match := _TARGET.match(text))]
    return targets[-1] if targets else min(_sets(comments), default=default)


def legends(comments: list[str], rows: list[list[str]], first_set: int | None = None) -> list[str] | None:
    axes = {match[1]: match[2] for text in comments if (match := _AXIS.match(text))}
    sets, width = _sets(comments), len(rows[0])
    if not sets and not axes:
        return None
    if first_set is None:
        first_set = set_of([text for text in comments if _TARGET.match(text)], 0)
    # Some programs can leave the x column out. But spare legends may be those of sets further down.
    x = [] if width == (len(sets) or 1) and (width == 1 or not _rises(rows)) else [axes.get("x", "")]
    sets = sets or {first_set: axes.get("y", "")}
    return [*x, *(sets.get(first_set + i, "") for i in range(width - len(x)))]


def _sets(comments: list[str]) -> dict[int, str]:
    return {int(match[1] or match[2]): match[3] for text in comments if (match := _LEGEND.match(text))}


def _rises(rows: list[list[str]]) -> bool:
    values = [value for row in rows if (value := number(row[0], ".")) is not None]
    return sum(a < b for a, b in pairwise(values)) >= 0.9 * (len(values) - 1)
