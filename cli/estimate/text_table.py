"""The records of `tavc estimate` as a table. It is plain text, since names come from users' files."""

import math
import sys
from collections import defaultdict
from typing import Any

from rich.cells import cell_len

from ...core import Rule
from ...numeric.files.common.request import listed
from ...numeric.runs.comparison import window_text
from .summary import Summary
from .terminal import printable

_ABSENT = "-"


def as_text(summaries: list[Summary]) -> str:
    records = [summary.record for summary in summaries]
    first = records[0]
    extras = [
        key
        for key, usual in (("runs", 1), ("warmup", 0), ("missing", 0))
        if any(r[key] != usual for r in records)
    ]
    interval = f"{100 * first['level']:.10g}% interval"
    size = "window" if "window" in first else "batch size"
    rows = [["column", "n", "mean", "standard error", interval, "sigma2", "effective n", size, *extras]]
    rows += [[*_cells(s.record), _size(s), *(str(s.record[key]) for key in extras)] for s in summaries]
    lines = _table(rows)
    if "quantiles" in first:
        rows = [["column", "quantile", "value", "standard error", interval, "effective n"]]
        rows += [_quantile_cells(r["column"], found) for r in records for found in r["quantiles"]]
        lines += ["", *_table(rows)]
    # Columns often share a warning, which is then printed once.
    warned = defaultdict[str, list[str]](list)
    for record in records:
        for warning in record["warnings"]:
            warned[warning].append(record["column"])
        for found in record.get("quantiles", ()):
            for warning in found["warnings"]:
                if warning not in record["warnings"]:
                    warned[warning].append(f"{record['column']} at {found['p']!r}")
    lines += ["", f"estimator: {first['estimator']}"]
    lines += [printable(f"{key}: {first[key]}", sys.stdout) for key in ("weights", "time") if key in first]
    lines += [printable(f"warning ({listed(names)}): {text}", sys.stdout) for text, names in warned.items()]
    for summary in summaries:
        compared = [(f"{summary.name} at {q.record['p']!r}", q.comparison) for q in summary.quantiles]
        for name, comparison in [(summary.name, summary.comparison), *compared]:
            if comparison:
                block = ["", f"{name}, by each package's rule:", *repr(comparison).splitlines()]
                lines += [printable(line, sys.stdout) for line in block]
    return "\n".join(lines)


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return [_aligned(row, widths) for row in rows]


def _aligned(row: list[str], widths: list[int]) -> str:
    pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    return "  ".join([row[0] + pads[0], *(pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))])


def _cells(record: dict[str, Any]) -> list[str]:
    error, interval, size = record["standard_error"], record["interval"], record["effective_sample_size"]
    return [
        printable(record["column"], sys.stdout),
        str(record["n"]),
        _rounded(record["mean"], error),
        _rounded(error, error),
        _interval(interval, error),
        _ABSENT if record["sigma2"] is None else f"{record['sigma2']:.5g}",
        _ABSENT if size is None else f"{size:.0f}" if 10 <= size < 1e15 else f"{size:.2g}",
    ]


def _quantile_cells(column: str, record: dict[str, Any]) -> list[str]:
    name, _, value, error, interval, _, size = _cells({**record, "column": column, "mean": record["value"]})
    return [name, repr(record["p"]), value, error, interval, size]


def _interval(ends: list[float | None] | None, error: float | None) -> str:
    if not ends:
        return _ABSENT
    low, high = ends
    return f"[{'-inf' if low is None else _rounded(low, error)}, {'inf' if high is None else _rounded(high, error)}]"


def _size(summary: Summary) -> str:
    result = summary.result
    if result and isinstance(result.estimator, Rule):
        return window_text(result.estimator.letter, result.window or 0)
    return str(summary.record["batch_size"] or _ABSENT)


def _rounded(value: float | None, error: float | None) -> str:
    """A value down to the place of the third digit of its standard error."""
    if value is None:
        return _ABSENT
    if not error or not value:
        return f"{value:.15g}"
    last, first = math.floor(math.log10(error)) - 2, math.floor(math.log10(abs(value)))
    if first - last > 15:
        return repr(value)
    if -10 <= last <= 4:
        return f"{value:.{max(-last, 0)}f}"
    return f"{value:.{max(first - last, 0)}e}"
