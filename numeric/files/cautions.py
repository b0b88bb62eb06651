"""Warnings that a plain mean of the rows may be the wrong one: unused weights, odd times, a row of totals."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .common.request import Chunk, Remarks, Request, option, shown
from .common.roles import Role, role

# Steps that differ by less than this share are even.
_TOLERANCE = 0.05
# A column named "time" may hold durations. A clock that goes back must rise this often, and for each fall.
_LEAST_RISES, _RISES_A_FALL = 8, 3
_DAY = 86_400
# A row of totals is looked for in a table of a spreadsheet's size, and in its first columns.
_ROWS_WITH_TOTALS, _COLUMNS_WITH_TOTALS = range(8, 200_000), 16


def with_cautions(chunks: Iterator[Chunk], request: Request, remarks: Remarks) -> Iterator[Chunk]:
    watches: dict[str, _Clock | _Weights] = {}
    groups: dict[str | None, int] = {}
    reported: set[str] = set()
    totals = _Totals()
    for chunk in chunks:
        totals.add(chunk)
        reported.update(chunk.names[:2])
        codes = None
        if chunk.watched and chunk.labels:
            numbers = [groups.setdefault(name, len(groups)) for name in chunk.labels.names]
            codes = np.array(numbers, np.int32)[chunk.labels.codes]
        for name, values in chunk.watched.items() if chunk.values.size else ():
            if name not in watches:
                watches[name] = (
                    _Weights(name) if role(name) in (Role.WEIGHTS, Role.LOG_WEIGHTS) else _Clock(name)
                )
            watches[name].add(values, codes, chunk.place)
        yield chunk
    for name, watch in watches.items():
        if reported != {name}:
            watch.tell(request, remarks)
    totals.tell(remarks)


class _Totals:
    """Finds a last row that holds the sums of the rows above, whatever its label."""

    def __init__(self) -> None:
        self.rows = 0
        self.last: Chunk | None = None
        self.sums = self.peaks = np.zeros(1)

    def add(self, chunk: Chunk) -> None:
        if not chunk.values.size or (self.last and chunk.names[0] != self.last.names[0]):
            return
        self.rows += chunk.values.shape[1]
        if self.rows < _ROWS_WITH_TOTALS.stop:
            if self.last:
                self._count(self.last.values)
            self.last = chunk

    def _count(self, values: np.ndarray) -> None:
        values = values[:_COLUMNS_WITH_TOTALS]
        with np.errstate(all="ignore"):
            self.sums = self.sums + np.nansum(values, axis=1)
            self.peaks = np.fmax(self.peaks, np.fmax.reduce(np.abs(values), axis=1, initial=0))

    def tell(self, remarks: Remarks) -> None:
        if not self.last or self.rows not in _ROWS_WITH_TOTALS:
            return
        self._count(self.last.values[:, :-1])
        last = self.last.values[:_COLUMNS_WITH_TOTALS, -1]
        with np.errstate(all="ignore"):
            # A total may be rounded. One that is no larger than the values may be a coincidence.
            found = (np.abs(last - self.sums) <= 1e-3 * np.abs(last)) & (np.abs(last) > 3 * self.peaks)
        if found.any():
            remarks.warn(
                "totals",
                f"The last value of column {shown(self.last.names[found.argmax()])}, at "
                f"{self.last.place(self.last.values.shape[1] - 1)}, is the sum of those above, and counts as an "
                "observation. If that is a row of totals, remove it, or stop above it with --lines.",
            )


class _Weights:
    def __init__(self, name: str) -> None:
        self.name, self.low, self.high = name, np.inf, -np.inf

    def add(self, values: np.ndarray, *_: object) -> None:
        self.low = np.fmin.reduce(values, initial=self.low)
        self.high = np.fmax.reduce(values, initial=self.high)

    def tell(self, request: Request, remarks: Remarks) -> None:
        """Equal weights change nothing, and negative numbers are no weights."""
        if request.weights or request.time or not self.low < self.high:
            return
        unused = f"Column {shown(self.name)} is not used, so every row counts alike."
        if role(self.name) is Role.LOG_WEIGHTS:
            advice = "If it holds logarithms of weights, put their exponentials in a column for --weights."
            remarks.warn("log weights", f"{unused} {advice}")
        elif self.low >= 0:
            remarks.warn("weights", f"{unused} If it weights the rows, give {option('weights', self.name)}.")


class _Clock:
    """Follows a time or a count through each run."""

    def __init__(self, name: str) -> None:
        self.name = name
        # For each run: its last time, its usual step, its rows so far, and whether its last step was uneven.
        self.runs = np.zeros(0, [("last", float), ("step", float), ("rows", int), ("odd", bool)])
        self.counts: dict[str, int] = dict.fromkeys(("rises", "back", "repeats", "uneven"), 0)
        self.first: dict[str, tuple[str, float, float, float]] = {}

    def add(self, values: np.ndarray, codes: np.ndarray | None, place: Callable[[int], str]) -> None:
        with np.errstate(all="ignore"):
            if codes is not None or not self._add_even(values):
                self._add_any(values, np.zeros(len(values), np.int32) if codes is None else codes, place)

    def _add_even(self, values: np.ndarray) -> bool:
        """The usual case, at little cost: one run that goes on rising as it did."""
        if not len(self.runs):
            return False
        run = self.runs[0]
        steps = np.diff(values, prepend=run["last"])
        low, high = steps.min(), steps.max()
        is_known = low > 0 and self.counts["uneven"] > 1
        if not (is_known or max(high - run["step"], run["step"] - low) <= _TOLERANCE * run["step"]):
            return False
        self.runs[0] = values[-1], run["step"], run["rows"] + len(values), False
        self.counts["rises"] += len(values)
        return True

    def _add_any(self, values: np.ndarray, codes: np.ndarray, place: Callable[[int], str]) -> None:
        rows = np.flatnonzero(np.isfinite(values))
        if not len(rows):
            return
        if (more := int(codes.max()) + 1 - len(self.runs)) > 0:
            self.runs = np.append(self.runs, np.array([(np.nan, np.nan, 0, False)] * more, self.runs.dtype))
        # NumPy sorts short integers by radix, in linear time.
        keys = codes[rows].astype(np.uint16 if len(self.runs) <= 1 << 16 else np.int32)
        rows = rows[np.argsort(keys, kind="stable")]
        times, run, runs = values[rows], codes[rows], self.runs
        starts = np.flatnonzero(np.diff(run, prepend=-1))
        sizes, present = np.diff(starts, append=len(rows)), run[starts]
        before = np.roll(times, 1)
        before[starts] = runs["last"][present]
        steps = times - before
        # A run's first step may be short, where output comes at multiples of some interval. So may its last.
        counted = (steps > 0) & (np.arange(len(rows)) + np.repeat(runs["rows"][present] - starts, sizes) > 1)
        new = np.flatnonzero(counted & np.isnan(runs["step"][run]))[::-1]
        runs["step"][run[new]] = steps[new]
        usual = runs["step"][run]
        uneven = counted & _differ(steps, usual)
        self.counts["rises"] += int(np.count_nonzero(steps > 0))
        for kind, found in (("back", steps < 0), ("repeats", steps == 0), ("uneven", uneven)):
            self.counts[kind] += int(np.count_nonzero(found))
            if kind not in self.first and found.any():
                at = int(np.flatnonzero(found)[rows[found].argmin()])
                self.first[kind] = place(int(rows[at])), before[at], times[at], usual[at]
        ends = starts + sizes - 1
        runs["last"][present], runs["odd"][present] = times[ends], uneven[ends]
        runs["rows"][present] += sizes

    def tell(self, request: Request, remarks: Remarks) -> None:
        counts, name, kind = self.counts, f"Column {shown(self.name)}", role(self.name)
        when = partial(remarks.time_shown, self.name)
        if counts["rises"] < (max(_LEAST_RISES, _RISES_A_FALL * counts["back"] + 1) if counts["back"] else 2):
            return
        if counts["back"]:
            place, before, after, _ = self.first["back"]
            remarks.warn(
                "back",
                f"{name} goes back at {place}, from {when(before)} to {when(after)}, and all rows are read as one "
                "run. If a restart repeats a stretch, remove one copy. If several series are stacked, give "
                f"--by or --where{'' if kind else ', or --index for CODA output'}.",
            )
        if kind is None or request.time:
            return
        if counts["repeats"]:
            place, _, after, _ = self.first["repeats"]
            remarks.warn(
                "repeats",
                f"{name} repeats {when(after)} at {place}, and each row counts. If a restart wrote it twice, "
                "remove one. If several series are interleaved, give --by or --where.",
            )
        if kind is Role.TIME and not request.weights and counts["uneven"] > self.runs["odd"].sum():
            place, before, after, usual = self.first["uneven"]
            unit = " s" * (self.name in remarks.dated)
            if unit and min(usual, after - before) >= _DAY - 3600:
                return  # months and working days are as even as a calendar allows
            remarks.warn(
                "uneven",
                f"{name} has uneven steps ({usual:.6g}{unit}, then {after - before:.6g}{unit} at {place}), but every "
                f"row counts alike. If each value holds until the next row, give {option('time', self.name)}.",
            )


def _differ(steps: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Times that are rounded, as in 0.3, 0.7, 1.0, have steps that differ by a unit of their last digit."""
    gaps, least = np.abs(steps - usual), np.minimum(steps, usual)
    found = gaps > _TOLERANCE * usual
    near = np.flatnonzero(found & (gaps <= 0.51 * least))
    digits = np.log10(gaps[near])
    found[near] = np.abs(digits - np.round(digits)) > 1e-3
    return found
