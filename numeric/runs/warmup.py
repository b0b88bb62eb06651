"""How much of a run's start to drop: the marginal standard error rule on batches of five (MSER-5).

MSER also cuts away a skewed run's early peaks, which biases its mean. So by default it may cut only near a start
that is unlike the rest of the run.
"""

import itertools
import warnings
from typing import Any, Self

import numpy as np

from ...core import BadData, BadParameter, NotEnoughData
from ..arithmetic import Array
from .supply import Supply
from .transient import transient_length

_BATCH = 5
_BATCHES_A_BLOCK = 1 << 16
# The statistic of a very short remainder is noise, so a cut leaves this many batches, and this share.
_LEAST_BATCHES = 5
_LEAST_SHARE = 0.1
# A run is transient if a cut in its second half beats a first-half cut that keeps less than this share,
# or beats any by this factor.
_DEEP_CUT = 0.6
_MUCH_BETTER = 4
# A transient fades into the noise, so a cut may lie this many times as far out as it can be seen.
_REACH = 3
_RULES = ("guarded", "mser")

UNSETTLED = (
    "The whole run looks transient: it has not settled by its middle, so no warm-up can be trusted. "
    "Run it for longer, or start it nearer to its steady state."
)


class TransientWarning(UserWarning):
    """`warmup` found no steady state."""


class Warmup(int):
    """A number of observations to drop. `warnings` is empty unless the whole run is transient."""

    warnings: tuple[str, ...]

    def __new__(cls, count: int, warnings: tuple[str, ...] = ()) -> Self:
        self = super().__new__(cls, count)
        self.warnings = warnings
        return self

    @property
    def settled(self) -> bool:
        """Whether the run reaches a steady state in its first half."""
        return not self.warnings


def warmup(data: Any, *, warn: bool = True, rule: str = "guarded") -> Warmup:
    """How many leading observations to drop, by MSER-5: a multiple of 5, and at most half of the run.

    The default rule drops nothing unless the run starts outside the range of its later stretches, and then
    keeps the cut near the end of that start. `rule="mser"` is plain MSER-5.

    `data` is an array, or an iterable of values or of chunks, which is read once in a few megabytes.
    If a cut in the second half is clearly better, the whole run is transient. Then the answer is still the
    best cut in the first half, its `settled` is False, and its `warnings` say so. So does a Python warning,
    unless `warn` is False.

    >>> warmup([9, 8, 7, 6, 5, 4, 3, 2, 2, 2] + [0, 1] * 45)
    10
    >>> warmup(range(100), warn=False).settled
    False
    """
    if not (isinstance(rule, str) and rule in _RULES):
        raise BadParameter(f"rule must be {' or '.join(map(repr, _RULES))}, not {rule!r}")
    counts, means, spreads, n = _summarise(Supply(data))
    if n < (needed := 2 * _LEAST_BATCHES * _BATCH):
        raise NotEnoughData(f"warmup needs at least {needed} observations, and has {n}", needed)
    with np.errstate(all="ignore"):
        deviations = means - means[-1]
        unit = max(np.abs(deviations).max(), spreads.max()) or 1.0
        deviations, spreads = deviations / unit, spreads / unit
    if not np.isfinite(unit):
        raise BadData("the data are so large that their sums overflow a double: rescale them")
    kept, linear, squares = (
        np.cumsum(terms[::-1])[::-1]
        for terms in (counts, counts * deviations, counts * deviations**2 + spreads**2)
    )
    statistic = (squares - linear**2 / kept) / kept**2
    total = kept[0]
    cut = statistic[2 * kept >= total].argmin()
    best = statistic[kept >= max(_LEAST_BATCHES, _LEAST_SHARE * total)].min()
    least, deep = statistic[cut], kept[cut] < _DEEP_CUT * total
    if rule == "guarded" and cut:
        starts = np.append(total - kept, total)
        reach = _REACH * transient_length(starts, linear[0] - np.append(linear, 0), starts[cut])
        if reach < starts[cut]:
            cut, deep = statistic[starts[:-1] <= reach].argmin(), False
    # A steady run often has a quiet end, which is a little better than a cut near its start.
    unsettled = best * (1 if deep else _MUCH_BETTER) < least
    if unsettled and warn:
        warnings.warn(UNSETTLED, TransientWarning, stacklevel=2)
    return Warmup(_BATCH * int(total - kept[cut]), (UNSETTLED,) if unsettled else ())


def _summarise(supply: Supply) -> tuple[Array, Array, Array, int]:
    """Groups of batch means, as their counts, means and root sums of squares; and the run's length.

    A cut falls between groups. They are single batches for the first two blocks, and then grow with their
    position, so the statistic stays exact and only the late cuts are spaced more widely.
    """
    groups, n = [np.zeros((3, 0))], 0
    for index in itertools.count():
        values = supply.take(_BATCH * _BATCHES_A_BLOCK)
        n += len(values)
        if whole := len(values) // _BATCH * _BATCH:
            with np.errstate(all="ignore"):
                batches = values[:whole].reshape(-1, _BATCH).mean(axis=1)
                groups.append(_grouped(batches, size=max(index, 1) ** 2))
        if len(values) < _BATCH * _BATCHES_A_BLOCK:
            break
    counts, means, spreads = np.hstack(groups)
    return counts, means, spreads, n


def _grouped(batches: Array, size: int) -> Array:
    starts = np.arange(0, len(batches), size)
    counts = np.diff(starts, append=len(batches))
    deviations = batches - np.repeat(batches[starts], counts)
    offsets = np.add.reduceat(deviations, starts) / counts
    deviations -= np.repeat(offsets, counts)
    unit = np.abs(deviations).max() or 1.0
    spreads = unit * np.sqrt(np.add.reduceat((deviations / unit) ** 2, starts))
    return np.array([counts, batches[starts] + offsets, spreads])
