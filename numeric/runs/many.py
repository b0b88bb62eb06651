"""Many series, each with a result of its own. Those of one length take Auto's compiled pass together."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ...core import Auto, BadData, Estimator, NotEnoughData
from ..arithmetic import DOUBLE, arithmetic_of, quietly
from ..result import Result
from ..streaming.streams import estimate
from .rows import Rows

Outcome = Result | BadData | NotEnoughData

# Series are copied side by side, about so many values at a time. One past LONG gains nothing from company.
GATHERED = 1 << 17
LONG = 1 << 16


def takes_rows(estimator: Estimator | None, number: type) -> bool:
    return (estimator is None or isinstance(estimator, Auto)) and arithmetic_of(number) is DOUBLE


def is_plain(values: Any) -> bool:
    """Whether this is an array that becomes doubles with nothing to refuse but NaN and infinity."""
    return (
        isinstance(values, np.ndarray)
        and values.dtype.kind in "biuf"
        and values.dtype.itemsize <= 8
        and not np.ma.is_masked(values)
    )


def estimate_each(
    series: Iterable[Any], estimator: Estimator | None, number: type = float
) -> Iterator[Outcome]:
    """What `estimate` returns or raises for each series, in order. A finished result passes through."""
    together, waiting, size = takes_rows(estimator, number), [], 0
    for values in series:
        if together and is_plain(values) and values.ndim == 1 and 2 <= len(values) <= LONG:
            waiting.append(values)
            if (size := size + len(values)) < GATHERED:
                continue
            yield from _together(waiting)
        else:
            yield from _together(waiting)
            yield values if isinstance(values, Result) else _outcome(estimate, values, estimator, number)
        waiting, size = [], 0
    yield from _together(waiting)


def _together(series: list[Any]) -> list[Outcome]:
    places: dict[int, list[int]] = {}
    for place, values in enumerate(series):
        places.setdefault(len(values), []).append(place)
    outcomes = {}
    for alike in places.values():
        rows = Rows(quietly(np.array, [series[place] for place in alike], np.float64))
        outcomes |= {place: _outcome(rows.result, row) for row, place in enumerate(alike)}
    return [outcomes[place] for place in range(len(series))]


def _outcome(compute: Any, *arguments: Any) -> Outcome:
    try:
        return compute(*arguments)
    except (BadData, NotEnoughData) as error:
        return error


def named(place: str, outcome: Outcome) -> Result:
    """The result, or else its error is raised with the place in front."""
    if isinstance(outcome, Result):
        return outcome
    outcome.args = (f"{place}: {outcome}" if place else str(outcome),)
    raise outcome
