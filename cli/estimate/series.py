"""One run of one column, from its values to its result."""

from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

import numpy as np

from ... import numeric
from ...core import Auto, BadData, Estimator, NotEnoughData
from ...numeric.files import Chunk
from ...numeric.files.common.request import Warmup, warmup_count
from ...numeric.files.grouping import pieces
from ...numeric.files.source.scratch import Scratch
from ...numeric.influence.rows import Source
from ...numeric.runs.comparison import USUAL
from ...numeric.runs.many import LONG, estimate_each
from ...numeric.runs.pooling import lone
from .spill import Spill
from .trace import Trace

# Series past this many wait in a temporary file, so that only so many streams take memory.
MAX_STREAMS = 32
MAX_PLOTTED_COLUMNS = 12
MAX_PLOTTED_RUNS = 6


@dataclass(frozen=True)
class Plan:
    """`warmup` is what to drop from each run."""

    estimator: Estimator
    warmup: Warmup = 0
    plots: bool = False
    compares: bool = False
    quantiles: tuple[float, ...] = ()


@dataclass(slots=True)
class Run:
    """What became of a series. It has a `result`, or else the `error` that says why not.

    `label` tells it from the other runs of its column, and is empty if there are none. `last` is its last value,
    which with `last_weight` is all that there is to pool of a run of one row. `rows` reads it again, after its
    warm-up, if it was held for that.
    """

    column: str
    group: str | None
    source: str = ""
    label: str = ""
    seen: int = 0
    missing: int = 0
    dropped: int = 0
    last: float = 0.0
    last_weight: float | None = None
    rows: Source | None = None
    result: "numeric.Result | None" = None
    error: str | None = None
    # Why a result that may be pooled with others cannot stand alone.
    needs_company: str | None = None
    warnings: list[str] = field(default_factory=list)
    trace: Trace | None = None
    scales: tuple[tuple[int, float], ...] = ()
    comparison: "numeric.Comparison | None" = None

    def fail(self, error: Exception) -> None:
        short = self.dropped and isinstance(error, NotEnoughData)
        self.error = f"{error} after a warm-up of {self.dropped}" if short else str(error)

    def alone(self, estimator: Estimator) -> "numeric.Result":
        """The result of a run of one row."""
        return replace(lone(self.last, estimator), mean_weight=self.last_weight)

    def to_drop(self, warmup: Warmup, values: Callable[[], Iterator[np.ndarray]]) -> int:
        if not isinstance(warmup, str):
            return warmup_count(warmup, self.seen)
        try:
            found = numeric.warmup(values(), warn=False)
        except (BadData, NotEnoughData) as error:
            self.warnings.append(f"No warm-up was dropped: {error}.")
            return 0
        self.warnings += found.warnings
        return int(found)


class Live:
    """Feeds a run's values to the estimator as they come."""

    def __init__(self, run: Run, plan: Plan, warmup: int) -> None:
        self.run, self.warmup = run, warmup
        self.streams = [numeric.stream(plan.estimator)]
        # One copy serves all the rules, where a stream for each would keep its own.
        self.kept = array("d") if plan.compares else None
        if run.trace and not isinstance(plan.estimator, Auto):
            self.streams.append(numeric.stream(Auto()))

    def add(self, values: np.ndarray) -> None:
        drop = min(self.warmup - self.run.dropped, len(values))
        self.run.dropped += drop
        if self.kept is not None:
            self.kept.frombytes(values[drop:].astype(float, copy=False).tobytes())
        try:
            for stream in self.streams if self.run.error is None else ():
                stream.extend(values[drop:])
        except BadData as error:
            self.run.error = str(error)

    def finish(self) -> None:
        run = self.run
        try:
            if run.error is None:
                run.result = self.streams[0].result()
                if self.kept is not None:
                    kept, self.kept = np.frombuffer(self.kept), None
                    run.comparison = numeric.compare(kept, [*USUAL, run.result.estimator])
                if run.trace:
                    run.scales = self.streams[-1].result().scales
        except (BadData, NotEnoughData) as error:
            if run.result is None:
                run.fail(error)


class _Stored:
    """Keeps a run's values in a temporary file, to be read again at the end."""

    def __init__(self, run: Run, plan: Plan, file: Scratch) -> None:
        self.run, self.plan, self.spill = run, plan, Spill(file)

    def add(self, values: np.ndarray) -> None:
        self.spill.add(values)

    @property
    def is_simple(self) -> bool:
        """Whether it fits in memory and needs only its estimate, and so can share a pass with others."""
        return 0 < self.run.seen <= LONG and not (self.run.trace or self.plan.compares)

    def after_warmup(self) -> np.ndarray:
        self.run.dropped = min(self.run.to_drop(self.plan.warmup, self.spill.pieces), self.run.seen)
        parts = list(self.spill.pieces())
        return (parts[0] if len(parts) == 1 else np.concatenate(parts))[self.run.dropped :]

    def finish(self) -> None:
        live = Live(self.run, self.plan, self.run.to_drop(self.plan.warmup, self.spill.pieces))
        for values in self.spill.pieces():
            live.add(values)
        live.finish()


def finish_runs(chunks: Iterator[Chunk], plan: Plan) -> list[Run]:
    """Every series of one file."""
    series: dict[tuple[str, str | None], Live | _Stored] = {}
    traced: dict[str, int] = {}
    with ExitStack() as stack:
        file = None
        for column, group, values in pieces(chunks):
            if (target := series.get((column, group))) is None:
                run = Run(column, group, trace=new_trace(column, traced) if plan.plots else None)
                if isinstance(plan.warmup, int) and len(series) < MAX_STREAMS:
                    target = Live(run, plan, plan.warmup)
                else:
                    file = file or stack.enter_context(Scratch())
                    target = _Stored(run, plan, file)
                series[column, group] = target
            if present := len(kept := _present(values, target.run)):
                target.run.seen += present
                target.run.last = kept.item(-1)
                target.add(kept)
                if target.run.trace:
                    target.run.trace.add(kept)
        _finish(list(series.values()), plan)
    return [target.run for target in series.values()]


def _finish(series: list[Live | _Stored], plan: Plan) -> None:
    simple = []
    for target in series:
        if isinstance(target, _Stored) and target.is_simple:
            simple.append(target)
        else:
            target.finish()
    outcomes = estimate_each((target.after_warmup() for target in simple), plan.estimator)
    for target, outcome in zip(simple, outcomes, strict=True):
        if isinstance(outcome, Exception):
            target.run.fail(outcome)
        else:
            target.run.result = outcome


def _present(values: np.ndarray, run: Run) -> np.ndarray:
    if run.group is None:
        kept = values[:0]
    else:
        gaps = np.isnan(values)
        kept = values[~gaps] if gaps.any() else values
    run.missing += len(values) - len(kept)
    return kept


def new_trace(column: str, traced: dict[str, int]) -> Trace | None:
    # Some of the columns may turn out to be empty, and are not drawn.
    if column not in traced and len(traced) >= 4 * MAX_PLOTTED_COLUMNS:
        return None
    traced[column] = traced.get(column, 0) + 1
    return Trace() if traced[column] <= MAX_PLOTTED_RUNS else None
