"""From a series of influences to its σ², for one run or for several."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Auto, BadParameter, Estimator, Regenerative
from ..arithmetic import DOUBLE, Arithmetic, Array, exact
from ..result import Result
from ..runs.pooling import lone, pool, takes_lone
from ..streaming.readout import CONSTANT
from ..streaming.streams import Stream, stream
from .rows import Piece


def chosen(estimator: Any) -> Estimator:
    """The estimator that a caller means, or an error if it is none."""
    if estimator is not None and not isinstance(estimator, Estimator) and np.ndim(estimator) == 1:
        raise BadParameter("a series stands where the estimator goes: pass weights by name, as weights=w")
    return Auto() if estimator is None else stream(estimator).estimator


def cycle_starts(piece: Piece, estimator: Estimator, arithmetic: Arithmetic = DOUBLE) -> Array | None:
    """Regenerative looks for its state among the values, which their influences no longer show."""
    if piece.flags is not None or not isinstance(estimator, Regenerative) or estimator.start is None:
        return piece.flags
    start = arithmetic.rational(estimator.start)
    marks = (piece.values == arithmetic.number(start)) | (
        piece.values == arithmetic.number(exact(float(start)))
    )
    return marks if marks.ndim == 1 else marks.all(axis=0)


def spread_of(influences: Iterable[Piece], estimator: Estimator, arithmetic: Arithmetic = DOUBLE) -> Result:
    running = Stream(estimator, arithmetic)
    for piece in influences:
        running.extend(piece.values, piece.flags)
    return running.result()


def pooled_spread(runs: Sequence[Iterable[Piece]], lengths: list[int], estimator: Estimator) -> Result:
    """The influences are on the value of all the runs together, so each run's mean is its pull on that value."""
    results, alone = [], takes_lone(estimator, lengths)
    for influences, n in zip(runs, lengths, strict=True):
        if n == 1 and alone:
            results.append(lone(sum(piece.values.sum().item() for piece in influences), estimator))
            continue
        found = spread_of(influences, estimator)
        # A run's influences may be constant where its data are not.
        results.append(replace(found, warnings=()) if found.warnings == (CONSTANT,) else found)
    return pool(results)
