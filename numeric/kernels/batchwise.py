"""What Area and CvM share: a statistic of each batch, averaged, that needs no mean of the whole run."""

from fractions import Fraction

from ...core import Area, CvM
from ..arithmetic import Arithmetic
from .kernel import Reading
from .segments import WINDOWS_A_SEGMENT, Segmented, empty_segment, require_window


class Batchwise(Segmented):
    """A step adds each batch's statistic, over `factor`, to `state.squares.value`."""

    factor: Fraction

    def __init__(
        self, estimator: Area | CvM, arithmetic: Arithmetic, windows: int = WINDOWS_A_SEGMENT
    ) -> None:
        super().__init__(estimator, arithmetic)
        m = estimator.m
        require_window(estimator, m)
        overlap, fresh = (m - 1, windows * m) if estimator.overlapping else (0, m)
        self.state = empty_segment(overlap, fresh, arithmetic)

    def read(self) -> Reading:
        m = self.estimator.m
        batches = self.n - m + 1 if self.estimator.overlapping else self.n // m
        return Reading(self.state.squares.value * self.arithmetic.number(self.factor / batches), m)
