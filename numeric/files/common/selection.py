"""The columns and rows of a table that a request picks."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....core import BadData
from .cells import TRUTHS, label, number
from .names import elements, locate, titles
from .request import Labels, Remarks, Request, listed, shown
from .roles import Role, role

_VALUES_SHOWN = 12


class Condition:
    """`--where` on one column, which must hold one of some values. Numbers are compared as numbers."""

    def __init__(self, column: int, name: str, values: list[str]) -> None:
        self.column, self.name = column, name
        self._wanted = {_key(label(value)): value for value in values}
        self._seen: dict[str | None, None] = {}
        self._matched: set[object] = set()

    def accepts(self, name: str | None) -> bool:
        return _key(name) in self._wanted

    def rows(self, labels: Labels) -> np.ndarray:
        return np.array([self.accepts(name) for name in labels.names], bool)[labels.codes]

    def saw(self, names: list[str | None]) -> None:
        """Note the values of rows that are surely the table's, as those that are read ahead may not be."""
        self._matched.update(key for key in map(_key, names) if key in self._wanted)
        if len(self._seen) <= _VALUES_SHOWN + 1:
            self._seen |= dict.fromkeys(names)

    def unmatched(self) -> str | None:
        """A complaint about a value that no row had."""
        value = next((value for key, value in self._wanted.items() if key not in self._matched), None)
        if value is None:
            return None
        seen = [name for name in self._seen if name is not None]
        held = listed(seen[:_VALUES_SHOWN]) + " and others" * (len(seen) > _VALUES_SHOWN)
        return f"no row has {shown(value)} in column {shown(self.name)}, which holds {held}"


@lru_cache(maxsize=1 << 14)
def _key(name: str | None) -> object:
    if name is None or name.lower() in TRUTHS:
        return name and TRUTHS[name.lower()]
    # Long whole numbers, such as seeds, may differ past a double's digits.
    if name.removeprefix("-").isdecimal() and len(name) < 100:
        return int(name)
    return next((value for mark in ".," if (value := number(name, mark)) is not None), name)


class Selection(NamedTuple):
    """Indices of columns: those to report, that of `--by`, and those to watch for times and weights."""

    columns: list[int]
    by: int | None
    where: list[Condition]
    watched: list[int]

    def check_where(self, rows: int, remarks: Remarks) -> None:
        """To be called at the end, with the number of rows that passed."""
        fault = next(filter(None, (condition.unmatched() for condition in self.where)), None)
        if self.where and not rows:
            raise BadData(f"--where: {fault or 'no row meets all the conditions at once'}")
        if fault:
            remarks.warn("where", f"--where: {fault}.")


def conditions(names: list[str], request: Request, remarks: Remarks) -> list[Condition]:
    values: dict[int, list[str]] = {}
    for wanted, value in request.where:
        values.setdefault(locate(wanted, names, remarks), []).append(value)
    return [Condition(i, titles(names)[i], found) for i, found in values.items()]


def select(
    names: list[str],
    numeric: list[bool],
    request: Request,
    remarks: Remarks,
    unlisted: Iterable[int] = (),
    is_dated: Callable[[int], bool] = lambda _: False,
) -> Selection:
    """The `unlisted` columns are read only if they are asked for, and those of dates only as times."""
    by = None if request.by is None else locate(request.by, names, remarks)
    where = conditions(names, request, remarks)
    keys = {by, *(condition.column for condition in where), *unlisted}
    timing = None if request.time is None else locate(request.time, names, remarks)
    if request.columns:
        chosen = [i for c in request.columns for i in elements(c, names) or [locate(c, names, remarks)]]
    else:
        chosen = [i for i in range(len(names)) if numeric[i] and i not in keys]
        if not chosen:
            raise BadData(f"there is no numeric column to report; the columns are: {listed(titles(names))}")
        if others := [
            title for i, title in enumerate(titles(names)) if not (numeric[i] or i in keys or i == timing)
        ]:
            remarks.note("text", f"left out, as not numeric: {listed(others)}")
    wanted = set(chosen)
    if (name := request.time if request.weights is None else request.weights) is not None:
        weighing = locate(name, names, remarks)
        remarks.weighing = titles(names)[weighing]
        remarks.weighing_is_wanted = bool(request.columns) and weighing in chosen
        if not request.columns and chosen == [weighing]:
            raise BadData(
                f"there is no numeric column to report but {shown(remarks.weighing)}, which weights the rows"
            )
        chosen.append(weighing)
    first_in_role: dict[Role, int] = {}
    for i, name in enumerate(names):
        if i not in keys and (found := role(name)) and (numeric[i] or (found is Role.TIME and is_dated(i))):
            first_in_role.setdefault(found, i)
    times = {first_in_role.get(Role.TIME), timing} - wanted
    remarks.dated = {titles(names)[i] for i in times if i is not None and not numeric[i] and is_dated(i)}
    return Selection(list(dict.fromkeys(chosen)), by, where, list(first_in_role.values()))


def kept_labels(labels: Labels, rows: np.ndarray | slice) -> Labels:
    """The labels of some rows, without the groups that have none of them."""
    codes = labels.codes[rows]
    present = np.bincount(codes, minlength=len(labels.names)) > 0
    names = [name for name, is_present in zip(labels.names, present, strict=True) if is_present]
    return Labels(names, codes if present.all() else (np.cumsum(present) - 1)[codes])
