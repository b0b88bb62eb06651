"""What a function has answered so far, and whether a rule would have answered the same."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from .....core import Rule
from ...calling.calibration import Printing, printing_of
from ...calling.probes import Probe
from ...calling.replies import Array, Reply
from ...calling.subject import Subject
from .outputs import Output
from .probes import evaluate, slack, weight_rounding

_TOLERANCE = 1e-9
_SINGLE_TOLERANCE = 2e-5


@dataclass(frozen=True)
class Candidate:
    """A rule, and how its estimate is returned. If `is_on_ranks`, it is given the normal scores of the data."""

    rule: Rule
    output: Output
    is_on_ranks: bool = False

    def given(self, series: Array) -> Array:
        return _normal_scores(series) if self.is_on_ranks else series

    def __call__(self, series: Array) -> float:
        given = self.given(series)
        return self.output.value(evaluate(self.rule, given)[0], given)


@dataclass(frozen=True, eq=False)
class Answer:
    probe: Probe
    value: float

    @property
    def n(self) -> int:
        return len(self.probe.data)


class Answers:
    """`given` holds the numbers that came back, and `refused` the replies that were none."""

    def __init__(self, subject: Subject) -> None:
        self.given: list[Answer] = []
        self.refused: list[Reply] = []
        self.printing = Printing(17, None)
        self.is_single = False
        self._subject = subject
        self._readings: dict[tuple[Output, bool, Answer], tuple[float, float, float]] = {}
        self._estimates: dict[tuple[Rule, bool, Answer], tuple[float, float]] = {}

    def ask(self, probes: Iterable[Probe], may_time_out: bool = False) -> list[Answer]:
        probes = list(probes)
        replies = self._subject.replies(probe.data for probe in probes) if probes else []
        if may_time_out:
            self._subject.hang = None
        new = [Answer(p, reply.value) for p, reply in zip(probes, replies, strict=True) if reply.is_finite]
        self.given += new
        self.refused += [reply for reply in replies if not reply.is_finite]
        values = np.array([answer.value for answer in self.given])
        self._readings.clear()  # the printing may now be known better
        if values.any():
            # R prints 7 digits, but all those of a large number before the point.
            sizes = np.abs(values[values != 0])
            sizes = sizes[sizes < 1e6] if np.median(sizes) < 1e6 else sizes
            usual = sizes >= np.median(sizes)
            self.printing = printing_of(sizes[usual], sizes[~usual], sizes)
            self.is_single = bool((values.astype(np.float32) == values).all())
        return new

    @property
    def tolerance(self) -> float:
        return _SINGLE_TOLERANCE if self.is_single else _TOLERANCE

    @property
    def gap(self) -> float:
        """How near to a change of window the function can be trusted to be on the right side."""
        return 1e-3 if self.is_single else 1e-6

    @property
    def precision(self) -> float:
        """The relative error of a typical value."""
        values = np.array([abs(answer.value) for answer in self.given if answer.value])
        return float(np.median(self.printing.error(values) / values)) + 1e-6 * self.is_single

    def estimate(self, candidate: Candidate, answer: Answer) -> tuple[float, float]:
        """The rule's σ² and window on that series."""
        key = candidate.rule, candidate.is_on_ranks, answer
        if key not in self._estimates:
            self._estimates[key] = evaluate(candidate.rule, candidate.given(answer.probe.data))
        return self._estimates[key]

    def agrees(self, candidate: Candidate, answer: Answer, slack: float = 0.0) -> bool:
        """They are compared as σ², where a value near 0 is a difference of terms as large as γ₀."""
        return self.stands_for(self.estimate(candidate, answer)[0], candidate, answer, slack)

    def stands_for(self, sigma2: Any, candidate: Candidate, answer: Answer, slack: float = 0.0) -> Any:
        """Whether the answer is this σ², or each of an array of them, in the candidate's output."""
        key = candidate.output, candidate.is_on_ranks, answer
        if key not in self._readings:
            self._readings[key] = self._reading(candidate, answer)
        low, high, size = self._readings[key]
        allowed = self.tolerance * (abs(sigma2) + size) + slack
        return (low - allowed <= sigma2) & (sigma2 <= high + allowed)

    def _reading(self, candidate: Candidate, answer: Answer) -> tuple[float, float, float]:
        """Bounds on the σ² that an answer stands for, and the size that its rounding is relative to."""
        series = candidate.given(answer.probe.data)
        rounding = float(self.printing.error(np.array([answer.value]))[0])
        low, high = sorted(
            candidate.output.sigma2(answer.value + step, series) for step in (-rounding, rounding)
        )
        # Single precision also rounds the data.
        return low, high, float(np.mean(series**2) if self.is_single else np.var(series) / 100)

    def contradicts(self, candidate: Candidate, answer: Answer) -> bool:
        """Whether they differ by more than rounding can explain."""
        if self.agrees(candidate, answer):
            return False
        series = candidate.given(answer.probe.data)
        doubt = slack(lambda each: evaluate(candidate.rule, each)[0], series)
        doubt += weight_rounding(candidate.rule, series)
        return not (doubt < math.inf and self.agrees(candidate, answer, doubt))


def _normal_scores(series: Array) -> Array:
    """Those of Vehtari et al. (2021, Eq 14), among the values that splitting keeps."""
    n = len(series)
    kept = np.delete(series, [n // 2] * (n % 2))
    shares = (np.argsort(np.argsort(kept)) + 5 / 8) / (len(kept) + 1 / 4)
    return np.insert(list(map(NormalDist().inv_cdf, shares.tolist())), [n // 2] * (n % 2), 0.0)
