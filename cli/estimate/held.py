"""Runs for `--weights`, `--time` and `--quantile`. These take several passes, so the rows wait in a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ... import numeric
from ...core import Auto, BadData, Estimator, NotEnoughData
from ...numeric.files import Chunk, Remarks, Request
from ...numeric.files.common.request import EVERY_ROW
from ...numeric.files.grouping import pieces
from ...numeric.files.source.scratch import Scratch
from ...numeric.influence.rows import Piece
from ...numeric.influence.weighted import WeightedMean
from ...numeric.runs.comparison import USUAL
from .series import Live, Plan, Run, new_trace
from .spill import Spill
from .weighing import checked


def hold_runs(
    chunks: Iterator[Chunk], plan: Plan, request: Request, remarks: Remarks, file: Scratch, source: str
) -> list[Run]:
    """Every series of one file, with its `rows`."""
    is_time = request.time is not None
    spills: dict[tuple[str, str | None], Spill] = {}
    for column, group, values in pieces(checked(chunks, is_time, remarks, source)):
        if (column, group) not in spills:
            spills[column, group] = Spill(file)
        spills[column, group].add(values)
    runs, traced = [], {}
    for (column, group), values in spills.items():
        if column == remarks.weighing and not remarks.weighing_is_wanted:
            continue
        runs.append(run := Run(column, group, trace=new_trace(column, traced) if plan.plots else None))
        if group is None:
            run.missing = values.n
            continue
        weights = None if remarks.weighing is None else spills[remarks.weighing, group]
        try:
            _finish(run, _Rows(values, weights, is_time), plan)
        except (BadData, NotEnoughData) as error:
            run.fail(error)
    return runs


@dataclass
class _Rows:
    """A column beside its weights or times, both with NaN for a skipped cell."""

    values: Spill
    weights: Spill | None
    is_time: bool
    dropped: int = 0

    def __call__(self) -> Iterator[Piece]:
        left = self.dropped
        for values, weights in self._timed() if self.is_time else self._paired():
            if (gaps := np.isnan(values)).any():
                values, weights = values[~gaps], None if weights is None else weights[~gaps]
            if len(values) > left:
                yield Piece(values[left:], None if weights is None else weights[left:])
            left = max(left - len(values), 0)

    def _paired(self) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
        if self.weights is None:
            return ((values, None) for values in self.values.pieces())
        return self._with(self.weights)

    def _with(self, spill: Spill) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        if spill.n != self.values.n:
            raise BadData(f"there are {spill.n} weights or times for {self.values.n} values")
        done = 0
        for values, weights in zip(self.values.pieces(), spill.pieces(), strict=True):
            gaps = np.isnan(weights)
            if (needed := gaps & ~np.isnan(values)).any():
                raise BadData(f"row {done + needed.argmax() + 1} of the run has a gap; {EVERY_ROW}")
            done += len(values)
            yield (values[~gaps], weights[~gaps]) if gaps.any() else (values, weights)

    def _timed(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each value with the time until the next row. The last row only ends the one before it."""
        assert self.weights
        values = times = np.zeros(0)
        for more, later in self._with(self.weights):
            values, times = np.append(values[-1:], more), np.append(times[-1:], later)
            yield values[:-1], np.diff(times)


def _finish(run: Run, rows: _Rows, plan: Plan) -> None:
    run.missing = sum(int(np.isnan(values).sum()) for values in rows.values.pieces())
    # A fault in the pairing is not to pass for a column without numbers.
    run.seen, count = rows.values.n - run.missing, 0
    for values, weights, _ in rows():
        count += len(values)
        run.last, run.last_weight = values.item(-1), None if weights is None else weights.item(-1)
        if run.trace:
            run.trace.add(values)
    run.seen = count
    warmup = min(run.to_drop(plan.warmup, lambda: (piece.values for piece in rows())), run.seen)
    run.rows = rows
    if rows.weights is None:
        live = Live(run, plan, warmup)
        for piece in rows():
            live.add(piece.values)
        live.finish()
        rows.dropped = warmup
    else:
        run.dropped = rows.dropped = warmup
        _weigh(run, WeightedMean([rows]), plan, rows.is_time)


def _weigh(run: Run, mean: WeightedMean, plan: Plan, is_time: bool) -> None:
    plan.estimator.require(mean.n)
    if not mean.total:
        raise BadData(
            f"no time passes in its {mean.n} rows" if is_time else f"its {mean.n} weights are all zero"
        )
    try:
        mean.require_two_rows()
    except NotEnoughData as error:
        run.needs_company = str(error)
    run.result = mean.result(plan.estimator)
    if plan.compares:
        run.comparison = compared(mean.result, plan)
    if run.trace:
        run.scales = run.result.scales or mean.result(Auto()).scales


def compared(estimate: "Callable[[Estimator], numeric.Result]", plan: Plan) -> "numeric.Comparison":
    """As `numeric.compare` has it for a plain series."""
    outcomes: dict[Estimator, numeric.Result | str] = {}
    for estimator in dict.fromkeys([*USUAL, plan.estimator]):
        try:
            outcomes[estimator] = estimate(estimator)
        except (ValueError, ArithmeticError, MemoryError) as error:
            outcomes[estimator] = str(error) or type(error).__name__
    return numeric.Comparison(outcomes)
