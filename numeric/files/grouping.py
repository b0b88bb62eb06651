"""From chunks of rows to pieces of each series."""

from collections.abc import Iterator

import numpy as np

from ...core import TooLarge
from .common.request import Chunk

MAX_SERIES = 200_000
# Each piece has a fixed cost, so rows are gathered until the pieces are long, or this many cells wait.
PIECE_LENGTH = 1 << 16
MAX_WAITING_CELLS = 1 << 21

# Column, group and values. The group is "" without `--by`, and None for rows whose label is missing.
Piece = tuple[str, str | None, np.ndarray]


def pieces(chunks: Iterator[Chunk]) -> Iterator[Piece]:
    """Each series comes in the order of its rows, and the groups in the order in which they first appear."""
    groups: dict[str | None, int] = {}
    names: list[str] = []
    values: list[np.ndarray] = []
    codes: list[np.ndarray] = []
    cells, columns = 0, set[str]()
    for chunk in chunks:
        if chunk.labels and not chunk.values.size:
            continue
        series = len(names) * max(len(groups), 1)
        if values and (chunk.names != names or cells >= min(series * PIECE_LENGTH, MAX_WAITING_CELLS)):
            yield from _split(names, values, codes, list(groups))
            values, codes, cells = [], [], 0
        names, cells = chunk.names, cells + chunk.values.size
        values.append(chunk.values)
        if chunk.labels:
            numbers = [groups.setdefault(name, len(groups)) for name in chunk.labels.names]
            codes.append(np.array(numbers, np.int32)[chunk.labels.codes])
            columns.update(names)
            if len(groups) * len(columns) > MAX_SERIES:
                raise TooLarge(
                    f"--by makes more series (groups times columns) than the limit of {MAX_SERIES}: "
                    "check that its column tells runs apart, or choose fewer with --column"
                )
    if values:
        yield from _split(names, values, codes, list(groups))


def _split(
    names: list[str], values: list[np.ndarray], codes: list[np.ndarray], groups: list[str | None]
) -> Iterator[Piece]:
    table = values[0] if len(values) == 1 else np.concatenate(values, axis=1)
    if not groups:
        yield from ((name, "", column) for name, column in zip(names, table, strict=True))
        return
    # NumPy sorts short integers by radix, in linear time.
    code = np.concatenate(codes).astype(np.uint16 if len(groups) <= 1 << 16 else np.int32)
    order = np.argsort(code, kind="stable")
    ends = np.cumsum(np.bincount(code)).tolist()
    for name, column in zip(names, table, strict=True):
        column = column[order]
        for group, start, end in zip(groups, [0, *ends], ends, strict=False):
            if start < end:
                yield name, group, column[start:end]
