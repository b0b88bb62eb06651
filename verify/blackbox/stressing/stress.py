"""`stress`: the digits that a function keeps on hard data, and what it does with odd data."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from ...display import Block, Report, Table, Toned
from ..calling.calibration import Unusable
from ..calling.lengths import length, lengths_of
from ..calling.replies import Function
from ..calling.subject import Subject
from .trials import DIGITS_NEEDED, LONG_RUNS, TOO_SLOW, Trial, Trials

MAX_LENGTH = 10**7
_SIGNS = ("negative correlation", "periodic data")


@dataclass(frozen=True, repr=False)
class Stress(Report):
    """The `trials` of a function, or the `problem` that prevented them. `report[name]` is one trial."""

    n: int
    trials: tuple[Trial, ...] = ()
    problem: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether enough digits were kept in every trial on doubles, at scales within 1e±100."""
        return self.problem is None and not self.failures

    @property
    def failures(self) -> tuple[Trial, ...]:
        return tuple(trial for trial in self.trials if trial.counts and not trial.ok)

    @property
    def digits(self) -> dict[str, float]:
        """The digits kept in each trial that measures them."""
        return {trial.name: trial.digits for trial in self.trials if trial.digits is not None}

    def __bool__(self) -> bool:
        return self.ok

    def __getitem__(self, name: str) -> Trial:
        return {trial.name: trial for trial in self.trials}[name]

    def blocks(self) -> Iterator[Block]:
        counted = [trial for trial in self.trials if trial.counts]
        if self.problem:
            yield Toned(self.problem, "bad")
            return
        if self.ok:
            yield Toned(f"Passed: at least {DIGITS_NEEDED} digits kept in all {len(counted)} trials.", "good")
        else:
            share = f"{len(self.failures)} of {len(counted)}"
            yield Toned(f"FAILED: fewer than {DIGITS_NEEDED} digits kept in {share} trials.", "bad")
        if negative := next(
            (trial for trial in self.trials if trial.name in _SIGNS and trial.ok is False), None
        ):
            yield Toned(f"Warning: the function {negative.outcome}.", "warning")
        others = [trial for trial in self.trials if not trial.counts]
        for title, trials in [("trial", counted), ("reported only", others)]:
            yield Table(
                [title, "digits", "outcome"], list(map(_row, trials)), right=["digits"], unbroken=[title]
            )
        yield from self.notes

    def to_dict(self) -> dict[str, Any]:
        """The report, ready for JSON."""
        return {"ok": self.ok, **asdict(self)}


def stress(
    function: Function,
    n: int = 1000,
    *,
    long_runs: int | Iterable[int] = LONG_RUNS,
    timeout: float | None = None,
    isolate: bool = True,
) -> Stress:
    """Measure the digits that `function` keeps under offsets, at extreme scales and on long runs.

    It can be any function of a series that should not move with the data's level, quadratic or not.
    Negative estimates, and constant, integer, short and NaN input, are reported too.
    `timeout` and `isolate` are as for `identify`.

    >>> import numpy as np
    >>> stress(np.var).ok
    True
    >>> textbook = stress(lambda y: np.mean(y**2) - np.mean(y) ** 2)
    >>> textbook.ok, textbook.digits["add 1e9"]
    (False, 0.0)
    """
    n, lengths = length(n, MAX_LENGTH), lengths_of(long_runs, MAX_LENGTH)
    with Subject(function, timeout, isolate) as subject:
        try:
            trials = Trials(subject, n)
        except Unusable as error:
            return Stress(n, problem=str(error))
        results: tuple[Trial, ...] = ()
        for trial in itertools.chain(trials.offsets(), trials.scales()):
            if trial.outcome == TOO_SLOW:
                advice = f"The function is too slow at n = {n} for the time limit: raise timeout, or lower n."
                return Stress(n, results, problem=advice)
            results += (trial,)
        results += (*trials.long_runs(lengths), *trials.negative(), *trials.constant())
        results += (*trials.integers(), *trials.short(), *trials.missing())
    notes = subject.notes
    if (results[0].digits or 0) < 1 and results[0].wrong is not None:
        notes += ("Even a modest offset changes the value: does the function centre the data?",)
    return Stress(n, results, notes=notes)


def _row(trial: Trial) -> list[object]:
    tone = "good" if trial.ok else "plain" if trial.ok is None else "bad" if trial.counts else "warning"
    digits = "" if trial.digits is None else f"{trial.digits:.1f}"
    return [trial.name, Toned(digits, tone), Toned(trial.outcome, tone)]
