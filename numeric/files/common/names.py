"""Which column a user means by a name or a position."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

from ....core import BadData
from .request import Remarks, listed, position, shown

_ELEMENT = re.compile(r"(.*?\S)(?:(?:[.:]\d+|\.real|\.imag)+|(?:\[[^\[\]]+\])+|\([\d, ]+\)|__\d+(?:_\d+)*)")
_LONGEST = 500


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _as_words(name: str) -> str:
    """Make theta[1] of theta.1, and wait_time of Wait time."""
    return re.sub(r"(?:[\s_.,\[\]']|(?<=[a-z])-(?=[a-z]))+", " ", _folded(name)).strip()


def _without_unit(name: str) -> str:
    return _as_words(re.sub(r"(?:\s[(\[]|[(\[](?![\d\s,]*[)\]]))[^()\[\]]*[)\]]$", "", name))


def matches(wanted: str, names: list[str]) -> list[int]:
    """Where a name stands: as it is spelt, or else by the closest spelling that is there."""
    spellings: list[tuple[Callable[[str], str], str]] = [
        (str.strip, wanted.strip()),
        (_folded, _folded(wanted)),
        (_as_words, _as_words(wanted)),
        (_without_unit, _as_words(wanted)),
    ]
    for spell, target in spellings:
        if target and (found := [i for i, name in enumerate(names) if spell(name) == target]):
            return found
    return []


def elements(wanted: str, names: list[str]) -> list[int]:
    """Where the elements of a vector or matrix stand: b.1.2, b[1,2] or b[label] for b, and b.1.2 for b.1."""
    wanted = wanted.strip()
    if position(wanted) is not None or wanted in map(str.strip, names):
        return []
    short = ((i, name) for i, name in enumerate(names) if len(name) < _LONGEST)
    stems = [(i, match[1], name) for i, name in short if (match := _ELEMENT.fullmatch(name))]
    if found := [i for i, stem, _ in stems if stem == wanted]:
        return found
    if len(found := matches(wanted, names)) == 1:
        return []
    words = _as_words(wanted)
    return [
        i
        for i, stem, name in stems
        if f"{words} ".startswith(f"{_as_words(stem)} ") and _as_words(name).startswith(f"{words} ")
    ]


def has_all(names: list[str] | None, wanted: list[str]) -> bool:
    """Whether some names are wanted, and all of them are among these."""
    return bool(wanted) and all(matches(name, names or []) or elements(name, names or []) for name in wanted)


def titles(names: list[str]) -> list[str]:
    """A distinct title for each column. One without a name goes by its position."""
    names = [name or str(i) for i, name in enumerate(names, 1)]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} (column {i})" for i, name in enumerate(names, 1)]


def locate(wanted: str, names: list[str], remarks: Remarks) -> int:
    """The index of the column that a name or a position means."""
    found, place = matches(wanted, names), position(wanted)
    if len(found) > 1:
        places = listed([str(i + 1) for i in found])
        raise BadData(f"{shown(wanted)} is the name of columns {places}: give the position of one")
    within = place is not None and 1 <= place <= len(names)
    if found and within and place != found[0] + 1:
        remarks.note(
            wanted, f"{wanted} is taken as the name of column {found[0] + 1}; '#{place}' is the position"
        )
    if found:
        return found[0]
    if place and within:
        return place - 1
    if not any(names):
        raise BadData(
            f"there is no column {shown(wanted)}: no names were found, so give a position from 1 to "
            f"{len(names)}, or the line of the names with --header"
        )
    raise BadData(
        f"there is no column {shown(wanted)}; the columns, counted from 1, are: {listed(titles(names))}"
    )
