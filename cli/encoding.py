"""Output that cannot fail to encode: where a stream has no σ² or ≥, it gets sigma^2 and >=."""

import codecs
import io
import json
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_HANDLER = "tavc.spell"
_SPELLINGS = {
    **dict.fromkeys("−–—─━", "-"),
    **dict.fromkeys("′‘’", "'"),
    **dict.fromkeys("·×", "*"),
    **dict.fromkeys("│┃", "|"),
    **{"≥": ">=", "≤": "<=", "≠": "!=", "≈": "~", "±": "+/-", "÷": "/", "→": "->", "…": "..."},
    **{"∞": "oo", "√": "sqrt ", "∧": "&", "∨": "|", "§": "Sec. ", "½": "1/2", "Ȳ": "Ybar"},
}


@contextmanager
def any_text_printable() -> Iterator[None]:
    """Let standard output and error take any text, in the encodings that they have."""
    with ExitStack() as afterwards:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and _may_fail(stream):
                afterwards.callback(_restore, stream, stream.errors)
                stream.reconfigure(errors=_HANDLER)
        yield


def as_printed(text: str) -> str:
    """The text, spelled in the characters that standard output has."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def _may_fail(stream: io.TextIOWrapper) -> bool:
    """UTF-8 lacks only the stand-ins for the undecodable bytes of a file's name."""
    return stream.errors == "strict" or codecs.lookup(stream.encoding).name != "utf-8"


def _restore(stream: io.TextIOWrapper, errors: str | None) -> None:
    if not stream.closed:
        stream.reconfigure(errors=errors)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object
    spelled = (_in_ascii(text[i], text[i - 1] if i else " ") for i in range(error.start, error.end))
    return "".join(spelled), error.end


def _in_ascii(character: str, before: str) -> str:
    """The last resort is JSON's escape, so JSON stays valid."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    match unicodedata.name(character, "").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower().replace("lamda", "lambda")
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.capitalize().replace("Lamda", "Lambda")
    for kind, mark in (("<super>", "^"), ("<sub>", "_")):
        plain = unicodedata.normalize("NFKC", character).replace("−", "-")
        if unicodedata.decomposition(character).startswith(kind) and plain.isascii():
            return plain if unicodedata.decomposition(before).startswith(kind) else mark + plain
    return json.dumps(character)[1:-1]


codecs.register_error(_HANDLER, _spell)
