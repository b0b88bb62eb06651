"""Auto and the rules of other packages, side by side on one series."""

import html
import json
import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ... import core
from ...core import Auto, BadParameter, Estimator, Rule
from ..arithmetic import DOUBLE, arithmetic_of
from ..result import Result
from ..streaming.streams import estimate
from ..streaming.whole import as_doubles
from .pooling import pool

USUAL = (
    Auto(),
    *map(core.Stan, ["arviz", "posterior"]),
    *map(core.Geyer, ["positive", "monotone", "convex", "numpyro"]),
    *[core.Sokal(), core.Wolff(), core.FirstZero(), core.Autoregressive(), core.Lugsail()],
    *(kind(prewhiten) for kind in (core.Andrews, core.NeweyWest) for prewhiten in (True, False)),
    core.NeweyWest(prewhiten=False, variant="arch"),
)
_HEADINGS = ("estimator", "standard error", "vs Auto", "window", "package")
_ALIGNMENT = "<>><<"
_FIGURES = ("mean", "sigma2", "standard_error", "interval", "effective_sample_size", "dof", "window")
_FAILURES = (ValueError, ArithmeticError, MemoryError)


class Comparison(Mapping[Estimator, Result]):
    """A mapping from estimators to results, which prints as a table. `failures` says why others gave none."""

    def __init__(self, outcomes: Mapping[Estimator, Result | str]) -> None:
        self._outcomes = dict(outcomes)
        self._results = {e: found for e, found in outcomes.items() if isinstance(found, Result)}
        self.failures = {e: found for e, found in outcomes.items() if isinstance(found, str)}

    def __getitem__(self, estimator: Estimator) -> Result:
        return self._results[estimator]

    def __iter__(self) -> Iterator[Estimator]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def records(self, level: float = 0.95) -> list[dict[str, Any]]:
        """Plain values for each estimator, failures included. What there is none of is None."""
        return [_record(estimator, found, level) for estimator, found in self._outcomes.items()]

    def to_json(self, level: float = 0.95) -> str:
        return json.dumps(self.records(level), indent=2, allow_nan=False)

    def to_pandas(self, level: float = 0.95) -> Any:
        import pandas

        return pandas.DataFrame(self.records(level)).set_index("estimator")

    def __repr__(self) -> str:
        rows = [_HEADINGS, *self._rows()]
        formats = [f"{side}{max(len(row[i]) for row in rows)}" for i, side in enumerate(_ALIGNMENT)]
        lines = ["  ".join(map(format, row, formats)).rstrip() for row in rows]
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        sides = ["left" if side == "<" else "right" for side in _ALIGNMENT + "<"]

        def row(tag: str, cells: Iterable[str]) -> str:
            styled = zip(sides, map(html.escape, cells), strict=True)
            return "<tr>" + "".join(f'<{tag} style="text-align:{s}">{c}</{tag}>' for s, c in styled) + "</tr>"

        calls = (record["call"] or "" for record in self.records())
        body = "".join(row("td", [*cells, call]) for cells, call in zip(self._rows(), calls, strict=True))
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self._notes())
        # The classes keep MathJax from reading R's dollar signs as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<table><thead>{row('th', [*_HEADINGS, 'call'])}</thead><tbody>{body}</tbody></table>{notes}</div>"
        )

    def _rows(self) -> list[tuple[str, ...]]:
        errors = {
            e: record["standard_error"] for e, record in zip(self._outcomes, self.records(), strict=True)
        }
        base = errors.get(Auto())
        return [
            (
                repr(estimator),
                "-" if error is None else f"{error:#.4g}".removesuffix(".") if error else "0",
                f"{error / base:.2f}" if base and error is not None else "-",
                _window(self[estimator]) if estimator in self else "-",
                _package(estimator)["package"] or "-",
            )
            for estimator, error in errors.items()
        ]

    def _notes(self) -> list[str]:
        said: dict[str, list[Estimator]] = {}
        for estimator, found in self._outcomes.items():
            for text in [f"There is no estimate: {found}."] if isinstance(found, str) else found.warnings:
                said.setdefault(text, []).append(estimator)
        return [
            f"{'All' if len(those) == len(self._outcomes) > 1 else ', '.join(map(repr, those))}: {text}"
            for text, those in said.items()
        ]


def compare(data: Any, estimators: Iterable[Estimator] | None = None, number: type = float) -> Comparison:
    """Auto and every rule on one series, or else these `estimators`. One that fails does not stop the others.

    >>> from tavc.core import Auto, Geyer, Sokal
    >>> found = compare([1, 3, 2, 6, 4, 8, 5, 3, 2, 1, 4, 4])
    >>> round(found[Geyer()].standard_error, 3), found[Sokal()].window
    (0.692, 4)
    """
    chosen, arithmetic = _checked(estimators), arithmetic_of(number)
    if arithmetic == DOUBLE:
        data = as_doubles(data)
    elif isinstance(data, Iterator):
        data = list(data)
    outcomes: dict[Estimator, Result | str] = {}
    errors = []
    for estimator in chosen:
        try:
            outcomes[estimator] = estimate(data, estimator, number)
        except _FAILURES as error:
            outcomes[estimator] = str(error) or type(error).__name__
            errors.append(error)
    if len(errors) == len(chosen):
        raise errors[0]
    return Comparison(outcomes)


def pooled(runs: Sequence[Comparison]) -> Comparison:
    """Of independent runs, compared alike. An estimator that failed on one of them has no result."""

    def outcome(estimator: Estimator) -> Result | str:
        for position, run in enumerate(runs, 1):
            if estimator in run.failures:
                return f"in run {position}, " * (len(runs) > 1) + run.failures[estimator]
        return pool([run[estimator] for run in runs])

    return Comparison({estimator: outcome(estimator) for estimator in runs[0]._outcomes})


def _checked(estimators: Any) -> list[Estimator]:
    chosen = USUAL if estimators is None else list(estimators) if isinstance(estimators, Iterable) else []
    if not chosen or not all(isinstance(estimator, Estimator) for estimator in chosen):
        raise BadParameter(f"expected a list such as [Auto(), Sokal()], not {reprlib.repr(estimators)}")
    return list(dict.fromkeys(chosen))


def _package(estimator: Estimator) -> dict[str, str | None]:
    package = estimator.package if isinstance(estimator, Rule) else ("tavc", None, None)
    return dict(zip(("package", "call", "returns"), package or (None, None, None), strict=True))


def _window(result: Result) -> str:
    if not isinstance(result.estimator, Rule):
        return f"m = {result.batch_size}" if result.batch_size else "-"
    return window_text(result.estimator.letter, result.window or 0)


def window_text(letter: str, window: float) -> str:
    return f"{letter} = {window}" if isinstance(window, int) else f"{letter} = {window:.4g}"


def _record(estimator: Estimator, found: Result | str, level: float) -> dict[str, Any]:
    record = {"estimator": repr(estimator), **_package(estimator), **dict.fromkeys(("n", *_FIGURES))}
    if isinstance(found, str):
        return record | {"warnings": [], "error": found}
    window, warnings = found.batch_size if found.window is None else found.window, list(found.warnings)
    record |= {"n": found.n, "mean": _finite(found.mean), "sigma2": _finite(found.sigma2), "window": window}
    if found.sigma2 >= 0:
        record["standard_error"] = _finite(found.standard_error)
        record["effective_sample_size"] = _finite(found.effective_sample_size)
        try:
            record |= {"interval": list(map(_finite, found.interval(level))), "dof": _finite(found.dof)}
        except ValueError as error:
            if not 0 < level < 1:
                raise
            warnings.append(f"There is no interval: {error}.")
    return record | {"warnings": warnings, "error": None}


def _finite(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(value) else None
    except OverflowError:  # a Fraction
        return None
