"""Area and CvM on a chain, in doubles, at a cost that does not grow with n or with the weight's degree.

Each is the mean of one form A over windows of m observations. Above its diagonal that form is Σ u[a]·v[b] over one
or two pairs (u, v), so a walk along a window needs few stages: no observation taken yet, the first taken with one
of the u, and both taken. Two such walks give Cov(A₀, Aₖ) for all k < m at once. Later lags are a geometric series.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...core import Area, CvM
from ..derivation.problem import SAMPLE_MEAN, Moment, Problem
from ..forms.float_matrix import MAX_FLOAT_ORDER

_MAX_WORK = 3 * 10**9  # ten seconds or so

Scaling = Callable[[np.ndarray], np.ndarray]


class _Window(NamedTuple):
    """A = Σ diagonal[a]·Z[a]² + Σ opening[r, a]·closing[r, b]·Z[a]·Z[b], over r and a < b."""

    diagonal: np.ndarray
    opening: np.ndarray
    closing: np.ndarray

    def reversed(self) -> "_Window":
        return _Window(self.diagonal[::-1], self.closing[:, ::-1], self.opening[:, ::-1])

    def take(self, stages: np.ndarray, at: Any, times_value: Scaling) -> None:
        """Move the stages on by the observation at this place. With a place for each lag, `at` is a column."""
        first = times_value(stages[0])
        closed = self.diagonal[at] * first
        for r in range(len(self.opening)):
            closed += self.closing[r][at] * stages[1 + r]
            stages[1 + r] += self.opening[r][at] * first
        stages[-1] += times_value(closed)


def is_quick_by_windows(problem: Problem) -> bool:
    shapes = {(e.m, e.overlapping) if isinstance(e, Area | CvM) else None for e in problem.estimators}
    if len(shapes) > 1 or (shape := shapes.pop()) is None:
        return False
    (m, overlapping), chain, n = shape, problem.model.chain, int(problem.n)
    states, lags = chain.states(n, 53), min(m, n - m + 1) if overlapping else 1
    products = 5 if chain.is_approximate else 1  # the queue's values are a matrix too
    return m <= MAX_FLOAT_ORDER and m * lags * states * (products * states + 40) <= _MAX_WORK


def by_windows(problem: Problem, forms: list[np.ndarray], operators: list[np.ndarray]) -> float:
    """The problem's value, from each estimator's matrix on one window, and the chain's π, P and X."""
    estimator, n, (law, step, values) = problem.estimators[0], int(problem.n), operators
    m, stride = estimator.m, 1 if estimator.overlapping else estimator.m
    count, ones = (n - m) // stride + 1, np.ones(len(step))
    values = values - float(problem.model.mean) * np.eye(len(step))
    windows = [
        _window_of(form, isinstance(each, Area)) for each, form in zip(problem.estimators, forms, strict=True)
    ]
    forward, backward, fading = _scaling(values), _scaling(values.T), step - law
    ahead = cache(lambda number: _walk(windows[number], law[0], step, forward))
    behind = cache(lambda number: _walk(windows[number].reversed(), ones, step.T, backward))

    def mean(number: int) -> float:
        return ahead(number)[-1, -1].sum()

    @cache
    def later(one: int, other: int) -> float:
        """Σ Cov(A, B) over the pairs of windows in which B starts after A, and half of that where they coincide."""
        near = min(m, count) if stride == 1 else 1
        open_ends = _both_walks(windows[one], windows[other], ahead(one), near, step, forward)
        # B has k observations left when A ends. Its open stages keep their order, and the other two trade places.
        rest = behind(other)[:near][:, [-1, *range(1, len(open_ends) - 1), 0]] @ step.T
        lags = np.einsum("qks,kqs->k", open_ends, rest) - mean(one) * mean(other)
        pairs = count - np.arange(near) - count / 2 * (np.arange(near) == 0)
        left, right = ahead(one)[-1, -1] @ step, behind(other)[-1, -1] - mean(other)
        return pairs @ lags + left @ _tapered(np.linalg.matrix_power(fading, stride), count - near) @ right

    def value(moment: Moment) -> float:
        if moment == (SAMPLE_MEAN,):
            return law[0] @ values @ (2 * _tapered(fading, n) / n - np.eye(len(step))) @ values @ ones
        if len(moment) == 1:
            return mean(*moment)
        one, other = (0, 0) if len(set(problem.estimators)) == 1 else moment
        return (later(one, other) + later(other, one)) / count**2

    return problem.formula(float, *map(value, problem.moments))


def _window_of(form: np.ndarray, is_square: bool) -> _Window:
    """Area's form is hh′. Above its diagonal, CvM's is a function of the row plus one of the column."""
    diagonal = np.diagonal(form)
    if is_square:
        row = form[diagonal.argmax()]
        return _Window(diagonal, row[None] / (diagonal.max() or 1), 2 * row[None])
    ones = np.ones(len(form))
    return _Window(diagonal, np.array([ones, form[:, -1] - form[0, -1]]), 2 * np.array([form[0], ones]))


def _scaling(values: np.ndarray) -> Scaling:
    diagonal = np.diagonal(values)
    is_diagonal = np.count_nonzero(values) == np.count_nonzero(diagonal)
    return (lambda rows: rows * diagonal) if is_diagonal else (lambda rows: rows @ values)


def _walk(window: _Window, start: np.ndarray, step: np.ndarray, times_value: Scaling) -> np.ndarray:
    """The stages after 0 … m observations, by the state of the last. `start` is one that `step` leaves alone."""
    found = np.zeros((len(window.diagonal) + 1, len(window.opening) + 2, len(step)))
    found[0, 0] = start
    for at in range(len(window.diagonal)):
        found[at + 1] = found[at] @ step
        window.take(found[at + 1], at, times_value)
    return found


def _both_walks(
    one: _Window, other: _Window, alone: np.ndarray, lags: int, step: np.ndarray, times_value: Scaling
) -> np.ndarray:
    """At the end of the first window, which is closed: the stages of the other, for each lag at which it starts."""
    stages = np.zeros((len(one.opening) + 2, len(other.opening) + 2, lags, len(step)))
    for at in range(len(one.diagonal)):
        if at < lags:
            stages[:, 0, at] = alone[at]
        begun = stages[:, :, : at + 1]
        begun[...] = begun @ step
        one.take(begun, at, times_value)
        other.take(begun.swapaxes(0, 1), at - np.arange(begun.shape[2])[:, None], times_value)
    return stages[-1]


def _tapered(ratio: np.ndarray, count: int) -> np.ndarray:
    """Σ (count − j)·ratioʲ over j < count: a corner of a block matrix's power."""
    one, zero = np.eye(len(ratio)), np.zeros_like(ratio)
    block = np.block([[ratio, one, zero], [zero, one, one], [zero, zero, one]])
    return np.linalg.matrix_power(block, count + 1)[: len(ratio), -len(ratio) :]
