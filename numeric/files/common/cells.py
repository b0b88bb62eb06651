"""The cells of a line, and what one cell spells."""

import re
from datetime import UTC, datetime
from functools import cache, lru_cache

from .request import BLANKS, WHOLE_LINE

# Spellings of "no value", which are matched in any letter case.
MISSING = (
    "",
    "NA",
    "N/A",
    "NaN",
    "-NaN",
    "+NaN",
    "#N/A",
    "<NA>",
    "NULL",
    "None",
    "missing",
    "\\N",
    "-nan(ind)",
    ".",
    "--",
)
_MISSING = frozenset(spelling.lower() for spelling in MISSING)
TRUTHS = {"true": 1.0, "false": 0.0}

_SPREADSHEET_ERROR = r"#(?:N/A|NV\b|[A-ZÄÖÜ/0]{3,8}[!?])"
_FAILED = re.compile(rf"[+-]?(?:inf|infinity|∞|1\.#(?:INF|IND|QNAN)\d*)|\*{{3,}}|{_SPREADSHEET_ERROR}", re.I)
_NOT_FINITE = re.compile(r"[+-]?(?:inf|infinity|∞|nan|nan\(ind\)|1\.#(?:INF|IND|QNAN)\d*)", re.I)
_STARTS_WITH_ERROR = re.compile(_SPREADSHEET_ERROR)

_PLAIN = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TO_ASCII = str.maketrans("−–－＋．，０１２３４５６７８９\u00a0\u202f\u2009’dD", "---+.,0123456789   'ee")
# Fortran drops the letter from an exponent of three digits.
_BARE_EXPONENT = re.compile(r"([+-]?[0-9]?\.[0-9]+)([+-][1-3][0-9][0-9])")
# Digits in threes, or in the Indian twos before a last three.
_GROUPS = r"([{0} '])[0-9]{{3}}(?:\1[0-9]{{3}})*|(?:[{0}][0-9]{{2}})+[{0}][0-9]{{3}}"
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{_GROUPS.format(other)})(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_UNIT = (
    r"(?:[kMGcmµμunpf]?(?:s|m|g|K|J|V|A|W|N|Pa|Hz|eV|l|L|mol|cal|bar|B)|sec|min|h|hr|d|atm|°?[CF]|Å|deg|rad"
    r"|ppm|%|(?:second|minute|hour|day|year|step|count|unit)s?|EUR|USD|[€$£])\^?-?[\d²³]?"
)
_UNITS = re.compile(rf"[(\[].*[)\]]|-?|(?:1/)?{_UNIT}(?:[/*· ]{_UNIT})*")
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.(\d{1,9}))?)?(?:Z|[+-]\d\d(?::?[0-5]\d)?)?)?", re.ASCII
)
_NEEDS_QUOTES = re.compile(r'["\r\n\0]')
_BLANK_SEPARATED = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|((?:\S|(?<=\d)[\u00a0\u202f\u2009](?=\d{3}\b))+)')


def joined(cells: list[str]) -> str:
    """A line that `split` cuts into these cells at tabs, with blanks for their line breaks."""
    line = "\t".join(cells)
    if line.count("\t") == len(cells) - 1 and not _NEEDS_QUOTES.search(line):
        return line
    plain = (re.sub(r"[\t\r\n\0]", " ", cell) for cell in cells)
    return "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in plain)


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without their quotes and the blanks around them."""
    if delimiter == BLANKS:
        if '"' not in line and line.isascii():
            return line.split()
        found = _BLANK_SEPARATED.findall(line)
    elif '"' not in line:
        return [cell.strip() for cell in line.split(delimiter or "\n")]
    else:
        found = _quoted_cell(delimiter).findall(line + (delimiter or "\n"))
    return [(quoted.replace('""', '"') or bare).strip() for quoted, bare in found]


@cache
def _quoted_cell(delimiter: str) -> re.Pattern[str]:
    end = re.escape("\n" if delimiter == WHOLE_LINE else delimiter)
    return re.compile(rf'(?:[^\S{end}]*+"((?:[^"]|"")*+)"[^\S{end}]*+|([^{end}]*+)){end}')


def number(cell: str, mark: str) -> float | None:
    """The double nearest to what a cell spells with this decimal mark, or None.

    >>> number("1.5D-03", "."), number("1.234,5", ","), number("1,5", ".")
    (0.0015, 1234.5, None)
    """
    if mark == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = cell.translate(_TO_ASCII)
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(f"[{other} ']", "", cell)
    if other in cell:
        return None
    cell = cell.replace(",", ".")
    if bare := _BARE_EXPONENT.fullmatch(cell):
        cell = f"{bare[1]}e{bare[2]}"
    return float(cell) if _PLAIN.fullmatch(cell) else None


def date_seconds(cell: str) -> float | None:
    """The seconds since 1970 of a date and time in ISO 8601, or None. Without a zone it is in UTC.

    >>> date_seconds("1970-01-02 00:00:01.5"), date_seconds("1970-01-01T02:00+01:00"), date_seconds("1970-02-30")
    (86401.5, 3600.0, None)
    """
    if not (match := _DATE.fullmatch(cell)):
        return None
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    whole, digits = moment.replace(microsecond=0, tzinfo=moment.tzinfo or UTC).timestamp(), match[1] or "0"
    return whole + int(digits) / 10 ** len(digits)


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell)) or number(cell, ".") is not None or number(cell, ",") is not None


def is_integer(cell: str) -> bool:
    return cell.removeprefix("-").isdecimal()


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_value(cell: str) -> bool:
    """Whether a cell is what a numeric column may hold: a number, a gap, or a sign that computing failed."""
    return is_number(cell) or is_missing(cell) or bool(_FAILED.fullmatch(cell))


def is_entry(cell: str) -> bool:
    """Whether a cell is an observation: a number, true or false."""
    return is_number(cell) or cell.lower() in TRUTHS


def is_not_finite(cell: str) -> bool:
    """Whether a cell is NaN or infinity as a program prints it, which a blank or NA is not."""
    return bool(_NOT_FINITE.fullmatch(cell))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units, as a blank one can."""
    return bool(_UNITS.fullmatch(cell))


def is_comment(line: str, marks: tuple[str, ...]) -> bool:
    """A spreadsheet's #DIV/0! is a cell, and its row must not vanish as a comment."""
    line = line.lstrip()
    return line.startswith(marks) and not _STARTS_WITH_ERROR.match(line)


def without_remark(line: str, mark: str) -> str:
    """A line without a comment that follows a number, as in `1.5 2.5  # restarted`."""
    if not mark or mark not in line:
        return line
    match = re.search(rf"(?<=[0-9.])\s++{re.escape(mark)}(?: |[A-Za-z][a-z])", line)
    before = line[: match.start()] if match else ""
    return before if is_number(re.split(r"[\s,;|]", before)[-1]) and before.count('"') % 2 == 0 else line


@lru_cache(maxsize=1 << 14)
def label(cell: str) -> str | None:
    """The group that a cell of the `--by` column names. A spreadsheet's 1.0 is group 1."""
    if is_missing(cell := " ".join(cell.split())):
        return None
    return re.sub(r"^(-?[0-9]+)[.,]0$", r"\1", cell)
