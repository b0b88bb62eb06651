"""The names of columns that a line, a comment or a legend gives."""

import re
from collections.abc import Iterator

from ..common.cells import is_number, split
from ..common.names import has_all
from ..common.request import BLANKS, WHOLE_LINE
from .delimiters import Shape
from .grace import is_command, legends

_KEYWORD = r"(?:fields|columns|cols|variables)\b"
_CAPTION = re.compile(rf"{_KEYWORD}\s*[:=]?\s*|\w+:\s+", re.I)
_NAME_AND_UNIT = re.compile(r'(?:"[^"]*+"|\S+)(?:\s+[(\[][^()\[\]]*+[)\]](?!\S))?')
_MAX_COMMENTS = 1000


def readings(text: str, delimiter: str) -> Iterator[list[str]]:
    """The ways in which a line may be a list of names, the plainest first."""
    caption = _CAPTION.match(text.lstrip())
    # In "fields,rows" and "Data: a,b" alike, the first word is part of the first name unless a blank follows.
    uncaptioned = [text.lstrip()[caption.end() :]] if caption and caption[0][-1] in " :=" else []
    for names in [text, *uncaptioned] if delimiter == BLANKS else [*uncaptioned, text]:
        yield split(names, delimiter)
        if delimiter in (BLANKS, "\t"):
            # In an aligned table a name may hold a single space, or be followed by its unit.
            yield [name.strip('" ') for name in re.split(r"\s{2,}|\t", names.strip())]
            yield [name.strip('"') for name in _NAME_AND_UNIT.findall(names)]


def comment_names(text: str, shape: Shape) -> list[str] | None:
    """A comment as names, which need not be separated as the numbers are."""
    bare = re.sub(r"^\s*(?:[#%!@]+|//) *", "", text)
    found = list(readings(bare, shape.delimiter))
    if shape.delimiter == BLANKS:
        found = [[name.removesuffix(",") for name in names] for names in found]
    if shape.delimiter != WHOLE_LINE:
        found += [names for other in ("\t", ",", ";", BLANKS) for names in readings(bare.strip(), other)]
        # The mark may itself be the first name.
        found.append(split(text, shape.delimiter))
    return next(filter(None, map(shape.fitted, found)), None)


def has_keyword(comment: str) -> bool:
    """Whether a comment says that it lists the columns."""
    return bool(re.match(rf"\W*{_KEYWORD}", comment, re.I))


def from_comments(comments: list[str], shape: Shape, wanted: list[str]) -> tuple[list[str], str | None]:
    """The names in the comments above a table, and the comment that lists them."""
    if names := legends(comments, shape.rows):
        return names, None
    comments = [text for text in comments if not is_command(text)]
    worded = [text for text in reversed(comments) if re.search(r"[^\W\d_]", text)][:_MAX_COMMENTS]
    found = [(names, text) for text in worded if (names := comment_names(text, shape))]
    # A line of units or settings may stand between the names and the rows.
    last = worded[: 2 if shape.width > 1 else 1]
    choices = [
        *((names, text) for names, text in found if has_all(names, wanted)),
        *((names, text) for names, text in found if has_keyword(text) and not any(map(is_number, names))),
        *((names, text) for names, text in found if text in last and _are_names(names)),
    ]
    return choices[0] if choices else ([""] * shape.width, None)


def _are_names(words: list[str]) -> bool:
    """And not a setting such as "seed = 1", a sentence, or units."""
    if any(is_number(word) or "=" in word for word in words) or all(word[:1] in "([" for word in words):
        return False
    return len(words) > 1 or len(words[0].split()) <= 3
