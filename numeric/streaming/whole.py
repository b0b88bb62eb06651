"""A rule on a run that is all at hand. On short runs a stream's bookkeeping would cost more than the rule."""

from typing import Any

import numpy as np

from ...core import Rule
from ..arithmetic import DOUBLE, quietly
from ..result import Result
from ..rules.kernel import RuleKernel
from .observations import pieces, require_finite
from .readout import read_out


def as_doubles(data: Any) -> Any:
    """One array of finite doubles, which may be `data` itself."""
    parts = list(pieces(data, DOUBLE))
    values = parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0), *parts])
    require_finite(values, 0, 0)
    return values


def estimate_whole(data: Any, rule: Rule) -> Result:
    """What a stream of doubles gives, to the last bit."""
    values = as_doubles(data)
    rule.require(len(values))
    return quietly(lambda: read_out(rule, [RuleKernel.holding(values, rule)], [1.0]))
