"""What the formats with typed columns share."""

import numpy as np

from ....core import BadData
from ..common.request import Chunk, Request, shown

CHUNK_BYTES = 8 << 20


def require_numbers(names: list[str], numeric: list[bool], types: list[str]) -> None:
    for name, good, kind in zip(names, numeric, types, strict=True):
        if not good:
            raise BadData(f"column {shown(name)} holds {kind[:80]}, not real numbers")


def checked(chunk: Chunk, start: int, request: Request) -> Chunk:
    hint = "--missing skip leaves such cells out"
    bad = np.isinf(chunk.values) if request.skip_missing else ~np.isfinite(chunk.values)
    if bad.any():
        row, column = np.argwhere(bad.T)[0]
        value = chunk.values[column, row]
        fault = f"the value is missing; {hint}" if np.isnan(value) else f"{value} is not a finite number"
        raise BadData(f"row {start + row + 1}, column {shown(chunk.names[column])}: {fault}")
    if chunk.labels and None in chunk.labels.names and not request.skip_missing:
        row = np.argmax(chunk.labels.codes == chunk.labels.names.index(None))
        raise BadData(
            f"row {start + row + 1}, column {shown(request.by or '')}: the value is missing; {hint}"
        )
    return chunk
