"""The values of a JSON text one at a time, so that a long list takes no memory. Numbers stay text."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from ....core import BadData, TooLarge

MAX_VALUE_CHARACTERS = 64 << 20
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_BLANKS = re.compile(r"\s*")
# Whole lines of comments, and the fences of Markdown, may stand between values.
_COMMENTS = re.compile(r"\s*+(?:(?:#|//|```)[^\n]*+(?:\n|\Z)\s*+)*+")
_OPENING = re.compile(
    r'\s*(?:\{\s*"[^"]*"\s*:|\[\s*(?:[\[{]|(?:-?\d[\d.eE+-]*|null|NaN|true|false|"[^"]*")\s*,))'
)
# A number that is cut short may look whole, and a word or an escape wrong, this near the end of a piece.
_MARGIN = 32


def without_comments(head: str) -> str:
    return _COMMENTS.sub("", head, count=1)


def is_json(head: str) -> bool:
    """Whether a text begins as JSON, and not with a title such as [run 1] or a line of settings."""
    head = without_comments(head)
    if not head.startswith(("{", "[")):
        return False
    rest = _after_first(head)
    return bool(_OPENING.match(head)) if rest is None else rest.lstrip(", \t\r\n")[:1] in ("", head[0])


def is_list(head: str) -> bool:
    """Whether the text is one list, and not a list on each line."""
    head = without_comments(head)
    return head.startswith("[") and not (_after_first(head) or "").strip()


def _after_first(head: str) -> str | None:
    try:
        return without_comments(head[_DECODER.raw_decode(head)[1] :])
    except (ValueError, RecursionError):
        return None


class Values:
    """Reads from pieces of UTF-8. Each value comes with its line, or with its place in the list."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = codecs.iterdecode(pieces, "utf-8")
        self._text, self._at, self._line = "", 0, 1

    def in_sequence(self) -> Iterator[tuple[int, Any]]:
        while self._next_sign():
            yield self._line, self._value()
            if self._next_sign() == ",":
                self._at += 1

    def in_list(self) -> Iterator[tuple[int, Any]]:
        count = 0
        while (sign := self._next_sign()) != "]":
            if sign != ("," if count else "["):
                raise self._fault("a comma or the list's closing bracket is lacking", self._at)
            self._at += 1
            if self._next_sign() != "]":
                count += 1
                yield count, self._value()
        self._at += 1
        if self._next_sign():
            raise self._fault("more follows the list", self._at)

    def _next_sign(self) -> str:
        """The next character that is not blank, or none at the end."""
        while True:
            self._advance(_BLANKS.match(self._text, self._at).end())  # type: ignore[union-attr]
            is_comment = self._text.startswith(("#", "/", "`"), self._at)
            end = self._text.find("\n", self._at) if is_comment else self._at
            if not 0 <= end < len(self._text) and self._extend():
                continue
            if not is_comment:
                return self._text[self._at : self._at + 1]
            self._advance(end if end >= 0 else len(self._text))

    def _value(self) -> Any:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                may_go_on = error.pos > len(self._text) - _MARGIN or error.msg.startswith("Unterminated")
                if not (may_go_on and self._extend()):
                    raise self._fault(error.msg, error.pos) from None
            except RecursionError:
                raise self._fault("it is nested too deeply", self._at) from None
            else:
                if end < len(self._text) - _MARGIN or not self._extend():
                    self._advance(end)
                    return value

    def _advance(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _extend(self) -> bool:
        """At least double the unread text, so that a long value is not parsed too often."""
        unread, added, size = self._text[self._at :], [], 0
        if len(unread) > MAX_VALUE_CHARACTERS:
            raise TooLarge(
                f"line {self._line}: a JSON value is longer than the limit of {MAX_VALUE_CHARACTERS >> 20} MiB: "
                "save the table as JSON Lines, or as a list of rows"
            )
        while size <= len(unread) and (piece := next(self._pieces, "")):
            added.append(piece)
            size += len(piece)
        if added:
            self._text, self._at = "".join([unread, *added]), 0
        return bool(added)

    def _fault(self, cause: str, at: int) -> BadData:
        line = self._line + self._text[self._at : at].rstrip().count("\n")
        return BadData(f"line {line}: the JSON is cut off or damaged ({cause})")
