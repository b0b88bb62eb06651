"""A Formula, a matrix or a size in proportion on data, against the symbolic layer's own reading of it."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from ... import numeric, symbolic
from ...core import (
    BadParameter,
    Combination,
    Estimator,
    Formula,
    NotEnoughData,
    NotExact,
    QuadraticForm,
    TooLarge,
)
from .comparison import DIGITS, DOUBLE_TOLERANCE, Expected, compare, during, same, tolerance_of
from .exact_forms import exact_form, freedom_of, value_of
from .long_runs import FEEDS
from .references import Reference
from .runs import seeded_run

MOST = 2000  # observations, for a matrix in doubles

_PREFIXES = 26
_LONG = 840  # More than three blocks, and a multiple of every size up to 8.
_NOT_INVARIANT = "not shift-invariant"


def is_written(estimator: Estimator) -> bool:
    """Whether it has no kernel of its own, and so no definition apart from its formula or matrix."""
    parts = [part for part, _ in estimator.terms] if isinstance(estimator, Combination) else [estimator]
    return bool(estimator.free_symbols) or any(isinstance(part, Formula | QuadraticForm) for part in parts)


def least_length(estimator: Estimator) -> int:
    return estimator.fewest if isinstance(estimator.fewest, int) else 2


def check_written(estimator: Estimator) -> Iterator[str]:
    """It yields the evidence, or raises Mismatch."""
    draw, fewest = random.Random(0), least_length(estimator)
    data = [Fraction(draw.randint(-999, 999), draw.randint(1, 12)) for _ in range(_PREFIXES)]
    numbers = [_check_exactly(estimator, data[:n]) for n in range(max(fewest - 1, 2), _PREFIXES + 1)]
    if any(numbers):
        how = f"to {DIGITS} digits" if mpmath.mpf in numbers else "exactly"
        yield f"Y′QY {how} at n ≤ {_PREFIXES}, also in mpf and float"
    lengths = dict.fromkeys([min(max(_LONG, 3 * fewest), MOST), min(2 * fewest, MOST), fewest])
    n = next((n for n in lengths if _check_in_doubles(estimator, n)), None)
    if n:
        *others, last = FEEDS.values()
        yield f"its matrix to {DOUBLE_TOLERANCE} at n = {n:,} {', '.join(others)} and {last}"
    elif not any(numbers):
        raise TooLarge(f"the audit found no n up to {MOST:,} at which {estimator!r} has a matrix")


def _refuses(estimator: Estimator, data: Any) -> None:
    try:
        got = numeric.estimate(data, estimator).sigma2
    except (NotEnoughData, BadParameter):
        return
    same("sigma2", got, "refused")


def _check_exactly(estimator: Estimator, data: list[Fraction]) -> type | None:
    """The best number type that it allows, or None where it has no value."""
    n, best = len(data), Fraction
    with during(f"{estimator!r} at n = {n}"):
        try:
            form = exact_form(estimator, n)
        except (NotEnoughData, BadParameter):
            return _refuses(estimator, data)
        mean = sum(data, Fraction(0)) / n
        variance = sum((y - mean) ** 2 for y in data) / (n - 1)
        matrix = np.array([[float(entry) for entry in row] for row in form.tolist()])
        for number in Fraction, mpmath.mpf, float:
            try:
                result = numeric.estimate(data, estimator, number)
            except NotExact:
                if number is not Fraction:
                    raise
                best = mpmath.mpf
                continue
            found = _reference(value_of(form, data), matrix, result)
            expected = Expected(estimator, n, mean, variance, found, freedom_of(form))
            compare(result, expected, number, tolerance_of(number))
    return best


def _check_in_doubles(estimator: Estimator, n: int) -> bool:
    run = seeded_run(n)
    try:
        matrix = symbolic.float_form(estimator, n)
    except (NotEnoughData, BadParameter, TooLarge):
        return False
    y = run.centred if _is_invariant(matrix) else run.values
    spread = np.square(matrix).sum()
    dof = matrix.trace() ** 2 / spread if spread else math.nan
    for feed, how in FEEDS.items():
        with during(f"{estimator!r} at n = {n:,}, {how}:"):
            stream = numeric.stream(estimator)
            feed(stream, run)
            result = stream.result()
            found = _reference(float(y @ matrix @ y), matrix, result)
            compare(
                result, Expected(estimator, n, run.mean, run.variance, found, dof), float, DOUBLE_TOLERANCE
            )
    return True


def _is_invariant(matrix: np.ndarray) -> bool:
    return bool(np.abs(matrix.sum(axis=1)).max() <= 1e-12 * np.abs(matrix).sum(axis=1).max())


def _reference(sigma2: Any, matrix: np.ndarray, result: Any) -> Reference:
    """A matrix does not say what the batch size is, so only a formula's is checked: it has none."""
    batch_size = None if isinstance(result.estimator, Formula | QuadraticForm) else result.batch_size
    unit = float(np.abs(matrix.diagonal()).sum() + np.linalg.norm(matrix))
    return Reference(sigma2, batch_size, unit, warnings=(_NOT_INVARIANT,) * (not _is_invariant(matrix)))
