"""Checks the column of `--weights` or `--time` as it is read, while each row's line is still known."""

from collections.abc import Iterator

import numpy as np

from ...core import BadData
from ...numeric.files import Chunk, Remarks
from ...numeric.files.common.request import EVERY_ROW, shown


def checked(chunks: Iterator[Chunk], is_time: bool, remarks: Remarks, source: str) -> Iterator[Chunk]:
    """The same chunks. A row may lack its weight only if `--missing skip` leaves out all the rest of it."""
    clock, first, last, counts = _Clock(remarks), "", None, False
    for chunk in chunks:
        if remarks.weighing in chunk.names and chunk.values.size:
            at, column = chunk.names.index(remarks.weighing), f"column {shown(remarks.weighing)}"
            numbers, in_run = chunk.values[at], _in_a_run(chunk)
            gaps = np.isnan(numbers)
            faults = {}
            if gaps.any() and (needed := gaps & in_run & ~np.isnan(chunk.values).all(axis=0)).any():
                faults[int(needed.argmax())] = f"the value is missing; {EVERY_ROW}"
            rows = np.flatnonzero(in_run & ~gaps)
            faults |= clock.faults(chunk, numbers, rows) if is_time else _negative(numbers, rows)
            if faults:
                raise BadData(f"{source}: {chunk.place(min(faults))}, {column}: {faults[min(faults)]}")
            if not (counts := counts or (clock.advances if is_time else bool(numbers[rows].any()))):
                first, last = first or chunk.place(0), (chunk, column)
        yield chunk
    if last and not counts:
        chunk, column = last
        fault = "the time never advances" if is_time else "the weights are all zero"
        raise BadData(
            f"{source}: {column}: {fault}, from {first} to {chunk.place(chunk.values.shape[1] - 1)}"
        )


def _in_a_run(chunk: Chunk) -> np.ndarray:
    if not chunk.labels:
        return np.ones(chunk.values.shape[1], bool)
    return np.array([name is not None for name in chunk.labels.names])[chunk.labels.codes]


def _negative(weights: np.ndarray, rows: np.ndarray) -> dict[int, str]:
    return {int(row): f"the weight {weights[row]:.12g} is negative" for row in rows[weights[rows] < 0][:1]}


class _Clock:
    """The last time of each run."""

    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.last: dict[str | None, float] = {}
        self.advances = False

    def faults(self, chunk: Chunk, times: np.ndarray, rows: np.ndarray) -> dict[int, str]:
        if not len(rows):
            return {}
        names, starts = [""], np.zeros(1, int)
        if labels := chunk.labels:
            rows = rows[np.argsort(labels.codes[rows], kind="stable")]
            starts = np.flatnonzero(np.diff(labels.codes[rows].astype(int), prepend=-1))
            names = [labels.names[code] for code in labels.codes[rows[starts]]]
        after = times[rows]
        before = np.roll(after, 1)
        before[starts] = [self.last.get(name, np.nan) for name in names]
        self.last.update(zip(names, after[np.append(starts[1:], len(rows)) - 1].tolist(), strict=True))
        with np.errstate(over="ignore"):
            steps = after - before
        self.advances |= bool((steps > 0).any())
        if not len(bad := np.flatnonzero((steps < 0) | np.isinf(steps))):
            return {}
        at = bad[rows[bad].argmin()]
        start, end = (
            self.remarks.time_shown(self.remarks.weighing or "", float(x[at])) for x in (before, after)
        )
        step = f"from {start} to {end}"
        if steps[at] > 0:
            return {int(rows[at]): f"the step {step} is beyond the range of a double"}
        advice = "" if labels else "; if a new run begins there, give --by, or each run its own file"
        return {int(rows[at]): f"the time goes backward, {step}{advice}"}
