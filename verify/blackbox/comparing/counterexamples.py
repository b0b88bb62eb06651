"""A failing input that is small enough to work through by hand."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..calling.probes import ORDINARY, TIED, Probe, noise
from ..calling.replies import Array, Reply
from ..calling.subject import Subject, values_of
from .target import Judge, Target
from .verdict import Counterexample


def smallest(
    subject: Subject,
    judge: Judge,
    probe: Probe,
    reply: Reply,
    predicts: Callable[[Array], float] | None = None,
) -> Counterexample:
    """The first of a few short series of round numbers that fails for the same reason as `probe`, or else that.

    `predicts` is what the diagnosis says the function returns. Without it, the symptom must be the same.
    """
    target, data = judge.target, probe.data
    for small, is_fresh in _small_inputs(target, data):
        if subject.hang:
            break
        expected = target(small[None])
        if not np.isfinite(expected[0]) or expected[0] == 0:
            continue
        answer = subject.reply(small)
        if not replace(judge, n=len(small)).errors(small[None], values_of([answer]), expected)[1][0]:
            continue
        if not reply.is_finite:  # a shorter series may be refused for another reason
            is_alike = len(small) == len(data) and str(answer) == str(reply)
        elif predicts:
            is_alike = _is_predicted(judge, answer, predicts(small), expected)
        else:
            is_alike = not is_fresh and _has_the_symptom(subject, judge, probe, reply, small, answer)
        if is_alike:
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
            return smallest(subject, judge, Probe(ORDINARY, row), reply)
    return None


def _is_predicted(judge: Judge, answer: Reply, predicted: float, expected: Array) -> bool:
    """Whether the diagnosed fault accounts for all of the error, but for the function's rounding."""
    right = float(expected[0] ** (0.5 if judge.target.is_root else 1))
    return abs(answer.value - predicted) <= min(1e-4 * abs(predicted), 0.01 * abs(right - predicted))


def _has_the_symptom(
    subject: Subject, judge: Judge, probe: Probe, reply: Reply, small: Array, answer: Reply
) -> bool:
    """Whether `small`, which is cut and rounded from the probe, fails as that does."""
    target, n = judge.target, len(small)
    if not answer.is_finite:
        return False
    if n < len(probe.data):
        # If the fault is in the kind of data, it must not be the length that fails.
        plain = np.array(list(map(target.prepared, noise(2, n, seed=18))))
        wrong = replace(judge, n=n).errors(plain, values_of(subject.replies(plain)), target(plain))[1]
        if probe.kind == ORDINARY or wrong.any():
            return False

    def excess(data: Array, value: float) -> float:
        return float((value * abs(value) if target.is_root else value) / target(data[None])[0] - 1)

    outcomes = [(small, answer.value)]
    if probe.kind != TIED:  # nor the ties and zeros that rounding makes
        untied = target.prepared(small + 1e-6 * np.std(small) * noise(1, n, seed=19)[0])
        outcomes.append((untied, subject.reply(untied).value))
    usual = excess(probe.data, reply.value)
    return all(0.5 <= np.divide(excess(*outcome), usual) <= 2 for outcome in outcomes)


def _small_inputs(target: Target, failing: Array) -> Iterator[tuple[Array, bool]]:
    """Series of round numbers from the shortest on, and whether each is fresh or made from the failing one."""
    n, fewest = len(failing), max(4, target.estimator.fewest)
    lengths = sorted(
        {each for each in [*range(fewest, fewest + 4), 2 * fewest + 1, 4 * fewest, n] if each <= n}
    )
    unit = 10.0 ** math.floor(math.log10(np.std(failing)))
    for each in lengths:
        yield target.prepared(np.random.default_rng(each).integers(0, 10, each).astype(float)), True
        yield np.round(failing[:each] / unit) * unit + 0.0, False
    yield np.round(failing / unit * 100) * (unit / 100 if unit < 1 or unit > 100 else 1) + 0.0, False
