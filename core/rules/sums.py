"""Rules that add up autocovariances γ(q), with the divisor n, until the data say stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..parameters import Real, Size, flag
from .rule import Package, Rule, constant, count, word

_SEQUENCES = {
    "monotone": Package("R mcmc", "initseq(x)$var.dec", "sigma2"),
    "positive": Package("R mcmc", "initseq(x)$var.pos", "sigma2"),
    "convex": Package("R mcmc", "initseq(x)$var.con", "sigma2"),
    "numpyro": Package("NumPyro", "effective_sample_size(x[None])", "ess"),
}
_STANS = {
    "arviz": Package("ArviZ", "mcse(x)", "standard error"),
    "posterior": Package("R posterior", "mcse_mean(x)", "standard error"),
}


@dataclass(frozen=True, repr=False)
class Geyer(Rule):
    """Geyer's (1992) initial sequences: the K pairs γ(2k) + γ(2k + 1) before the first that is negative.

    "positive" adds them as they are, "monotone" their running minimum, and "convex" the greatest convex
    minorant of that. "numpyro" is "monotone", but that the first pair does not bound the others.
    """

    sequence: str = "monotone"

    title = "Geyer's initial sequence"
    letter = "K"

    def __post_init__(self) -> None:
        self._settle(sequence=word("sequence", self.sequence, _SEQUENCES))

    @property
    def package(self) -> Package:
        return _SEQUENCES[self.sequence]

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(), cls("convex")]


@dataclass(frozen=True, repr=False)
class Stan(Rule):
    """Geyer's monotone sequence of K pairs on the two halves of the run (Vehtari et al. 2021), with no ranks.

    The variants "arviz" and "posterior" stop at different lags on short runs, and differ where K = 0.
    """

    variant: str = "arviz"

    title = "Stan's split-chain effective sample size"
    letter = "K"

    def __post_init__(self) -> None:
        self._settle(variant=word("variant", self.variant, _STANS))

    @property
    def fewest(self) -> Size:
        return 4 if self.variant == "arviz" else 6

    @property
    def package(self) -> Package:
        return _STANS[self.variant]


@dataclass(frozen=True, repr=False)
class Sokal(Rule):
    """Sokal's window: the least M that is at least c times the integrated autocorrelation time up to lag M."""

    c: Real = 5

    title = "Sokal's automatic window"
    letter = "M"

    def __post_init__(self) -> None:
        self._settle(c=constant("c", self.c))

    @property
    def package(self) -> Package:
        return Package("emcee", f"autocorr.integrated_time(x{self._options(c='c')})", "tau")


@dataclass(frozen=True, repr=False)
class Wolff(Rule):
    """Wolff's (2004) Γ-method: the window W at which bias and noise balance, if the tail decays over s·τ.

    With s = 0 it is the sample variance.
    """

    s: Real = 2

    title = "Wolff's Γ-method"
    letter = "W"

    def __post_init__(self) -> None:
        self._settle(s=constant("s", self.s, least=0))

    @property
    def fewest(self) -> Size:
        return 5

    @property
    def package(self) -> Package:
        return Package("pyerrors", f"Obs.gamma_method({self._options(s='S')[2:]})", "standard error")


@dataclass(frozen=True, repr=False)
class FirstZero(Rule):
    """The statistical inefficiency: the lags before T, the first above `mintime` at which γ is not positive.

    With `fast` only the lags 1, 2, 4, 7, 11, … are visited, and they count 1, 2, 3, … times.
    """

    mintime: Size = 3
    fast: bool = False

    title = "the sum up to the first zero crossing"
    letter = "T"

    def __post_init__(self) -> None:
        self._settle(mintime=count("mintime", self.mintime, least=0), fast=flag("fast", self.fast))

    @property
    def package(self) -> Package:
        options = self._options(mintime="mintime", fast="fast")
        return Package("pymbar", f"timeseries.statistical_inefficiency(x{options})", "tau")
