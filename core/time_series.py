"""Standardized-time-series estimators (Alexopoulos et al. 2007).

In a batch of m, Tₖ = k·(the batch's mean − the mean of its first k values), for k = 1…m.
With `overlapping=False` only the ⌊n/m⌋ adjacent batches are used. m is at least 2, since T₁ = 0 for m = 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from . import expressions
from .errors import BadParameter
from .estimator import Estimator
from .parameters import Size, flag, is_expression, size, spell
from .weights import F0, F2, G0, G2, G4, Cosine, Polynomial, as_weight


@dataclass(frozen=True, repr=False)
class StandardizedTimeSeries(Estimator):
    """The parameters that Area and CvM share."""

    m: Size
    weight: Any  # a Weight, or an expression in t
    overlapping: bool = True

    _bare = ("weight",)

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m, least=2), overlapping=flag("overlapping", self.overlapping))
        self._settle(weight=as_weight(self.weight, squared=isinstance(self, Area)))

    @property
    def fewest(self) -> Size:
        return self.m

    @property
    def formula(self) -> Any:
        weight = self.weight if is_expression(self.weight) else self.weight.expression
        return expressions.printed.standardized(self.m, weight, self.overlapping, isinstance(self, Area))


@dataclass(frozen=True, repr=False)
class Area(StandardizedTimeSeries):
    """The mean over batches of (Σₖ f(k/m)·Tₖ)²/m³, for the weight f."""

    weight: Any = F0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.weight, Polynomial | Cosine) or is_expression(self.weight)):
            raise BadParameter(
                f"weight must be F0, F2, Cosine(j), a Polynomial or an expression in t, not {self.weight!r}"
            )

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [
            cls(3),
            cls(5, F2),
            cls(4, F2, overlapping=False),
            cls(7, Polynomial([1, 2, 0, 0, -3], scale_squared=5)),
            cls(5, Cosine(1)),
            cls(5, Cosine(2), overlapping=False),
        ]


@dataclass(frozen=True, repr=False)
class CvM(StandardizedTimeSeries):
    """The Cramér–von Mises estimator: the mean over batches of Σₖ g(k/m)·Tₖ²/m², for the weight g."""

    weight: Any = G0

    def __post_init__(self) -> None:
        super().__post_init__()
        if is_expression(self.weight):
            return
        if not isinstance(self.weight, Polynomial):
            raise BadParameter(
                f"weight must be G0, G2, G4, a Polynomial or an expression in t, not {self.weight!r}"
            )
        if self.weight.scale_squared != 1:
            raise BadParameter(
                "CvM takes G0, G2, G4 or a Polynomial with no scale_squared: "
                f"this weight has {spell(self.weight.scale_squared)}, as only Area's may"
            )

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(3), cls(5, G2), cls(7, G4), cls(4, G2, overlapping=False), cls(4, Polynomial([1, 3]))]
