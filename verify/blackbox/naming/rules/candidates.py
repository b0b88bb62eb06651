"""The rules that are tried, from the best known on, and the search for a constant that was changed."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..... import core
from .....core import Andrews, Autoregressive, FirstZero, Geyer, Lugsail, NeweyWest, Rule, Sokal, Stan, Wolff
from .answers import Answer, Answers, Candidate
from .outputs import OUTPUTS
from .probes import switches

_METHODS = ("bm", "obm", "bartlett", "tukey")
_NEWEY_WEST_WINDOWS = (core.BARTLETT, core.PARZEN, core.QUADRATIC_SPECTRAL)
_ANDREWS_WINDOWS = (*_NEWEY_WEST_WINDOWS[::-1], core.TUKEY_HANNING, core.TRUNCATED)
# Past its bound, a larger S shortens Wolff's window again.
_CONSTANTS = {Sokal: (0.1, 100.0), Wolff: (0.1, 20.0)}
_MOST_MINTIME = 50
_MOST_STEPS = 40
# Constants closer than this share give the same window on all but the series that are made to part them.
_FINEST = 1e-3


def with_usual_constants() -> Iterator[Rule]:
    yield from map(Geyer, ["monotone", "positive", "convex", "numpyro"])
    yield from (
        Stan(),
        Stan("posterior"),
        Sokal(),
        Wolff(),
        FirstZero(),
        FirstZero(fast=True),
        Autoregressive(),
    )
    for size, r, method in itertools.product([None, "sqroot", "cuberoot"], (3, 2, 1), _METHODS):
        if size is None or r > 1:  # else it is a quadratic form
            yield Lugsail(method, r, size)
    for variant, prewhiten, is_usual in itertools.product(["sandwich", "arch"], (True, False), (True, False)):
        yield from (Andrews(prewhiten, window, is_usual, variant) for window in _ANDREWS_WINDOWS)
        yield from (NeweyWest(prewhiten, window, not is_usual, variant) for window in _NEWEY_WEST_WINDOWS)


def with_whole_constants(n: int) -> Iterator[Rule]:
    """Those with another whole number among their options, that suits n values."""
    for mintime, fast in itertools.product(range(_MOST_MINTIME + 1), (False, True)):
        yield FirstZero(mintime, fast)
    for method, r in [*((method, 3) for method in _METHODS), ("bm", 2)]:
        yield from (Lugsail(method, r, size) for size in range(2 * r, n // 2 + 1))


def with_real_constants(answers: Answers, n: int) -> Iterator[Candidate]:
    """Sokal's or Wolff's rule, with the constant that gives all the answers so far and the next ones."""
    first = answers.given[0]
    for kind, bounds in _CONSTANTS.items():
        tried = _tried(answers, Candidate(kind(), OUTPUTS[0]), first, *bounds)
        for output in OUTPUTS:
            candidate = Candidate(kind(), output)
            if (span := _span(answers, candidate, first, tried)) and (
                found := _pinned(answers, candidate, span, n)
            ):
                yield found


def _with(candidate: Candidate, constant: float | Fraction) -> Candidate:
    return Candidate(_rule(type(candidate.rule), constant), candidate.output)


@lru_cache(maxsize=4096, typed=True)  # each output tries the same constants
def _rule(kind: Any, constant: float | Fraction) -> Rule:
    return kind(constant)


def _tried(answers: Answers, candidate: Candidate, answer: Answer, low: float, high: float) -> list[float]:
    """Constants from `low` to `high`, among which is one for each window that the series can get."""
    finest = _FINEST * min(1, math.log(high / low))

    def between(low: float, high: float) -> list[float]:
        below, above = (answers.estimate(_with(candidate, each), answer)[1] for each in (low, high))
        if high < 2 * low and (not abs(above - below) > 1 or math.log(high / low) < finest):
            return []
        middle = math.sqrt(low * high)
        return [*between(low, middle), middle, *between(middle, high)]

    return [low, *between(low, high), high]


def _span(
    answers: Answers, candidate: Candidate, answer: Answer, tried: list[float]
) -> tuple[float, float] | None:
    """Bounds on the constants that give this answer. The window grows with the constant."""
    fitting = [i for i, constant in enumerate(tried) if answers.agrees(_with(candidate, constant), answer)]
    return (tried[max(0, fitting[0] - 1)], tried[min(len(tried) - 1, fitting[-1] + 1)]) if fitting else None


def _pinned(answers: Answers, candidate: Candidate, span: tuple[float, float], n: int) -> Candidate | None:
    """Try the roundest constant between the bounds. A series that contradicts it moves a bound past it."""
    low, high = span
    for _ in range(_MOST_STEPS):
        constant = _roundest(low, high)
        guess = _with(candidate, constant)
        wrong = next((answer for answer in answers.given if not answers.agrees(guess, answer)), None)
        if wrong is None:
            beside = answers.ask(next(switches(guess.rule, n, answers.gap), ()))
            wrong = next((answer for answer in beside if not answers.agrees(guess, answer)), None)
        if wrong is None:
            return guess
        pivot = float(constant)
        tried = sorted(
            {*_tried(answers, candidate, wrong, low, pivot), *_tried(answers, candidate, wrong, pivot, high)}
        )
        if (narrower := _span(answers, candidate, wrong, tried)) is None:
            return None
        low, high = narrower
        if not high > low * (1 + 1e-9):
            return None
    return None


def _roundest(low: float, high: float) -> Fraction:
    """The decimal with fewest digits strictly between the two, and of those the nearest to the middle."""
    for places in itertools.count(-1):
        unit = Fraction(1, 10) ** places
        if low < float(guess := round((low + high) / 2 / unit) * unit) < high:
            return guess
    raise AssertionError
