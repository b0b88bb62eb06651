"""Compiled streams, fed as users feed them, against the definitions in doubles."""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ... import numeric
from ...core import BadParameter, Estimator, NotEnoughData, Regenerative, TooLarge
from .comparison import DOUBLE_TOLERANCE, Expected, compare, during, same, unless_too_few
from .freedom import degrees_of_freedom
from .references import reference
from .runs import Run, with_cycles

Feed = Callable[[Any, Run], None]

_UPDATES = 600  # More than two of the kernels' blocks.
_LONG_CHUNK = 70_001  # More than a piece of converted input.


def as_array(stream: Any, run: Run) -> None:
    stream.extend(run.values, run.flags)


def as_list(stream: Any, run: Run) -> None:
    stream.extend(run.as_list, None if run.flags is None else run.flags.tolist())


def in_mixed_calls(stream: Any, run: Run) -> None:
    """Single values, a short list, a generator, a column of a matrix and an array, with results in between."""

    def singly(values: Any, flags: Any) -> None:
        for i, value in enumerate(values.tolist()):
            stream.update(value, None if flags is None else bool(flags[i]))

    calls = [
        (_UPDATES, singly),
        (777, lambda values, flags: stream.extend(values.tolist(), flags)),
        (_LONG_CHUNK, lambda values, flags: stream.extend(iter(values.tolist()), flags)),
        (_LONG_CHUNK, lambda values, flags: stream.extend(np.column_stack([values, values])[:, 0], flags)),
        (run.n, stream.extend),
    ]
    ends = itertools.pairwise(itertools.accumulate((count for count, _ in calls), initial=0))
    for (start, stop), (_, call) in zip(ends, calls, strict=True):
        with suppress(NotEnoughData, BadParameter):  # A formula may have no value at this n.
            stream.result()
        call(run.values[start:stop], None if run.flags is None else run.flags[start:stop])


FEEDS: dict[Feed, str] = {as_array: "as an array", as_list: "as a list", in_mixed_calls: "in mixed calls"}


def check_run(
    estimator: Estimator,
    run: Run,
    feeds: Sequence[Feed] = (as_array,),
    dof: bool = True,
    number: type = float,
    tolerance: float = DOUBLE_TOLERANCE,
) -> bool:
    """Raise Mismatch unless each feed gives the right Result. Return whether dof and interval were checked too."""
    for marks, marked in _marked(estimator, run).items():
        where = f"{estimator!r} in {number.__name__} at n = {run.n:,}{marks}"
        with during(f"{where}:"):
            expected = _expected(estimator, marked, dof)
        dof = expected.dof is not None if expected else dof
        for feed in feeds:
            with during(f"{where}, {FEEDS[feed]}:"):
                stream = numeric.stream(estimator, number)
                feed(stream, marked)
                compare(result := unless_too_few(stream.result), expected, number, tolerance)
                if feed is as_list and result:  # `estimate` goes its own way, and reuses a kernel.
                    for _ in range(2):
                        same(
                            "estimate()",
                            numeric.estimate(marked.values, estimator, number, marked.flags),
                            result,
                        )
    return dof


def _marked(estimator: Estimator, run: Run) -> dict[str, Run]:
    if not isinstance(estimator, Regenerative):
        return {"": run}
    runs = {", with flags": with_cycles(run, None)}
    if estimator.start is not None:
        runs[", without flags"] = with_cycles(run, float(estimator.start))
    return runs


def _expected(estimator: Estimator, run: Run, with_dof: bool) -> Expected | None:
    found = reference(estimator, run)
    if found is None:
        return None
    try:
        dof = degrees_of_freedom(estimator, run.n) if with_dof and found.dof is None else found.dof
    except TooLarge:
        dof = None
    return Expected(estimator, run.n, run.mean, run.variance, found, dof)
