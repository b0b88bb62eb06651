"""A fixed-width stopping rule: draw observations until the confidence interval is narrow enough."""

import dataclasses
import math
import numbers
from typing import Any

import numpy as np

from ...core import Auto, BadParameter, Estimator, NotEnoughData
from ..auto.diagnosis import TOO_SHORT
from ..result import Result
from ..streaming.observations import PIECE
from ..streaming.streams import Stream, stream
from .supply import Supply

# Every look is a chance to stop on an estimate that is low by luck, so looks are spaced by this factor.
_GROWTH = 1.1
# For the same reason the run goes on past its first narrow interval, by the share 60/dof. A fixed estimator's
# degrees of freedom may never grow, so it has a lower limit on that factor.
_CONFIRMING_DOF = 60
_MOST_FOR_AUTO, _MOST_FOR_OTHERS = 4, 2
# A smaller share than this is not worth another look.
_SLACK = 1.03


def run_until(
    source: Any,
    half_width: float,
    relative: bool = False,
    level: float = 0.95,
    *,
    min_n: int | None = None,
    max_n: int = 10**8,
    estimator: Estimator | None = None,
) -> Result:
    """Draw from `source`, an iterable of values or of chunks, until the interval is at most ± `half_width`.

    With `relative`, that is a share of |mean|. The rule first looks at `min_n` observations (by default
    1,000, or `max_n` if less), and then whenever the run has grown by a tenth. It goes on while the estimate
    is not positive, or Auto finds the run too short. It also goes on past the first narrow interval, the
    further the noisier the estimate is. If `max_n` or the end of the source comes before the target is met,
    the result's first warning says so. What is left of the last chunk is not used.

    >>> from tavc import numeric
    >>> from tavc.core import MM1
    >>> r = run_until(numeric.simulate_chunks(MM1(0.5), seed=1), half_width=0.05, relative=True)
    >>> r.half_width() <= 0.05 * r.mean, r.warnings
    (True, ())
    """
    if not (isinstance(half_width, numbers.Real) and 0 < half_width < math.inf):
        raise BadParameter(f"half_width must be a positive number, not {half_width!r}")
    if not (isinstance(level, numbers.Real) and 0 < level < 1):
        raise BadParameter(f"level must be between 0 and 1, such as 0.95, not {level!r}")
    if not isinstance(relative, bool | np.bool_):
        raise BadParameter(f"relative must be True or False, not {relative!r}")
    max_n = _count("max_n", max_n)
    look = min(1000, max_n) if min_n is None else _count("min_n", min_n)
    if look > max_n:
        raise BadParameter(f"min_n = {look} is more than max_n = {max_n}")
    running, supply, first = stream(estimator), Supply(source), 0
    while True:
        ended = not _fill(running, supply, look)
        last = ended or look == max_n
        try:
            result = running.result()
        except NotEnoughData:
            if last:
                raise
        else:
            target = float(half_width) * (abs(result.mean) if relative else 1)
            lack = _lack(result, target, level)
            if not lack and running.n < (min_n or 0):
                lack = f"min_n is {min_n:,}"
            if not first and result.sigma2 > 0 and _shorter_side(result, level) <= target:
                first = result.n
            # The last look was not chosen for its luck, and so needs no confirming.
            if not lack and (last or _is_confirmed(result, first, target, level)):
                return result
            if last:
                cause = "the source ended" if ended else "max_n was met"
                warning = (
                    f"The target was not reached when {cause}, at n = {running.n:,}: {lack}. Run longer."
                )
                return dataclasses.replace(result, warnings=(warning, *result.warnings))
        look = min(math.ceil(look * _GROWTH), max_n)


def _count(name: str, value: Any) -> int:
    if not (isinstance(value, int | float | np.integer) and 2 <= value < math.inf and value % 1 == 0):
        raise BadParameter(f"{name} must be a whole number of at least 2, not {value!r}")
    return int(value)


def _fill(running: Stream, supply: Supply, n: int) -> bool:
    """Whether the source had enough to bring the stream to n observations."""
    while running.n < n:
        wanted = min(n - running.n, PIECE)
        running.extend(values := supply.take(wanted))
        if len(values) < wanted:
            return False
    return True


def _shorter_side(result: Result, level: float) -> float:
    return (dataclasses.replace(result, skewness=0.0) if result.skewness else result).half_width(level)


def _is_confirmed(result: Result, first: int, target: float, level: float) -> bool:
    """Whether the run is long enough beside the `first` n that passed, or beats the target by more than luck."""
    most = _MOST_FOR_AUTO if isinstance(result.estimator, Auto) else _MOST_FOR_OTHERS
    factor = min(1 + _CONFIRMING_DOF / result.dof, most)
    return _SLACK * result.n >= factor * first or 2 * result.half_width(level) <= target


def _lack(result: Result, target: float, level: float) -> str:
    """Why the run may not stop here, if it may not."""
    if result.sigma2 <= 0:
        return "the estimate of σ² is not positive"
    if (reached := result.half_width(level)) > target:
        return f"the half-width is {reached:.3g}, where {target:.3g} was asked for"
    if any(warning.startswith(TOO_SHORT) for warning in result.warnings):
        return "the interval is narrow enough, but cannot be trusted yet"
    return ""
