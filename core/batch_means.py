"""The batch-means family. Ȳ is the mean of all n observations, and Ȳᵢ that of batch i."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from . import expressions
from .errors import BadParameter, TooLarge
from .estimator import Estimator
from .parameters import Real, Size, flag, real, size, spell, surely

MAX_CELLS = 2**24
MAX_POWER = 1000


def _power(w: Real) -> Real:
    exact = real("w", w)
    if surely(exact < 0):
        raise BadParameter(f"w must be at least 0, not {spell(exact)}")
    if surely(exact > MAX_POWER):
        raise TooLarge(f"w is past the limit of {MAX_POWER}")
    return exact


def _limit_cells(estimator: Estimator, cells: Size) -> None:
    if surely(cells > MAX_CELLS):
        raise TooLarge(f"{estimator!r} needs {cells} cells, past the limit of {MAX_CELLS}")


def _dynamic_overlapping(g: Size, subvectors: Size) -> Any:
    m = expressions.printed.doubled(2 * g)
    return expressions.printed.shifted(m, expressions.printed.overlap(m, subvectors), True)


@dataclass(frozen=True, repr=False)
class SampleVariance(Estimator):
    """Σ(Yᵢ − Ȳ)²/(n − 1). It estimates σ² only if the data are uncorrelated."""

    @property
    def formula(self) -> Any:
        return expressions.printed.sample_variance()


@dataclass(frozen=True, repr=False)
class NBM(Estimator):
    """Nonoverlapping batch means (Yeh & Schmeiser 2000, Eq 8). A partial last batch is left out."""

    m: Size

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m))

    @property
    def fewest(self) -> Size:
        return 2 * self.m

    @property
    def formula(self) -> Any:
        return expressions.printed.adjacent(self.m)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(1), cls(3)]


@dataclass(frozen=True, repr=False)
class PartialBatch(Estimator):
    """Adjacent batch means, with a last batch of p values weighted (p/m)ʷ (Yeh & Schmeiser 2000, Eq 10)."""

    m: Size
    w: Real = 1

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m), w=_power(self.w))

    @property
    def fewest(self) -> Size:
        return self.m + 1

    @property
    def formula(self) -> Any:
        return expressions.printed.with_partial(self.m, self.w)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(3), cls(4, w=0), cls(3, w=2), cls(3, w=Fraction(1, 2))]


@dataclass(frozen=True, repr=False)
class BatchMeans(Estimator):
    """Batches of m that start every `shift` values: overlapping, adjacent or spaced (Chih 2019, Eq 2)."""

    m: Size
    shift: Size

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m), shift=size("shift", self.shift))

    @property
    def fewest(self) -> Size:
        return self.m + 1

    @property
    def formula(self) -> Any:
        return expressions.printed.shifted(self.m, self.shift, True)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(4, 2), cls(3, 2), cls(3, 3), cls(2, 5)]


@dataclass(frozen=True, repr=False)
class OBM(Estimator):
    """Overlapping batch means: `BatchMeans(m, 1)`.

    `unbiased=False` gives Eq 8 of Damerdji et al. (1997), which is smaller by the factor (n − m)/n.
    """

    m: Size
    unbiased: bool = True

    def __post_init__(self) -> None:
        self._settle(m=size("m", self.m), unbiased=flag("unbiased", self.unbiased))

    @property
    def fewest(self) -> Size:
        return self.m + 1

    @property
    def formula(self) -> Any:
        return expressions.printed.shifted(self.m, 1, self.unbiased)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(4), cls(3, unbiased=False)]


@dataclass(frozen=True, repr=False)
class DBM(Estimator):
    """Dynamic batch means in 2k cells (Yeh & Schmeiser 2000, §3).

    The value is that of `PartialBatch(m, w)`, or of `NBM(m)` for `w=None`, where m is the least power of two
    with n ≤ 2km.
    """

    k: Size
    w: Real | None = 1

    def __post_init__(self) -> None:
        self._settle(k=size("k", self.k), w=None if self.w is None else _power(self.w))
        _limit_cells(self, 2 * self.k)

    @property
    def formula(self) -> Any:
        m = expressions.printed.doubled(2 * self.k)
        return (
            expressions.printed.adjacent(m) if self.w is None else expressions.printed.with_partial(m, self.w)
        )

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(1), cls(2), cls(2, w=None), cls(3, w=2), cls(2, w=Fraction(3, 2))]


@dataclass(frozen=True, repr=False)
class DOBM(Estimator):
    """Dynamic overlapping batch means in 2g·subvectors cells (Chih 2019, Eq 5).

    The value is that of `BatchMeans(m, max(1, m/subvectors))`, with m the least power of two with n ≤ 2gm.
    """

    g: Size
    subvectors: Size

    def __post_init__(self) -> None:
        self._settle(g=size("g", self.g), subvectors=size("subvectors", self.subvectors))
        if isinstance(self.subvectors, int) and self.subvectors.bit_count() != 1:
            raise BadParameter(f"subvectors must be a power of two (1, 2, 4, …), not {self.subvectors}")
        _limit_cells(self, 2 * self.g * self.subvectors)

    @property
    def formula(self) -> Any:
        return _dynamic_overlapping(self.g, self.subvectors)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(2, 1), cls(2, 2), cls(1, 8)]


@dataclass(frozen=True, repr=False)
class DPBM(Estimator):
    """Dynamic partial-overlapping batch means (Song 2007): `DOBM(g, 4)`, in 8g cells."""

    g: Size

    def __post_init__(self) -> None:
        self._settle(g=size("g", self.g))
        _limit_cells(self, 8 * self.g)

    @property
    def formula(self) -> Any:
        return _dynamic_overlapping(self.g, 4)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(1), cls(2)]


@dataclass(frozen=True, repr=False)
class CompactDPBM(Estimator):
    """The value of `DPBM(g)`, in 2g cells and a few sums."""

    g: Size

    def __post_init__(self) -> None:
        self._settle(g=size("g", self.g))
        _limit_cells(self, 2 * self.g)

    @property
    def formula(self) -> Any:
        return _dynamic_overlapping(self.g, 4)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(1), cls(2), cls(3)]
