"""A failing input that is small enough to work through by hand."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..calling.replies import Array, Reply
from ..calling.subject import Subject, values_of
from .target import Judge, Target
from .verdict import Counterexample


def smallest(subject: Subject, judge: Judge, data: Array, reply: Reply) -> Counterexample:
    """The first of a few short series of round numbers that fails as `data` does, or else `data`."""
    target = judge.target
    for small in _small_inputs(target, data):
        # A shorter series may be refused for another reason.
        if subject.hang or not (reply.is_finite or len(small) == len(data)):
            continue
        expected = target(small[None])
        if not np.isfinite(expected[0]) or expected[0] == 0:
            continue
        answer = subject.reply(small)
        is_alike = answer.is_finite if reply.is_finite else str(answer) == str(reply)
        if is_alike and replace(judge, n=len(small)).errors(small[None], values_of([answer]), expected)[1]:
            data, reply = small, answer
            break
    series = tuple(int(y) if y.is_integer() and abs(y) < 2**53 else y for y in data.tolist())
    return Counterexample(series, target.exact(series), reply.value, str(reply))


def refused(subject: Subject, judge: Judge, data: Array) -> Counterexample | None:
    """One from the first row that has a right value and gets no number."""
    if subject.hang:  # on data that may not be these
        return None
    replies = subject.replies(data)
    _, wrong = judge.errors(data, values_of(replies), judge.target(data))
    for row, reply in zip(data[wrong], np.array(replies)[wrong], strict=True):
        if not reply.is_finite:
            return smallest(subject, judge, row, reply)
    return None


def _small_inputs(target: Target, failing: Array) -> Iterator[Array]:
    n, fewest = len(failing), max(4, target.estimator.fewest)
    lengths = sorted({each for each in [*range(fewest, fewest + 4), 2 * fewest + 1, n] if each <= n})
    for each in lengths:
        yield target.prepared(np.random.default_rng(each).integers(0, 10, each).astype(float))
    unit = 10.0 ** math.floor(math.log10(np.std(failing)))
    for each in lengths:
        yield np.round(failing[:each] / unit) * unit + 0.0
    yield np.round(failing / unit * 100) * (unit / 100 if unit < 1 or unit > 100 else 1) + 0.0
