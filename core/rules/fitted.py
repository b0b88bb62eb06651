"""Rules that fit an autoregression or a pilot estimate, for the answer itself or for a bandwidth."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from ..errors import BadParameter
from ..parameters import Real, Size, flag
from ..windows import BARTLETT, PARZEN, QUADRATIC_SPECTRAL, TRUNCATED, TUKEY_HANNING, NamedWindow
from .rule import Package, Rule, constant, count, word

_VARIANTS = ("sandwich", "arch")
_SANDWICH_KERNELS = {
    BARTLETT: "Bartlett",
    PARZEN: "Parzen",
    QUADRATIC_SPECTRAL: "Quadratic Spectral",
    TUKEY_HANNING: "Tukey-Hanning",
    TRUNCATED: "Truncated",
}
_ARCH_KERNELS = {
    BARTLETT: "Bartlett",
    PARZEN: "Parzen",
    QUADRATIC_SPECTRAL: "QuadraticSpectral",
    TUKEY_HANNING: "TukeyHanning",
}


@dataclass(frozen=True, repr=False)
class Autoregressive(Rule):
    """The spectral density at 0 of a Yule–Walker autoregression, whose order p is chosen by AIC."""

    title = "the autoregressive spectrum at 0"
    letter = "p"

    @property
    def fewest(self) -> Size:
        return 3

    @property
    def package(self) -> Package:
        return Package("R coda", "spectrum0.ar(x)$spec", "sigma2")


@dataclass(frozen=True, repr=False)
class Lugsail(Rule):
    """2·V(b) − V(⌊b/r⌋) (Vats & Flegal 2022), or V(b) if that is not positive or b < 2r.

    V is batch means ("bm"), overlapping ones ("obm"), or the lag window "bartlett" or "tukey". The size b
    comes from an AR(1) fit, unless `size` is "sqroot", "cuberoot", or a number that leaves two batches.
    """

    method: str = "bm"
    r: Real = 3
    size: Any = None

    title = "the lugsail estimator"
    letter = "b"

    def __post_init__(self) -> None:
        self._settle(
            method=word("method", self.method, ("bm", "obm", "bartlett", "tukey")),
            r=constant("r", self.r, least=1),
        )
        if isinstance(self.size, str):
            self._settle(size=word("size", self.size, ("sqroot", "cuberoot")))
        elif self.size is not None:
            self._settle(size=count("size", self.size, least=1))

    @property
    def fewest(self) -> Size:
        return 3

    @property
    def package(self) -> Package:
        options = self._options(method="method", r="r", size="size")
        return Package("R mcmcse", f"mcse(x{options})$se", "standard error")


def _settle_hac(rule: "Andrews | NeweyWest", windows: Sequence[NamedWindow]) -> None:
    if not isinstance(rule.window, NamedWindow) or rule.window not in windows:
        names = ", ".join(map(str, windows))
        raise BadParameter(f"window must be one of {names}, not {reprlib.repr(rule.window)}")
    rule._settle(
        prewhiten=flag("prewhiten", rule.prewhiten),
        adjust=flag("adjust", rule.adjust),
        variant=word("variant", rule.variant, _VARIANTS),
    )


def _in_sandwich(call: str, rule: "Andrews | NeweyWest", kernel: NamedWindow, adjusts: bool) -> Package:
    """`call` lacks its closing bracket, and has this `kernel` and `adjusts` or not by default."""
    options = [
        f', kernel="{_SANDWICH_KERNELS[rule.window]}"' * (rule.window is not kernel),
        ", prewhite=FALSE" * (not rule.prewhiten),
        f", adjust={str(rule.adjust).upper()}" * (rule.adjust != adjusts),
    ]
    return Package("R sandwich", f"{call}{''.join(options)})", "variance of the mean")


def _in_arch(rule: "Andrews | NeweyWest", options: str = "") -> Package | None:
    if rule.prewhiten or rule.window not in _ARCH_KERNELS:
        return None
    options += ", df_adjust=1" * rule.adjust
    return Package("arch", f"{_ARCH_KERNELS[rule.window]}(x{options}).cov.long_run", "sigma2")


@dataclass(frozen=True, repr=False)
class Andrews(Rule):
    """A lag window whose bandwidth B comes from an AR(1) fit (Andrews 1991; Andrews & Monahan 1992).

    `prewhiten` filters the data by an AR(1) first, and `adjust` multiplies by n/(n − 1). The variant
    "sandwich" drops the last weights, of up to 1e-7. "arch" keeps them, and holds B to n − 1.
    """

    prewhiten: bool = True
    window: Any = QUADRATIC_SPECTRAL
    adjust: bool = True
    variant: str = "sandwich"

    title = "Andrews's HAC estimator"
    letter = "B"

    def __post_init__(self) -> None:
        _settle_hac(self, list(_SANDWICH_KERNELS))

    @property
    def fewest(self) -> Size:
        return 3 + self.prewhiten

    @property
    def package(self) -> Package | None:
        if self.variant == "arch":
            return _in_arch(self, ', bandwidth_method="andrews"')
        return _in_sandwich("lrvar(x", self, QUADRATIC_SPECTRAL, adjusts=True)


@dataclass(frozen=True, repr=False)
class NeweyWest(Rule):
    """A lag window whose bandwidth B comes from a few autocovariances (Newey & West 1994).

    The options are those of `Andrews`. In the variant "sandwich", Bartlett's window ends at ⌊B⌋ + 1.
    """

    prewhiten: bool = True
    window: Any = BARTLETT
    adjust: bool = False
    variant: str = "sandwich"

    title = "Newey and West's HAC estimator"
    letter = "B"

    def __post_init__(self) -> None:
        _settle_hac(self, [BARTLETT, PARZEN, QUADRATIC_SPECTRAL])

    @property
    def fewest(self) -> Size:
        return 3 + self.prewhiten

    @property
    def package(self) -> Package | None:
        if self.variant == "arch":
            return _in_arch(self)
        if self.window is BARTLETT:
            return _in_sandwich("NeweyWest(lm(x ~ 1)", self, BARTLETT, adjusts=False)
        return _in_sandwich("kernHAC(lm(x ~ 1), bw=bwNeweyWest", self, QUADRATIC_SPECTRAL, adjusts=True)

    @classmethod
    def examples(cls) -> Sequence[Self]:
        return [cls(), cls(prewhiten=False, variant="arch")]
