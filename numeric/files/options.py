"""The options of `tavc estimate` and `numeric.read`, checked and turned into a request."""

import codecs
import re
from collections.abc import Sequence
from fractions import Fraction

from ...core import BadParameter
from .common.request import BLANKS, NO_HEADER, WHOLE_LINE, Request, Warmup, position, shown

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


def make_request(
    *,
    columns: Sequence[str] = (),
    by: str | None = None,
    missing: str = "error",
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: str | None = None,
    lines: str = ":",
    comments: Sequence[str] = (),
    table: str | None = None,
    where: Sequence[str] = (),
    warmup: str | None = None,
    weights: str | None = None,
    time: str | None = None,
) -> Request:
    """Each argument is the text of an option."""
    if missing.lower() not in ("error", "skip"):
        raise BadParameter(f"--missing takes error or skip, not {missing!r}")
    if weights is not None and time is not None:
        raise BadParameter("--weights and --time each say how much a row counts: give one of them")
    return Request(
        tuple(columns),
        by,
        missing.lower() == "skip",
        None if delimiter is None else _delimiter(delimiter),
        None if decimal is None else _decimal(decimal),
        None if encoding is None else _encoding(encoding),
        None if header is None else _header(header),
        *_lines(lines),
        comments=tuple(_comment(mark) for mark in comments or ["#"] if mark.lower() != "none"),
        table=None if table is None else _table(table),
        where=tuple(map(_condition, where)),
        warmup=None if warmup is None else _warmup(warmup),
        weights=weights,
        time=time,
    )


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text)
    if len(delimiter) > 1 or not delimiter.isascii() or delimiter.isalnum() or delimiter in tuple('"\r\n.+-'):
        raise BadParameter(
            f"--delimiter takes comma, semicolon, tab, space, none or a sign such as |, not {shown(text)}"
        )
    return delimiter


def _decimal(text: str) -> str:
    if text.lower() not in _MARKS:
        raise BadParameter(f"--decimal takes point or comma, not {shown(text)}")
    return _MARKS[text.lower()]


def _encoding(text: str) -> str:
    try:
        "".encode(text)
        return codecs.lookup(text).name
    except (LookupError, ValueError):
        raise BadParameter(f"--encoding takes a name such as utf-8 or cp1251, not {shown(text)}") from None


def _header(text: str) -> int:
    line = NO_HEADER if text.lower() == "none" else position(text)
    if line is None:
        raise BadParameter(f"--header takes a line number or none, not {shown(text)}")
    return line


def _lines(text: str) -> tuple[int, int | None]:
    if match := re.fullmatch(r"([0-9]{0,18}):([0-9]{0,18})", text.strip()):
        first, last = int(match[1] or 1), int(match[2]) if match[2] else None
        if first >= 1 and (last is None or last >= first):
            return first, last
    raise BadParameter(
        f"--lines takes FIRST:LAST, counted from 1, such as 5:900, 5: or :900, not {shown(text)}"
    )


def _comment(text: str) -> str:
    if not re.match(r'\s*[^\s\d.+"-]', text):
        raise BadParameter(f"--comment takes a sign that cannot begin a number, or none, not {text!r}")
    return text.strip()


def _table(text: str) -> str:
    if re.fullmatch(r"\s*(?:0*|-[0-9]+)\s*", text):
        raise BadParameter(
            f"--table takes a number from 1, or the name of a sheet or group, not {shown(text)}"
        )
    return text.strip()


def _condition(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^=]*[^=\s<>!])\s*==?(.*)", text, re.S)
    if not match:
        raise BadParameter(f"--where takes COLUMN=VALUE, such as chain=2, not {shown(text)}")
    return match[1].strip(), match[2].strip()


def _warmup(text: str) -> Warmup:
    if text.lower() == "auto":
        return "auto"
    if re.fullmatch(r"[0-9]{1,18}", text):
        return int(text)
    if match := re.fullmatch(r"([0-9]{1,2}(?:\.[0-9]{0,18})?|\.[0-9]{1,18}) ?%", text):
        return Fraction(match[1]) / 100
    raise BadParameter(
        f"--warmup takes a number of observations, a percentage below 100 such as 25%, or auto, not {text!r}"
    )
