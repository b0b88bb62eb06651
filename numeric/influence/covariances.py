"""The long-run covariance of several columns, lim n·Cov(means), from the σ² of their sums."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...core import BadData, Combination, Estimator, Formula, QuadraticForm, Regenerative
from ..arithmetic import Arithmetic, Array, Number, arithmetic_of, quietly
from ..result import Result
from ..runs.many import estimate_each, named
from .rows import Piece, as_series, as_weights, checked_flags, in_memory
from .spread import chosen, cycle_starts, spread_of
from .weighted import WeightedMean

# With fewer rows than this, and more columns, the rows are likely to be the series.
_FEW_ROWS = 20


class CovarianceWarning(UserWarning):
    """The estimate of a column's σ² came with a warning, which an array cannot hold."""


def covariance(
    matrix: Any,
    estimator: Estimator | None = None,
    number: type = float,
    flags: Any = None,
    *,
    weights: Any = None,
) -> Array:
    """The long-run covariance of the columns of an array, frame or mapping. That of their means is this over n.

    With a quadratic estimator it is X′QX. With Auto or a rule it is positive semidefinite, and has each column's
    own `sigma2` on its diagonal. For Fractions and mpmath numbers the array holds objects.

    >>> from fractions import Fraction
    >>> from tavc.core import NBM
    >>> covariance([[1, 2], [3, 1], [2, 5], [6, 4]], NBM(2), Fraction).tolist()
    [[Fraction(4, 1), Fraction(6, 1)], [Fraction(6, 1), Fraction(9, 1)]]
    """
    estimator, arithmetic = chosen(estimator), arithmetic_of(number)
    names, columns = _columns(matrix, arithmetic)
    estimator.require(n := columns.shape[1])
    flags = cycle_starts(Piece(columns, flags=checked_flags(flags, n)), estimator, arithmetic)
    said: tuple[str, ...] = ()
    if weights is not None:
        weights = as_weights(weights, n, arithmetic)
        means = [WeightedMean([in_memory(column, weights)], arithmetic) for column in columns]
        means[0].require_two_rows()
        columns = np.array(
            [mean.influence(Piece(x, weights)) for mean, x in zip(means, columns, strict=True)]
        )
        said = means[0].warnings

    def estimated(column: Array) -> Result:
        return spread_of([Piece(column, flags=flags)], estimator, arithmetic)

    own = []
    for name, column in zip(names, columns, strict=True):
        try:
            own.append(estimated(column))
        except BadData as error:
            named(name, error)
    diagonal = arithmetic.array([arithmetic.private(result.sigma2) for result in own])
    if not _may_see_the_level(estimator):
        columns = columns - columns[:, :1]
    if estimator.is_quadratic or isinstance(estimator, Regenerative):
        found = np.diag(diagonal)
        units = [_unit(result.variance, arithmetic) for result in own]
        for i, j in itertools.combinations(range(len(own)), 2):
            a, b = units[i], units[j]
            both = arithmetic.private(estimated(columns[i] / a + columns[j] / b).sigma2)
            found[i, j] = found[j, i] = (both - diagonal[i] / a / a - diagonal[j] / b / b) / 2 * a * b
            if not _may_see_the_level(estimator) and not (own[i].variance and own[j].variance):
                found[i, j] = found[j, i] = arithmetic.number(0)
    else:
        found = _semidefinite(names, columns, diagonal, estimator, arithmetic)
        said += tuple(f"{name}: {text}" for name, r in zip(names, own, strict=True) for text in r.warnings)
    if said:
        more = f" There are {len(said) - 1} more: numeric.table lists them." * (len(said) > 1)
        warnings.warn(said[0] + more, CovarianceWarning, stacklevel=2)
    return found if arithmetic.is_double else np.frompyfunc(arithmetic.public, 1, 1)(found)


def _may_see_the_level(estimator: Estimator) -> bool:
    """A caller's own form may change when a constant is added to the data."""
    if isinstance(estimator, Combination):
        return any(_may_see_the_level(term) for term, _ in estimator.terms)
    return isinstance(estimator, Formula | QuadraticForm)


def _unit(variance: Number, arithmetic: Arithmetic) -> Number:
    """A power of 2 near a column's spread. In a sum, a small column would be lost in a large one's rounding."""
    if not variance or not arithmetic.precision:
        return arithmetic.number(1)
    if arithmetic.is_double:
        return math.ldexp(1, math.frexp(variance)[1] // 2)
    return arithmetic.number(2) ** (sum(variance._mpf_[2:]) // 2)


def _semidefinite(
    names: list[str], columns: Array, diagonal: Array, estimator: Estimator, arithmetic: Arithmetic
) -> Array:
    """Each pair's correlation comes from the σ² of its sum and of its difference (Gnanadesikan & Kettenring 1972).

    So each pair has its own time scale. Negative eigenvalues of the matrix of these are then set to 0.
    """
    if not arithmetic.is_double:
        raise BadData(
            f"the covariance by {estimator!r} is in doubles only: exact numbers need a quadratic estimator"
        )
    if (diagonal < 0).any():
        raise BadData(f"{names[diagonal.argmin()]}: {estimator!r} gives a negative σ²: use another estimator")
    roots = np.sqrt(diagonal)
    pairs = list(itertools.combinations(np.flatnonzero(roots).tolist(), 2))
    standard = quietly(np.divide, columns, roots[:, None])

    def sums() -> Iterator[Array]:
        for i, j in pairs:
            yield standard[i] + standard[j]
            yield standard[i] - standard[j]

    correlations, outcomes = np.eye(len(roots)), estimate_each(sums(), estimator)
    for i, j in pairs:
        plus, minus = (max(named(f"{names[i]} with {names[j]}", next(outcomes)).sigma2, 0) for _ in range(2))
        correlations[i, j] = correlations[j, i] = (plus - minus) / (plus + minus or 1)
    sizes, vectors = np.linalg.eigh(correlations)
    factor = vectors * np.sqrt(sizes.clip(0))
    factor *= (roots / np.linalg.norm(factor, axis=1))[:, None]
    found = np.triu(factor @ factor.T, 1)
    return found + found.T + np.diag(diagonal)


def _columns(matrix: Any, arithmetic: Arithmetic) -> tuple[list[str], Array]:
    """Their names for messages, and an array with one in each row."""
    if isinstance(matrix, Mapping) or (hasattr(type(matrix), "items") and hasattr(type(matrix), "columns")):
        given = [(f"column {name!r}", column) for name, column in matrix.items()]
    else:
        array = _as_array(matrix)
        if names := array.dtype.names:
            given = [(f"column {name!r}", array[name]) for name in names]
        else:
            given = [(f"column {i}", x) for i, x in enumerate(array.T if array.ndim == 2 else [array])]
    if not given:
        raise BadData("there are no columns")
    columns = [as_series(column, arithmetic, name) for name, column in given]
    if len(lengths := {len(column) for column in columns}) > 1:
        raise BadData(f"the columns must have one length, and have {min(lengths)} to {max(lengths)} rows")
    if 0 < len(columns[0]) < _FEW_ROWS < len(columns):
        raise BadData(
            f"there are {len(columns)} columns and only {len(columns[0])} rows: "
            "each observation must be a row, so pass the transpose"
        )
    return [name for name, _ in given], np.array(columns)


def _as_array(matrix: Any) -> Array:
    if hasattr(matrix, "__array__"):
        array = np.asarray(matrix) if isinstance(matrix, np.matrix) else np.asanyarray(matrix)
    else:
        array = np.array(list(matrix) if isinstance(matrix, Iterator) else matrix, dtype=object)
    if array.ndim == 1 and array.dtype == object and len(array) and np.ndim(array[0]):
        raise BadData("the rows must have one length, with a number for each column")
    if array.ndim not in (1, 2):
        raise BadData(f"the data must be 2-D, with a series in each column, and have the shape {array.shape}")
    return array
