"""The least length that shows a function as it is, when a window or a batch is too long for the first."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np

from ..calling.calibration import FEWEST_ANSWERS, PROBES, ROUND_LENGTHS, Calibration
from ..calling.probes import autoregression, noise
from ..calling.replies import Array
from ..calling.subject import Subject, values_of
from .matching import Match, followed
from .quadratic import Finding

MAX_LENGTH = 2000

# The finding at a length, among the given batch sizes or all.
Examine: TypeAlias = Callable[[int, list[int] | None], Finding]

_EVERY_LENGTH = 128
# A form with no name is searched for afresh at the longer length, which takes time of order n².
_MAX_UNNAMED = 400
_ROUNDS = 5
# Loose enough for six printed digits. These tests only say where to look.
_ROUGHLY = 1e-4


def lengthened(subject: Subject, found: Finding, examine: Examine) -> Finding:
    """The finding at the least length that the function needs. That is `found` if its length will do."""
    best = latest = found
    for _ in range(_ROUNDS):
        if subject.hang or (step := _longer(subject, latest, examine)) is None:
            break
        latest = step
        if _tells_more(latest, best):
            best = latest
    subject.hang = None  # which is no fault at the length that is reported
    if best is not found and best.match and best.match.is_steady:
        return _shortest(best.match.form.sizes(best.n), range(found.n + 1, best.n), examine) or best
    return best


def _longer(subject: Subject, found: Finding, examine: Examine) -> Finding | None:
    n = found.n
    if found.match and found.calibration:
        return _past_the_window(subject, found.calibration, found.match, examine)
    if found.is_blank and not _answers(subject, n):
        length = _least_answering(subject, n)
    elif not found.report.is_quadratic:
        length = _least(lambda n: _seems_quadratic(subject, n), n)
    elif n >= 8 and _is_coupled(subject, n, 1, n - 3, 2):
        lengths = (n for n in _doublings(n) if n <= _MAX_UNNAMED)
        length = next(
            (n for n in lengths if not _is_coupled(subject, n, n // 8, 5 * n // 8, n // 8 + 1)), None
        )
    else:
        length = None
    return None if length is None or subject.hang else examine(length, None)


def _past_the_window(
    subject: Subject, calibration: Calibration, match: Match, examine: Examine
) -> Finding | None:
    """A size that is all of the series or half of it, and changes with n, may only be cut short by it."""
    n, form, sizes = match.n, match.form, match.form.sizes(match.n)
    longer = range(n + 1, MAX_LENGTH + 1)
    if match.relative is None:
        return _shortest(sizes, longer, examine)
    if match.is_steady or not _is_at_a_limit(sizes[0], n):
        return None
    for length in _doublings(n):
        answers, form = followed(subject, calibration, form, length)
        if form is None:
            return examine(length, None) if answers else None
        if form.sizes(length) == sizes:
            return _shortest(sizes, longer, examine)
        if not _is_at_a_limit(sizes[0], n):
            return None
        n, sizes = length, form.sizes(length)
    return None


def _is_at_a_limit(size: int, n: int) -> bool:
    return size >= n - 2 or abs(size - n // 2) <= 1


def _shortest(sizes: list[int], among: range, examine: Examine) -> Finding | None:
    """The finding at the first length that holds all of a form of these sizes: one window, or two batches."""
    near = sorted({size + step for size in sizes for step in (-1, 0, 1)})
    findings = (examine(n, near) for n in (sizes[0] + 1, 2 * sizes[0], 2 * sizes[0] + 2) if n in among)
    return next((found for found in findings if found.match and found.match.is_steady), None)


def _tells_more(longer: Finding, found: Finding) -> bool:
    if longer.is_blank:
        return False
    if found.is_blank or (longer.match and longer.match.is_steady):
        return True
    if longer.match is None and longer.report.lag_weights:
        return len(longer.report.lag_weights) >= found.n - 1
    return bool(longer.report.is_quadratic) and not found.report.is_quadratic


def _doublings(n: int) -> Iterator[int]:
    while n < MAX_LENGTH:
        n = min(2 * n, MAX_LENGTH)
        yield n


def _least(holds: Callable[[int], bool], n: int) -> int | None:
    """The least length above n with a property that lasts once it sets in. None if n has it, or none has."""
    if holds(n):
        return None
    for high in _doublings(n):
        if holds(high):
            return _bisected(holds, n, high)
        n = high
    return None


def _bisected(holds: Callable[[int], bool], low: int, high: int) -> int:
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _answers(subject: Subject, n: int) -> bool:
    """Whether the first calls at this length would get enough numbers other than 0."""

    def count(rows: Array) -> int:
        return sum(reply.is_finite and reply.value != 0 for reply in subject.replies(rows))

    data = noise(PROBES, n)
    return (first := count(data[:3])) > 0 and first + count(data[3:]) >= FEWEST_ANSWERS


def _least_answering(subject: Subject, start: int) -> int | None:
    answers = partial(_answers, subject)
    lengths = sorted({*_doublings(start), *(n for n in ROUND_LENGTHS if n > start)})
    high = next(filter(answers, lengths), None)
    if high and answers(high + 1):
        return _bisected(answers, max([start, *(n for n in lengths if n < high)]), high)
    # It wants whole batches, or one length alone.
    sizes = [size for size in range(2, high) if high % size == 0] if high else []
    rest = {size * count for size in sizes for count in (2, start // size + 1)}
    if not (subject.command or subject.has_crashed):
        rest |= set(range(_EVERY_LENGTH + 1))
    return next(filter(answers, sorted(n for n in rest if start < n < (high or MAX_LENGTH))), high)


def _seems_quadratic(subject: Subject, n: int) -> bool:
    """Whether the function or its square has f(x + y) + f(x − y) = 2f(x) + 2f(y) on unlike series."""
    powers, seen = {1, 2}, 0
    for seed, (one, other) in enumerate(
        [(0.9, -0.5), (0.6, 0), (0.3, 0.95), (0, 0.5), (0.5, 0.7), (0.2, 0.4)]
    ):
        x, y = map(autoregression, (one, other), noise(2, n, seed=20 + seed))
        values = values_of(subject.replies([x + y, x - y, x, y]))
        if np.isfinite(values).all():
            terms = {power: values**power * [1, 1, -2, -2] for power in powers}
            powers = {
                power for power, each in terms.items() if abs(each.sum()) < _ROUGHLY * np.abs(each).sum()
            }
            seen += 1
        if not powers or seen == 3:
            break
    return bool(powers and seen)


def _is_coupled(subject: Subject, n: int, here: int, there: int, width: int) -> bool:
    """Whether a quadratic function has terms that join two stretches, other than through the mean."""
    u, v = np.zeros((2, n))
    for series, start, values in zip((u, v), (here, there), noise(2, width, seed=14), strict=True):
        series[start : start + width] = values - values.mean()
        series *= np.sqrt(n) / np.linalg.norm(series) / 2
    base = autoregression(0.8, noise(1, n, seed=15)[0])
    values = values_of(subject.replies([base + u + v, base + u - v, base - u + v, base - u - v]))
    terms = [values**power * [1, -1, -1, 1] for power in (1, 2)]
    return all(abs(each.sum()) > 1e-10 * np.abs(each).sum() for each in terms)
