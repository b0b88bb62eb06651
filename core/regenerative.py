"""The regenerative estimator (Damerdji et al. 1997, §6)."""

from dataclasses import dataclass

from .estimator import Estimator
from .parameters import Real, Size, real


@dataclass(frozen=True, repr=False)
class Regenerative(Estimator):
    """Σ(Yᵢ − α·τᵢ)²/Στᵢ over complete cycles, with sums Yᵢ, lengths τᵢ and α = ΣYᵢ/Στᵢ (Eq 18).

    A cycle begins at each observation equal to `start`, unless the caller marks the beginnings with `flags`.
    With `start=None` the flags are required. Two complete cycles are needed: one alone always gives 0.
    """

    start: Real | None = 0

    is_quadratic = False

    def __post_init__(self) -> None:
        self._settle(start=None if self.start is None else real("start", self.start))

    @property
    def fewest(self) -> Size:
        return 3
