"""A run of doubles that is read in one call. On short runs a stream's bookkeeping would cost more than the sums.

Nobody else sees these kernels, so they need none of a ledger's care for interrupts and refused values.
"""

import math
from typing import Any

import numpy as np

from ...core import Estimator, Rule
from ..arithmetic import DOUBLE, quietly
from ..result import Result
from ..rules.kernel import WholeRun
from . import spares
from .ledger import require_one_flag_each
from .observations import pieces, require_finite
from .readout import read_out

_NO_VALUES = np.zeros(0)


def as_doubles(data: Any) -> Any:
    """One array of finite doubles, which may be `data` itself."""
    values = _joined(data)
    require_finite(values, 0, 0)
    return values


def estimate_whole(data: Any, estimator: Estimator, flags: Any = None) -> Result:
    """What a stream of doubles gives, to the last bit."""
    if isinstance(estimator, Rule) and flags is None:
        return quietly(_by_rule, _joined(data), estimator)
    spare = spares.take(estimator)
    marks, source, first = spare.checked_flags(flags), pieces(data, DOUBLE), spare.kernels[0]
    values, n = next(source, _NO_VALUES), 0
    # All pieces but the last are whole blocks.
    while values is not None:
        following, end = next(source, None), n + len(values)
        if flags is not None and (following is None or end >= len(marks)):
            rest = 0 if following is None else len(following) + sum(map(len, source))
            require_one_flag_each(flags, marks, end + rest)
        for kernel in spare.kernels:
            kernel.advance(values, marks[n:end], finish=following is None)
        if not math.isfinite(first.spread.value):  # NaN and infinity always reach the sum of squares.
            require_finite(values, n, 0)
        values, n = following, end
    if n != spare.served:  # A formula is slow to say.
        estimator.require(n)
        spare.served = n
    result = quietly(read_out, estimator, spare.kernels, spare.coefficients)
    spares.put_back(spare)
    return result


def _joined(data: Any) -> Any:
    parts = list(pieces(data, DOUBLE))
    return parts[0] if len(parts) == 1 else np.concatenate([_NO_VALUES, *parts])


def _by_rule(values: Any, rule: Rule) -> Result:
    if len(values) < rule.fewest:
        require_finite(values, 0, 0)
        rule.require(len(values))
    run: Any = WholeRun(values, values.item(0), rule, DOUBLE)
    if not math.isfinite(run.variance):
        require_finite(values, 0, 0)
    return read_out(rule, [run], [1.0])
