"""The table that an experiment returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import Process
from ..display import Block, Report, Table, Toned
from .rows import Figure, Row
from .trials import Method


@dataclass(frozen=True, repr=False)
class Experiment(Report):
    """A row for each method. Index it by position, name, estimator or function, or loop over it.

    `replications` is how many finished, of the `requested`. `seed` repeats the study, also if none was given.
    Bias and MSE are about `target`, the process's σ².
    """

    rows: tuple[Row, ...]
    process: Process
    n: int
    replications: int
    requested: int
    seed: int
    level: float
    target: float
    interrupted: bool
    notes: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return self.replications == self.requested

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: int | str | Method) -> Row:
        if isinstance(key, int | np.integer):
            return self.rows[key]
        for row in self.rows:
            if key in (row.name, row.estimator):
                return row
        raise KeyError(f"no row is {key!r}: the rows are {', '.join(row.name for row in self.rows)}")

    def to_dicts(self) -> list[dict[str, Any]]:
        """A flat record for each row, for JSON or `pandas.DataFrame`."""
        return [row.to_dict() for row in self.rows]

    def blocks(self) -> Iterator[Block]:
        count = f"{self.replications:,}" + ("" if self.complete else f" of {self.requested:,}")
        runs = f"n = {self.n:,}, {count} replications, seed {self.seed}"
        yield f"{self.process!r}, σ² = {self.target:.6g}: {runs}"
        columns = ["estimator", "bias", "variance", "MSE", f"{100 * self.level:.10g}% coverage", "CPU ms"]
        yield Table(columns, [line for row in self.rows for line in _lines(row)], right=columns[1:])
        for row in self.rows:
            yield from self._troubles(row)
        for note in self.notes:
            yield Toned(note, "faint" if self.complete else "warning")

    def _troubles(self, row: Row) -> Iterator[Toned]:
        of_all = f"of {self.replications:,}"
        if row.negative:
            text = f"{row.name}: {row.negative:,} {of_all} estimates were negative."
            yield Toned(f"{text} They count in every figure, and as not covering.", "warning")
        if row.failed:
            text = f"{row.name} failed in {row.failed:,} {of_all} replications. They count as not covering,"
            yield Toned(f"{text} and the other figures leave them out. First in {row.first_error}", "bad")


def _lines(row: Row) -> Iterator[list[object]]:
    figures = (row.bias, row.variance, row.mse, row.coverage)
    seconds = (row.time.value, row.time.standard_error)
    value, error = (None if s is None else 1000 * s for s in seconds)
    yield [Toned(row.name, "bad" if row.failed else "plain"), *figures, Figure(value, error)]
    if any(figure.exact is not None for figure in figures):
        exact = ["" if figure.exact is None else f"{figure.exact:z,.7g}" for figure in figures]
        yield [Toned(text, "faint") for text in ("  exact", *exact, "")]
