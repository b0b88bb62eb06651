"""What Area and CvM share: a statistic of each batch, averaged, that needs no mean of the whole run."""

from fractions import Fraction

from ...core import Area, CvM
from ..arithmetic import Arithmetic
from .kernel import Kernel, Reading
from .segments import empty_segment, require_window, sliding_segment


class Batchwise(Kernel):
    """A step adds each batch's statistic, over `factor`, to `state.squares.value`."""

    factor: Fraction

    def __init__(self, estimator: Area | CvM, arithmetic: Arithmetic) -> None:
        super().__init__(estimator, arithmetic)
        m = estimator.m
        require_window(estimator, m)
        self.state = (
            sliding_segment(m, arithmetic) if estimator.overlapping else empty_segment(0, m, arithmetic)
        )

    def read(self) -> Reading:
        m = self.estimator.m
        batches = self.n - m + 1 if self.estimator.overlapping else self.n // m
        return Reading(self.state.squares.value * self.arithmetic.number(self.factor / batches), m)
