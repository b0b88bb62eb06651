"""A command line as a list of arguments, with the backslashes of a Windows path kept."""

import os
import re
import shlex

_POSIX_PIECES = re.compile(
    r"""
      '[^']*' | "(?:\\.|[^"\\])*"
    | (?P<path> (?<![^\s=]) (?: [A-Za-z]: | \\\\[\w.$-]+ ) \\ (?!\\) (?: [^\s\\'"] | \\(?![\s'"]) )* )
    | (?P<needless> \\[\w.] )
    | \\.
    """,
    re.VERBOSE | re.DOTALL,
)
_WINDOWS_PIECES = re.compile(
    r"""
      (?<![^\s=]) '[^']*'
    | "(?P<quoted> (?:\\"|[^"])* )"
    | \\"
    | (?P<plain> [\\'] )
    """,
    re.VERBOSE,
)


def split(line: str, windows: bool | None = None) -> list[str]:
    r"""Split at spaces outside quotes, by the rules of this system unless `windows` says otherwise.

    On Windows a backslash escapes only a double quote, and an apostrophe within a word is a letter. Elsewhere
    the rules are those of `shlex.split`, but a backslash stays where it can only be part of a Windows path.

    >>> print(*split(r'Rscript.exe C:\work\se.R "D:\my runs\a.csv"'), sep=" | ")
    Rscript.exe | C:\work\se.R | D:\my runs\a.csv
    """
    if os.name == "nt" if windows is None else windows:
        return shlex.split(_WINDOWS_PIECES.sub(_from_windows, line))
    return shlex.split(_POSIX_PIECES.sub(_from_posix, line))


def _from_windows(piece: re.Match[str]) -> str:
    if piece["quoted"] is not None:
        return shlex.quote(piece["quoted"].replace('\\"', '"'))
    return f"\\{piece[0]}" if piece["plain"] else piece[0]


def _from_posix(piece: re.Match[str]) -> str:
    return shlex.quote(piece[0]) if piece["path"] or piece["needless"] else piece[0]
