"""JSON Lines and a JSON list. Records become lines of cells, which mean what they would in a text table."""

import json
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from ....core import BadData, TooLarge
from ..common.cells import is_entry, is_value, joined
from ..common.request import NO_HEADER, Chunk, Remarks, Request, listed, shown
from ..layout.columns import Layout, describe_columns, fit_to_request
from ..layout.delimiters import MAX_COLUMNS
from ..layout.header import Header
from ..rows.careful import CarefulReader
from ..rows.threads import read_rows
from ..source import blocks
from ..source.decoding import as_utf8
from ..source.unpacking import Source
from .json_values import Values, is_json, is_list, without_comments

# The columns are the keys among so many first cells.
HEAD_CELLS = 100_000
_PEEK_BYTES = 1 << 20
_WORDS = {None: "null", True: "true", False: "false"}

Record = tuple[int, dict[str, str]]


def holds_json(source: Source, request: Request) -> bool:
    may_be = request.delimiter is None and without_comments(_head(source, 1 << 12)).startswith(("{", "["))
    return may_be and is_json(_head(source, _PEEK_BYTES))


def _head(source: Source, size: int) -> str:
    data = source.peek(size)
    return data.decode(json.detect_encoding(data), "replace")


def read_json(source: Source, request: Request, remarks: Remarks) -> Iterator[Chunk]:
    as_list = is_list(_head(source, _PEEK_BYTES))
    values = Values(as_utf8(iter(lambda: source.read(blocks.BLOCK_BYTES), b""), request, remarks))
    numbered = values.in_list() if as_list else values.in_sequence()
    first = list(islice(numbered, 2))
    if not as_list and len(first) == 1 and (rows := _transposed(first[0][1])) is not None:
        first, numbered, as_list = [], enumerate(rows, 1), True
    noun = "record" if as_list else "line"
    records = _records(_within(chain(first, numbered), request), noun)
    head, keys = _first_records(records)
    names = [key.removeprefix(".") for key in keys]
    if not any(key.startswith(".") for key in keys):
        names = [""] * len(keys)
        if request.header != NO_HEADER and not any(is_value(c) or is_entry(c) for c in head[0][1].values()):
            names, head = [head[0][1].get(key, "") for key in keys], head[1:]
    if not (head and keys):
        raise BadData("there are no rows in the JSON")
    cells = [[record.get(key, "null") for key in keys] for _, record in head]
    columns = describe_columns(names, cells, "\t", request.decimal, remarks)
    layout = Layout("\t", len(keys), columns, Header(names, head[0][0]), cells, noun=noun)
    fit_to_request(layout, request)
    careful = CarefulReader(layout, request, remarks, ends_at_text=False)
    count = 0
    for _, chunk in read_rows(blocks.as_blocks(_lines(chain(head, records), keys, noun, remarks)), careful):
        count += chunk.values.shape[1]
        yield chunk
    careful.selection.check_where(count, remarks)


def _within(numbered: Iterator[tuple[int, Any]], request: Request) -> Iterator[tuple[int, Any]]:
    """Nothing past the last line is parsed, since it may be cut off."""
    for number, value in numbered:
        if request.last_line and number > request.last_line:
            return
        if number >= request.first_line:
            yield number, value
        if number == request.last_line:
            return


def _transposed(whole: Any) -> Iterator[Any] | None:
    """The rows of a lone object that holds a list of records, or has an entry for each column."""
    if not isinstance(whole, dict):
        return None
    series: dict[str, Any] = {
        key: value for key, value in whole.items() if isinstance(value, list | dict) and value
    }
    lists = {key: value for key, value in series.items() if isinstance(value, list)}
    if set(lists) - {"index"} == {"columns", "data"}:
        return chain([lists["columns"]], lists["data"])
    if len(lists) == 1 and isinstance((only := next(iter(lists.values())))[0], dict):
        return iter(only)
    if lists:
        if len(set(map(len, lists.values()))) > 1:
            sizes = listed([f"{key}: {len(value)}" for key, value in lists.items()], 6)
            raise BadData(f"the lists of the JSON object differ in length ({sizes}), so they are no table")
        return (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True))
    if series and len(series) == len(whole):
        index = dict.fromkeys(row for column in series.values() for row in column)
        if all(row.isdecimal() for row in index):
            return ({key: column.get(row) for key, column in series.items()} for row in index)
    return None


def _records(numbered: Iterator[tuple[int, Any]], noun: str) -> Iterator[Record]:
    """Keys of objects begin with a point, and places in a list with a digit."""
    kind = None
    for number, value in numbered:
        own = type(value) if isinstance(value, dict | list) else None
        if (kind := kind or [own]) != [own]:
            raise BadData(
                f"{noun} {number}, {shown(str(value))}, is not the same kind of JSON value as the first"
            )
        cells: dict[str, str] = {}
        _flatten(value, "", cells)
        yield number, cells


def _flatten(value: Any, key: str, cells: dict[str, str]) -> None:
    if isinstance(value, str):
        cells[key] = value if value.strip() else "null"
    elif isinstance(value, dict):
        for name, part in value.items():
            _flatten(part, f"{key}.{name}", cells)
    elif isinstance(value, list):
        for i, part in enumerate(value, 1):
            _flatten(part, f"{key}.{i}" if key else str(i), cells)
    else:
        cells[key] = _WORDS[value]


def _first_records(records: Iterator[Record]) -> tuple[list[Record], list[str]]:
    head, keys = [], dict[str, str]()
    for record in records:
        head.append(record)
        keys |= record[1]
        if len(keys) > MAX_COLUMNS:
            raise TooLarge(f"there are more keys than the limit of {MAX_COLUMNS} columns")
        if len(head) > 8 and len(head) * max(len(keys), 1) > HEAD_CELLS:
            break
    if not head:
        raise BadData("there are no rows in the JSON")
    return head, list(keys)


def _lines(
    records: Iterator[Record], keys: list[str], noun: str, remarks: Remarks
) -> Iterator[tuple[int, str]]:
    known = set(keys)
    for number, record in records:
        if not known.issuperset(record):
            key = next(key for key in record if key not in known).removeprefix(".")
            remarks.note(
                "key",
                f"{shown(key)} first appears in {noun} {number}, and is left out; --lines {number}: begins there",
            )
        yield number, joined([record.get(key, "null") for key in keys])
