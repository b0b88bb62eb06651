"""What is asked of a file, and what comes back."""

import codecs
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....core import BadParameter

# Two delimiters that are not characters: any run of blanks, and none at all (a line is one cell).
BLANKS, WHOLE_LINE = " ", ""
_DELIMITERS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": BLANKS,
    "whitespace": BLANKS,
    "none": WHOLE_LINE,
}
_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
NO_HEADER = 0
NEW_RUN = "If a new run begins there, give each run its own file."


@dataclass(frozen=True)
class Request:
    """The columns to read, and how. What is None is worked out from the file."""

    columns: tuple[str, ...] = ()
    by: str | None = None
    skip_missing: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    first_line: int = 1
    last_line: int | None = None
    comment: str = "#"

    @property
    def names(self) -> list[str]:
        """The columns asked for by name. They also show which line is the header, and in what code page."""
        return [name for name in (*self.columns, self.by) if name and position(name) is None]


class Labels(NamedTuple):
    """Row i belongs to the group `names[codes[i]]`. The name of a missing label is None."""

    names: list[str | None]
    codes: np.ndarray


class Chunk(NamedTuple):
    """Consecutive rows: `values[j]` holds the doubles of column `names[j]`, with NaN for a skipped cell."""

    names: list[str]
    values: np.ndarray
    labels: Labels | None = None


@dataclass
class Remarks:
    """Notes on how a file was read, and warnings that bear on its results. Each is the first of its kind."""

    notes: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)
    # The last bytes of the last line, if the file stops without a line end.
    open_end: bytes = b""

    def note(self, kind: str, text: str) -> None:
        self.notes.setdefault(kind, text)

    def warn(self, kind: str, text: str) -> None:
        self.warnings.setdefault(kind, text)


def position(column: str) -> int | None:
    """The position that `3` or `#3` stands for."""
    match = re.fullmatch(r"\s*#?([0-9]{1,9})\s*", column)
    return int(match[1]) if match else None


def shown(text: str, limit: int = 40) -> str:
    """A user's text in quotes, short enough for a one-line message."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def listed(names: list[str], limit: int = 40) -> str:
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(name[:80] for name in names[:limit]) + more


def parse_delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text)
    if len(delimiter) > 1 or not delimiter.isascii() or delimiter.isalnum() or delimiter in tuple('"\r\n.+-'):
        raise BadParameter(
            f"--delimiter takes comma, semicolon, tab, space, none or a sign such as |, not {shown(text)}"
        )
    return delimiter


def parse_decimal(text: str) -> str:
    if text.lower() not in _MARKS:
        raise BadParameter(f"--decimal takes point or comma, not {shown(text)}")
    return _MARKS[text.lower()]


def parse_encoding(text: str) -> str:
    try:
        "".encode(text)
        return codecs.lookup(text).name
    except (LookupError, ValueError):
        raise BadParameter(f"--encoding takes a name such as utf-8 or cp1251, not {shown(text)}") from None


def parse_header(text: str) -> int:
    line = NO_HEADER if text.lower() == "none" else position(text)
    if line is None:
        raise BadParameter(f"--header takes a line number or none, not {shown(text)}")
    return line


def parse_lines(text: str) -> tuple[int, int | None]:
    if match := re.fullmatch(r"([0-9]{0,18}):([0-9]{0,18})", text.strip()):
        first, last = int(match[1] or 1), int(match[2]) if match[2] else None
        if first >= 1 and (last is None or last >= first):
            return first, last
    raise BadParameter(
        f"--lines takes FIRST:LAST, counted from 1, such as 5:900, 5: or :900, not {shown(text)}"
    )
