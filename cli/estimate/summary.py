"""From the runs of all files to one record for each column."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ... import numeric
from ...core import BadData, Rule
from ...numeric.files import Remarks, Request
from ...numeric.files.common.names import matches
from ...numeric.files.common.request import left_out, listed, shown
from ...numeric.runs.comparison import USUAL, pooled
from ...numeric.runs.pooling import takes_lone
from .figures import figures
from .quantiles import Quantile, quantiles_of
from .series import Plan, Run

_MAX_RUN_WARNINGS = 5
# With fewer rows than this, and more columns, the rows are likely to be chains.
_FEW_ROWS = 20


@dataclass
class Summary:
    """A column. `record` is what is printed, and `result` is None if there is no estimate."""

    name: str
    runs: list[Run] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Rows that the files themselves call warm-up, and the cell that showed the column not to be finite.
    declared_warmup: int = 0
    fault: str | None = None
    result: "numeric.Result | None" = None
    comparison: "numeric.Comparison | None" = None
    quantiles: list[Quantile] = field(default_factory=list)
    record: dict[str, Any] = field(default_factory=dict)


class Columns:
    """Gathers runs by column: in the order of `--column`, or else by name."""

    def __init__(self, files: list[str], request: Request) -> None:
        self.files, self.request = files, request
        self.columns: dict[str, Summary] = {}
        self.sources: list[str] = []
        self.by = request.by

    def add(self, source: str, runs: list[Run], remarks: Remarks) -> None:
        by_column = defaultdict[str, list[Run]](list)
        for run in runs:
            run.source = source
            if run.column in remarks.spoiled:
                run.seen, run.missing = run.seen + run.missing, 0
                run.result, run.trace, run.warnings = None, None, []
            by_column[run.column].append(run)
        if not by_column:
            raise BadData(f"{source}: there are no rows")
        self.by = self.by or remarks.by
        known = list(self.columns)
        if self.request.columns and known and len(known) != len(by_column):
            raise BadData(
                f"{source}: --column chooses {len(by_column)} columns here, and {len(known)} before"
            )
        for i, (name, found) in enumerate(by_column.items()):
            key = known[i] if self.request.columns and known else self._key(name, known, by_column)
            summary = self.columns.setdefault(key, Summary(key))
            summary.runs += found
            summary.declared_warmup += remarks.declared_warmup
            if name in remarks.spoiled and not summary.fault:
                summary.fault = f"{source}: " * (len(self.files) > 1) + remarks.spoiled[name]
            if key != name and not matches(name, [key]) and not (name.isdecimal() or key.isdecimal()):
                summary.warnings.append(f"In {source} this column is named {shown(name)}.")
            prefix = f"{source}: " if len(self.files) > 1 else ""
            summary.warnings += [prefix + warning for warning in remarks.warnings.values()]
        self.sources.append(source)

    def _key(self, name: str, known: list[str], own: dict[str, list[Run]]) -> str:
        """Another file's name for a column, if it differs only in letter case."""
        if name in self.columns:
            return name
        return next((key for key in known if key.casefold() == name.casefold() and key not in own), name)

    def summaries(self, plan: Plan, level: float, notes: list[str]) -> list[Summary]:
        """A column that was asked for must give an estimate. Of the others, one must."""
        summaries = list(self.columns.values())
        if not self.request.columns:
            empty = {s.name: None for s in summaries if not any(run.seen for run in s.runs)}
            if empty and len(empty) < len(summaries):
                notes.append(f"left out, as they hold no numbers: {listed(list(empty))}")
                summaries = [summary for summary in summaries if summary.name not in empty]
        rows = max(run.seen + run.missing for summary in summaries for run in summary.runs)
        if not (self.request.columns or self.by) and rows < min(len(summaries), _FEW_ROWS):
            shape = f"there are {len(summaries)} columns and only {rows} row{'s' * (rows != 1)}"
            advice = f"{shape}: each observation must be a row, so the table may need transposing"
            if rows == 1 and len(self.files) == 1:
                raise BadData(f"{self.sources[0]}: {advice}")
            notes.append(advice)
        repeated = len({os.path.realpath(path) for path in self.files}) < len(self.files)
        errors = []
        for summary in summaries:
            if repeated:
                summary.warnings.append(
                    "A file is given twice, so the runs are not independent: give it once."
                )
            if (having := len({run.source for run in summary.runs})) < len(set(self.sources)):
                summary.warnings.append(f"This column is in only {having} of the {len(self.files)} files.")
            if error := self._conclude(summary, plan, level):
                errors.append(f"column {shown(summary.name)}: {error}")
        if errors and (self.request.columns or len(errors) == len(summaries)):
            raise BadData(errors[0] if len(self.files) > 1 else f"{self.sources[0]}: {errors[0]}")
        return summaries

    def _run_name(self, run: Run) -> str:
        parts = [run.source] * (len(self.files) > 1) + [f"{self.by}={run.group}"] * bool(run.group)
        return ", ".join(parts)

    def _conclude(self, summary: Summary, plan: Plan, level: float) -> str | None:
        """Fill in the record, and return why there is no estimate if there is none."""
        missing = sum(run.missing for run in summary.runs)
        # A group with no values at all is accounted for by the count of missing cells.
        runs = summary.runs = [run for run in summary.runs if run.seen] or summary.runs[:1]
        for run in runs:
            run.label = self._run_name(run) if len(runs) > 1 or len(self.files) > 1 else ""
        if not summary.fault and takes_lone(plan.estimator, [run.seen - run.dropped for run in runs]):
            for run in runs:
                if run.seen - run.dropped == 1:
                    run.result, run.error = run.alone(plan.estimator), None
        error = summary.fault or next((_of_run(run, run.error) for run in runs if run.error), None)
        if error is None and len(runs) == 1:
            error = runs[0].needs_company
        if error is None:
            results = [run.result for run in runs if run.result]
            try:
                summary.result = results[0] if len(results) == 1 else numeric.pool(results)
            except BadData as fault:
                error = str(fault)
        warnings = summary.warnings
        if summary.result:
            warnings[:0] = [_with_names(warning, runs) for warning in summary.result.warnings]
        if missing:
            warnings.append(left_out(missing))
        remarks = [_of_run(run, warning) for run in runs for warning in run.warnings]
        warnings += remarks[:_MAX_RUN_WARNINGS]
        if len(remarks) > _MAX_RUN_WARNINGS:
            warnings.append(f"{len(remarks) - _MAX_RUN_WARNINGS} more runs have such a warning.")
        summary.record = {
            "column": summary.name,
            "n": sum(run.seen - run.dropped for run in runs),
            **figures(summary.result, level, warnings),
            "level": level,
            "estimator": repr(plan.estimator),
            "runs": len(runs),
            "warmup": summary.declared_warmup + sum(run.dropped for run in runs),
            "missing": missing,
            "warnings": [f"There is no estimate: {error}.", *warnings] if error else warnings,
        }
        for key, name in (("weights", self.request.weights), ("time", self.request.time)):
            if name is not None:
                summary.record[key] = name
        if plan.quantiles:
            sources = [run.rows for run in runs if run.rows] if summary.result else []
            summary.quantiles = quantiles_of(sources, plan, level)
            records = summary.record["quantiles"] = [found.record for found in summary.quantiles]
            for record in records:
                record["warnings"] = [_with_names(warning, runs) for warning in record["warnings"]]
        if isinstance(plan.estimator, Rule):
            summary.record["window"] = summary.result and summary.result.window
        if plan.compares:
            if summary.result:
                summary.comparison = pooled([run.comparison or _uncompared(run, plan) for run in runs])
            summary.record["comparison"] = summary.comparison.records(level) if summary.comparison else []
        return error


def _uncompared(run: Run, plan: Plan) -> "numeric.Comparison":
    """A run of one row is the same to every rule."""
    return numeric.Comparison({rule: run.alone(rule) for rule in (*USUAL, plan.estimator)})


def _of_run(run: Run, text: str) -> str:
    return f"{run.label}: {text}" if run.label else text


def _with_names(warning: str, runs: list[Run]) -> str:
    """`pool` counts the runs, where a user knows them by file and group."""
    if len(runs) == 1:
        return warning
    return re.sub(r"(?:^Run|(?<=of )run) (\d+)\b", lambda match: runs[int(match[1]) - 1].label, warning)
