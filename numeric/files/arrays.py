"""`numeric.read`: a file's columns as arrays in memory."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...core import BadData, BadParameter, NotEnoughData
from ..runs.warmup import warmup as find_warmup
from .chunks import file_name, load_index, read_chunks
from .common.request import Chunk, Remarks, Request, left_out, listed, shown, warmup_count
from .grouping import pieces
from .options import make_request


class FileNote(UserWarning):
    """What was assumed or left out in reading a file."""


class FileWarning(UserWarning):
    """Something in a file may make a plain mean of its rows wrong."""


class Columns(dict[str, Any]):
    """An array for each name, with the reader's `notes` and `warnings`, and the labels of the `runs`."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    runs: tuple[str, ...] = ()


def read(
    path: str | os.PathLike[str],
    columns: str | int | Iterable[str | int] | None = None,
    *,
    by: str | int | None = None,
    where: Mapping[str, Any] | str | Iterable[str] = (),
    table: int | str | None = None,
    warmup: int | str | None = None,
    missing: str = "error",
    index: str | os.PathLike[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | str | None = None,
    lines: str | tuple[int | None, int | None] = ":",
    comment: str | Iterable[str] = "#",
    warn: bool = True,
) -> Columns:
    """The columns of any file that `tavc estimate` reads, with its options, errors, notes and warnings.

    Each column is a vector of doubles. With `by`, and for ArviZ's chains, it has a row for each of `runs`,
    or is a list of vectors if their lengths differ. `missing="keep"` leaves NaN for a missing cell, so that
    the columns stay aligned. Notes and warnings are also Python warnings, unless `warn` is False.
    """
    keep = missing == "keep"
    request = make_request(
        columns=_texts(columns),
        by=_text(by),
        missing="skip" if keep else missing,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        header=_text(header),
        lines=":".join(_text(end) or "" for end in lines) if isinstance(lines, tuple) else str(lines),
        comments=_texts(comment),
        table=_text(table),
        where=_conditions(where),
        warmup=_text(warmup),
    )
    if keep and request.warmup == "auto":
        raise BadParameter(
            'warmup="auto" does not go with missing="keep": it cuts each column in its own place'
        )
    path, remarks = os.fspath(path), Remarks()
    variables = None if index is None else load_index(os.fspath(index), request)
    series = _gathered(read_chunks(path, request, remarks, variables))
    found = _finished(series, request, remarks, keep)
    if not found:
        raise BadData(f"{file_name(path)}: there are no rows")
    found.notes, found.warnings = tuple(remarks.notes.values()), tuple(remarks.warnings.values())
    for texts, category in ((found.notes, FileNote), (found.warnings, FileWarning)) if warn else ():
        for text in texts:
            warnings.warn(f"{file_name(path)}: {text}", category, stacklevel=2)
    return found


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def _texts(values: Any) -> list[str]:
    if values is None:
        return []
    return [*map(str, values if isinstance(values, Iterable) and not isinstance(values, str) else [values])]


def _conditions(where: Any) -> list[str]:
    if isinstance(where, Mapping):
        return [f"{name}={value}" for name, values in where.items() for value in _texts(values) or [""]]
    return _texts(where)


def _gathered(chunks: Iterable[Chunk]) -> dict[str, dict[str | None, list[np.ndarray]]]:
    """The pieces of each run of each column."""
    series: dict[str, dict[str | None, list[np.ndarray]]] = {}
    for column, group, values in pieces(iter(chunks)):
        series.setdefault(column, {}).setdefault(group, []).append(values)
    return series


def _finished(
    series: dict[str, dict[str | None, list[np.ndarray]]], request: Request, remarks: Remarks, keep: bool
) -> Columns:
    found, empty = Columns(), []
    for name in list(series):
        runs = {group: np.concatenate(parts) for group, parts in series.pop(name).items()}
        if name in remarks.spoiled:
            remarks.warn(f"spoiled {name}", f"Column {shown(name)} is left out: {remarks.spoiled[name]}.")
            continue
        missing = len(runs.pop(None, ()))
        if not request.columns and all(np.isnan(values).all() for values in runs.values()):
            empty.append(name)
            continue
        arrays = []
        for values in runs.values():
            present = values if keep else values[~np.isnan(values)]
            missing += len(values) - len(present)
            arrays.append(present[_warmup(name, present, request, remarks) :])
        if missing:
            remarks.warn(f"missing {name}", f"Column {shown(name)}: {left_out(missing)}")
        if list(runs) == [""]:
            found[name] = arrays[0]
        else:
            found[name] = np.array(arrays) if len(set(map(len, arrays))) == 1 else arrays
            found.runs = tuple(map(str, runs))
    if empty:
        remarks.note("empty", f"left out, as they hold no numbers: {listed(empty)}")
    return found


def _warmup(name: str, values: np.ndarray, request: Request, remarks: Remarks) -> int:
    if request.warmup != "auto":
        count = warmup_count(request.warmup or 0, len(values))
        if count and count >= len(values):
            raise NotEnoughData(
                f"column {shown(name)}: a warm-up of {count} leaves none of {len(values)} observations"
            )
        return count
    try:
        found = find_warmup(values, warn=False)
        count, texts = int(found), found.warnings
    except (BadData, NotEnoughData) as error:
        count, texts = 0, (f"No warm-up was dropped: {error}.",)
    for text in texts:
        remarks.warn(f"{name} {text}", f"Column {shown(name)}: {text}")
    return count
