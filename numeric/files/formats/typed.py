"""What the formats with typed columns share: picking rows, and refusing values that are not finite."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from ....core import BadData
from ..common.cells import label
from ..common.names import titles
from ..common.request import Chunk, Labels, Remarks, Request, shown
from ..common.selection import kept_labels, select

CHUNK_BYTES = 8 << 20


class Batch(Protocol):
    """Consecutive rows, by the index of their column. A null is NaN among the numbers."""

    def numbers(self, column: int) -> np.ndarray: ...

    def nulls(self, column: int) -> np.ndarray | None: ...

    def labels(self, column: int) -> Labels: ...


class Arrays:
    """A batch of NumPy arrays."""

    def __init__(self, arrays: Any) -> None:
        self._arrays = arrays

    def numbers(self, column: int) -> np.ndarray:
        return self._arrays[column]

    def nulls(self, column: int) -> None:
        return None

    def labels(self, column: int) -> Labels:
        found, codes = np.unique(self._arrays[column], return_inverse=True)
        return Labels([label(text) for text in found.astype(str).tolist()], codes)


class TypedTable:
    """Turns batches into chunks. A wide table may be gone through several times, for some `columns` each."""

    def __init__(
        self,
        names: list[str],
        numeric: list[bool],
        type_of: Callable[[int], str],
        request: Request,
        remarks: Remarks,
        unlisted: Iterable[int] = (),
        is_dated: Callable[[int], bool] = lambda _: False,
    ) -> None:
        self.request, self.remarks, self.titles = request, remarks, titles(names)
        self.selection = select(names, numeric, request, remarks, unlisted, is_dated)
        self.columns = self.selection.columns
        for i in self.columns:
            if not (numeric[i] or self.titles[i] in remarks.dated):
                raise BadData(f"column {shown(self.titles[i])} holds {type_of(i)[:80]}, not real numbers")
        self._rows = 0
        self._has_numbers: set[int] = set()
        self._first_null: dict[int, str] = {}

    def needed(self, columns: list[int]) -> list[int]:
        """The columns that a batch must have."""
        by, where = self.selection.by, [condition.column for condition in self.selection.where]
        return list(dict.fromkeys([*columns, *self._watched(columns), *where, *([] if by is None else [by])]))

    def chunk(self, columns: list[int], batch: Batch, start: int, noun: str = "row") -> Chunk:
        """`start` rows come before the batch."""
        rows: Any = slice(None)
        if where := self.selection.where:
            tested = [(one, batch.labels(one.column)) for one in where]
            rows = np.flatnonzero(np.all([one.rows(labels) for one, labels in tested], axis=0))
            for one, labels in tested:
                one.saw(kept_labels(labels, slice(None)).names)

        def place(row: int) -> str:
            return f"{noun} {start + 1 + (rows[row] if where else row)}"

        values = np.array([batch.numbers(i)[rows] for i in columns], float)
        self._rows += values.shape[1]
        finite = np.isfinite(values)
        self._has_numbers.update(np.array(columns)[finite.any(axis=1)].tolist())
        bad = np.isinf(values) if self.request.skip_missing else ~finite
        for j in sorted(np.flatnonzero(bad.any(axis=1)), key=lambda j: bad[j].argmax()):
            row, nulls = int(bad[j].argmax()), batch.nulls(columns[j])
            self._refuse(columns[j], place(row), values[j, row], nulls is not None and nulls[rows][row])
            values[j] = np.nan
        for i in self._has_numbers.intersection(self._first_null):
            raise BadData(self._first_null[i])
        groups = None
        if self.selection.by is not None:
            groups = kept_labels(batch.labels(self.selection.by), rows)
            if None in groups.names and not self.request.skip_missing:
                row = int(np.argmax(np.array([name is None for name in groups.names])[groups.codes]))
                raise BadData(self._fault(self.selection.by, place(row), np.nan))
        watched = {self.titles[i]: np.asarray(batch.numbers(i)[rows], float) for i in self._watched(columns)}
        return Chunk([self.titles[i] for i in columns], values, groups, watched, place)

    def finish(self) -> None:
        self.selection.check_where(self._rows, self.remarks)

    def _watched(self, columns: list[int]) -> list[int]:
        return self.selection.watched if columns[0] == self.columns[0] else []

    def _refuse(self, column: int, place: str, value: float, is_null: bool) -> None:
        """Nulls among numbers are an error, as blank cells are. A column of nothing else is only given up."""
        fault = self._fault(column, place, value)
        if is_null and self.titles[column] not in self.remarks.spoiled:
            self._first_null[column] = fault
        if self.request.columns or not self.remarks.spoil(self.titles[column], fault, len(self.columns)):
            raise BadData(fault)

    def _fault(self, column: int, place: str, value: float) -> str:
        advice = self.remarks.advice(self.titles[column])
        fault = f"the value is missing; {advice}" if np.isnan(value) else f"{value} is not a finite number"
        return f"{place}, column {shown(self.titles[column])}: {fault}"
