"""The records of `--quantile`. A column's quantiles are those of all its runs together."""

import math
from typing import Any, NamedTuple

from ... import numeric
from ...core import BadData, NotEnoughData
from ...numeric.influence.quantiles import Quantiles
from ...numeric.influence.rows import Source
from .figures import figures
from .held import compared
from .series import Plan

# No more rows than this are sorted in memory.
MAX_SORTED = 1 << 18


class Quantile(NamedTuple):
    record: dict[str, Any]
    comparison: "numeric.Comparison | None" = None


def quantiles_of(runs: list[Source], plan: Plan, level: float) -> list[Quantile]:
    """Without runs, the records have no figures."""
    try:
        # A comparison is printed after the temporary file is gone, and its rules keep every row anyway.
        rows = Quantiles(runs, math.inf if plan.compares else MAX_SORTED) if runs else None
    except NotEnoughData as error:
        return [_quantile(None, p, plan, level, [f"There is no estimate: {error}."]) for p in plan.quantiles]
    return [_quantile(rows, p, plan, level, []) for p in plan.quantiles]


def _quantile(rows: Quantiles | None, p: float, plan: Plan, level: float, warnings: list[str]) -> Quantile:
    result = comparison = None
    try:
        result = rows and rows.at(p, plan.estimator)
    except (BadData, NotEnoughData) as error:
        warnings.append(f"There is no estimate: {error}.")
    if rows and result:
        warnings += result.warnings
        comparison = compared(lambda rule: rows.at(p, rule), plan) if plan.compares else None
    found = figures(result, level, warnings)
    record = {"p": p, "value": found.pop("mean"), "n": result and result.n, **found, "warnings": warnings}
    if plan.compares:
        entries = comparison.records(level) if comparison else []
        record["comparison"] = [{"value" if k == "mean" else k: v for k, v in e.items()} for e in entries]
    return Quantile(record, comparison)
