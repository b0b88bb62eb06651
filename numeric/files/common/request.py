"""What is asked of a file, and what comes back."""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

# Two delimiters that are not characters: any run of blanks, and none at all (a line is one cell).
BLANKS, WHOLE_LINE = " ", ""
NO_HEADER = 0
NEW_RUN = "If a new run begins there, give each run its own file."
SKIP = "--missing skip leaves such cells out"
EVERY_ROW = "every row with a value needs its weight or time"

# A count of observations, a share of them, or as many as MSER-5 finds.
Warmup = int | Fraction | Literal["auto"]


@dataclass(frozen=True)
class Request:
    """The columns to read, and how. What is None is worked out from the file.

    `weights` and `time` name a column by which the caller weights the rows. It is read with the others.
    """

    columns: tuple[str, ...] = ()
    by: str | None = None
    skip_missing: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    first_line: int = 1
    last_line: int | None = None
    comments: tuple[str, ...] = ("#",)
    table: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    warmup: Warmup | None = None
    weights: str | None = None
    time: str | None = None

    @property
    def names(self) -> list[str]:
        """The columns asked for by name. They also show which line is the header, and in what code page."""
        named = (*self.columns, self.by, self.weights, self.time, *(name for name, _ in self.where))
        return [name for name in named if name and position(name) is None]


class Labels(NamedTuple):
    """Row i belongs to the group `names[codes[i]]`. The name of a missing label is None."""

    names: list[str | None]
    codes: np.ndarray


class Chunk(NamedTuple):
    """Consecutive rows: `values[j]` holds the doubles of column `names[j]`, with NaN for a skipped cell.

    `watched` has the columns that show whether a plain mean is right, and `place` tells where a row stands
    in the file. `passed` more rows failed `--where`, and `tested` has the values that each condition met.
    """

    names: list[str]
    values: np.ndarray
    labels: Labels | None = None
    watched: Mapping[str, np.ndarray] = {}
    place: Callable[[int], str] = str
    passed: int = 0
    tested: Sequence[list[str | None]] = ()


@dataclass
class Remarks:
    """Notes on how a file was read, and warnings that bear on its results. Each is the first of its kind."""

    notes: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)
    # The last bytes of the last line, if the file stops without a line end.
    open_end: bytes = b""
    # Columns that nobody asked for and that proved not to be finite, each with the cell that showed it.
    spoiled: dict[str, str] = field(default_factory=dict)
    # How many rows were left out because the file says that they are no draws.
    declared_warmup: int = 0
    # What tells the runs apart, in a format that has runs of its own.
    by: str | None = None
    # The title of the column of weights or times, and whether it was also asked for in its own right.
    weighing: str | None = None
    weighing_is_wanted: bool = False
    # The titles of the columns of dates that are read, as seconds since 1970.
    dated: set[str] = field(default_factory=set)

    def advice(self, column: str) -> str:
        """What to do about a missing cell of this column."""
        return EVERY_ROW if column == self.weighing else SKIP

    def time_shown(self, column: str, time: float) -> str:
        """A value of a column of times, for a message."""
        if column not in self.dated:
            return f"{time:.15g}"
        return str(np.datetime64(round(time * 1e6), "us")).replace("T", " ").rstrip("0").rstrip(".")

    def note(self, kind: str, text: str) -> None:
        self.notes.setdefault(kind, text)

    def warn(self, kind: str, text: str) -> None:
        self.warnings.setdefault(kind, text)

    def spoil(self, column: str, fault: str, columns: int) -> bool:
        """Give up one of so many columns, and tell whether any is left."""
        self.spoiled.setdefault(column, fault)
        return len(self.spoiled) < columns and column != self.weighing


def position(column: str) -> int | None:
    """The position that `3` or `#3` stands for."""
    match = re.fullmatch(r"\s*#?([0-9]{1,9})\s*", column)
    return int(match[1]) if match else None


def shown(text: str, limit: int = 40) -> str:
    """A user's text in quotes, short enough for a one-line message."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def option(name: str, value: str) -> str:
    """An option as it is typed in a shell."""
    return f"--{name} {shlex.quote(value[:80])}"


def listed(names: list[str], limit: int = 40) -> str:
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(name[:80] for name in names[:limit]) + more


def warmup_count(warmup: int | Fraction, n: int) -> int:
    """How many of a run's n observations to drop. A share is rounded down."""
    return warmup if isinstance(warmup, int) else int(warmup * n)


def left_out(missing: int) -> str:
    cells = "1 missing cell was" if missing == 1 else f"{missing} missing cells were"
    return f"{cells} left out, and the values around each gap are treated as neighbours."
