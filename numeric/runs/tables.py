"""Results for many columns, as a mapping that prints as a table."""

import html
import math
from collections.abc import Iterator, Mapping
from typing import Any

from ..result import Result

_HEADINGS = ("column", "n", "mean", "standard error", "95% interval", "sigma2", "effective n")


class Table(Mapping[Any, Result]):
    """A mapping from column names to results, which prints as a table.

    `skipped` names the columns that are not numeric, and `notes` has remarks on the data as a whole.
    """

    notes: tuple[str, ...] = ()  # for tables that were pickled without any

    def __init__(
        self, results: Mapping[Any, Result], skipped: tuple[Any, ...] = (), notes: tuple[str, ...] = ()
    ) -> None:
        self._results = dict(results)
        self.skipped, self.notes = skipped, notes

    def __getitem__(self, name: Any) -> Result:
        return self._results[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def to_pandas(self, level: float = 0.95) -> Any:
        """A DataFrame with a row for each column. What a negative estimate does not give is NaN."""
        import pandas

        return pandas.DataFrame(
            [_record(result, level) for result in self.values()], index=pandas.Index(self)
        )

    def __repr__(self) -> str:
        from rich.cells import cell_len

        rows = [_HEADINGS, *self._rows()]
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        lines = []
        for name, *cells in rows:
            numbers = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            lines.append("  ".join([name + " " * (widths[0] - cell_len(name)), *numbers]))
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Any) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in self._rows())
        # The classes keep MathJax from reading a pair of dollar signs as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore"><table>'
            f"<thead><tr>{tagged('th', _HEADINGS)}</tr></thead>"
            f"<tbody>{body}</tbody></table>{tagged('p', self._notes())}</div>"
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [(_printable(name), *_cells(_record(result, 0.95))) for name, result in self.items()]

    def _notes(self) -> list[str]:
        warned: dict[str, list[Any]] = {}
        for name, result in self.items():
            for warning in result.warnings:
                warned.setdefault(warning, []).append(name)
        if self.skipped:
            warned["Left out, as not numeric."] = list(self.skipped)
        said = [f"{', '.join(map(_printable, names))}: {text}" for text, names in warned.items()]
        return [*said, *map(_printable, self.notes)]


def _record(result: Result, level: float) -> dict[str, Any]:
    usable = result.sigma2 >= 0
    low, high = result.interval(level) if usable else (math.nan, math.nan)
    return {
        "n": result.n,
        "mean": float(result.mean),
        "standard_error": float(result.standard_error) if usable else math.nan,
        "low": float(low),
        "high": float(high),
        "sigma2": float(result.sigma2),
        "effective_sample_size": float(result.effective_sample_size) if usable else math.nan,
        "warnings": result.warnings,
    }


def _cells(record: dict[str, Any]) -> tuple[str, ...]:
    error, size = record["standard_error"], record["effective_sample_size"]
    mean, low, high = (_to_error(record[key], error) for key in ("mean", "low", "high"))
    if math.isnan(error):
        return str(record["n"]), mean, "-", "-", f"{record['sigma2']:.5g}", "-"
    effective = f"{size:.0f}" if 10 <= size < 1e15 else f"{size:.2g}"
    return str(record["n"]), mean, f"{error:.3g}", f"[{low}, {high}]", f"{record['sigma2']:.5g}", effective


def _to_error(value: float, error: float) -> str:
    """A value down to the place of the third digit of its standard error."""
    if not (error > 0 and value):
        return f"{value:.15g}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 3
    return f"{value:#.{min(max(digits, 1), 17)}g}".replace(".e", "e").removesuffix(".")


def _printable(name: Any) -> str:
    """Control characters are spelled out, so that a name cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))
