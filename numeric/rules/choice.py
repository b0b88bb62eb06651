"""What a rule reports."""

from functools import singledispatch
from typing import Any, NamedTuple

from ..arithmetic import Number
from .series import Series

RAN_OUT = (
    "The rule's window reached the limit that the run's length sets, "
    "so the error bar may be far too small: use a longer run."
)


class Choice(NamedTuple):
    """`width` is the sum of the squared lag weights, over both signs, or what stands for it in a model.

    The estimate has the relative variance 2·width/n, and so about n/width degrees of freedom.
    """

    sigma2: Number
    window: float
    width: float
    warnings: tuple[str, ...] = ()


@singledispatch
def choose(rule: Any, series: Series) -> Choice:
    """Each rule registers here. The series is centred, and is not constant."""
    raise NotImplementedError


def clamped(found: Number, floor: float) -> str:
    return (
        f"The estimate is clamped: the rule found an autocorrelation time of {float(found):.3g}, "
        f"and reports its floor of {floor:.3g}, which widens the error bar."
    )
