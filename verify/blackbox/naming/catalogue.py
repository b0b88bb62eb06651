"""The forms that have a name, from the simplest on. Those that equal no tavc estimator say so."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .... import core
from ....core import Estimator
from ..calling.replies import Array
from . import textbook_formulas as formulas

# These forms cost n·m to evaluate, or have about m shifts for each m, so fewer sizes are tried.
_MAX_COSTLY_SIZE = 64
_MAX_EVERY_SHIFT = 24

_CENTRES: dict[formulas.Centre, str] = {
    "batches": "centred on the mean of the batch means",
    "all": "centred on the mean of all observations",
    "none": "not centred",
}
_WINDOWS = {
    core.BARTLETT: "Bartlett",
    core.PARZEN: "Parzen",
    core.TUKEY_HANNING: "Tukey–Hanning",
    core.QUADRATIC: "Quadratic-window",
    None: "Rectangular-window",
}


@dataclass(frozen=True, eq=False)
class Family:
    """One formula under one set of conventions, for every size m.

    `relative` builds the tavc estimator that it equals if `is_exact`, or else that it is a variant of.
    `leftovers` are the conventions that show only if m does not divide n. `largest` is the greatest m for n.
    If the formula has another divisor than `relative`, it is `ratio(n, m)` times that.
    """

    title: str
    formula: Callable[..., Array]
    relative: Callable[..., Estimator]
    is_exact: bool = True
    conventions: tuple[str, ...] = ()
    leftovers: tuple[str, ...] = ()
    largest: Callable[[int], int] = lambda n: n - 1
    smallest: int = 1
    letter: str = "m"
    has_lags: bool = False
    has_shift: bool = False
    ratio: Callable[[int, int], Fraction] = lambda n, m: Fraction(1)

    def members(self, n: int, sizes: Sequence[int]) -> Iterator["Member"]:
        for m in sizes:
            if not self.smallest <= m <= self.largest(n):
                continue
            if not self.has_shift:
                yield Member(self, m)
                continue
            some = [m // 16, m // 8, m // 4, m // 3, m // 2, 2 * m]
            every = range(1, 2 * m + 4) if m <= _MAX_EVERY_SHIFT else some
            yield from (Member(self, m, (shift,)) for shift in every if shift <= n - m)


@dataclass(frozen=True)
class Member:
    family: Family
    size: int
    shift: tuple[int, ...] = ()

    def __call__(self, data: Array) -> Array:
        return self.family.formula(data, self.size, *self.shift)

    def fits(self, n: int) -> bool:
        return self.size <= self.family.largest(n)

    def batches(self, n: int) -> tuple[int, int]:
        """m and b."""
        return (self.size, n // self.size) if self.family.letter == "m" else (n // self.size, self.size)

    def relative(self, n: int) -> Estimator:
        return self.family.relative(self.batches(n)[0], *self.shift)

    @property
    def parameters(self) -> str:
        if self.family in VARIANCES:
            return ""
        return ", ".join([f"{self.family.letter} = {self.size}", *(f"shift = {s}" for s in self.shift)])


def _variances() -> Iterator[Family]:
    def family(title: str, centre: formulas.Centre, *conventions: str) -> Family:
        def formula(y: Array, _: int) -> Array:
            return formulas.variance(y, centre)

        exact = centre != "none"
        return Family(
            title, formula, lambda _: core.SampleVariance(), exact, conventions, largest=lambda n: 1
        )

    yield family("Sample variance", "all")
    yield family("Mean square", "none", _CENTRES["none"])


def _adjacent() -> Iterator[Family]:
    family = partial(Family, "Nonoverlapping batch means", largest=lambda n: n // 2)
    at_end = "leftover observations dropped at the end"
    yield family(
        partial(formulas.adjacent, centre="batches"), core.NBM, leftovers=(at_end, _CENTRES["batches"])
    )
    yield family(
        lambda y, m: formulas.shifted(y, m, m),
        lambda m: core.BatchMeans(m, m),
        leftovers=(at_end, _CENTRES["all"]),
        largest=lambda n: n - 1,
    )
    for w in (1, 0, 2, 3, Fraction(1, 2), Fraction(3, 2)):
        kept = f"leftover observations kept as a short last batch of p, with the weight (p/m)^{float(w):g}"
        yield family(
            partial(formulas.partial_batch, w=float(w)),
            partial(core.PartialBatch, w=w),
            leftovers=(kept, _CENTRES["all"]),
            largest=lambda n: n - 1,
        )

    variant = partial(family, relative=core.NBM, is_exact=False)
    at_start = "leftover observations dropped at the start"
    for dropped, from_end in [(at_end, False), (at_start, True)]:
        formula = partial(formulas.adjacent, centre="none", from_end=from_end)
        yield variant(formula, conventions=(_CENTRES["none"],), leftovers=(dropped,))
    for centre in ("batches", "all"):
        formula = partial(formulas.adjacent, centre=centre, from_end=True)
        yield variant(formula, leftovers=(at_start, _CENTRES[centre]))

    def covering(starts: Callable[[int, int], Array], centre: Any, words: str, **options: Any) -> Family:
        def formula(y: Array, size: int) -> Array:
            return formulas.unequal(y, starts(y.shape[1], size), centre)

        return variant(formula, leftovers=(f"leftover observations {words}", _CENTRES[centre]), **options)

    def evenly(n: int, b: int) -> Array:
        return np.arange(b) * (n // b) + np.minimum(np.arange(b), n % b)

    yield covering(lambda n, m: np.arange(0, n, m), "batches", "kept as a short last batch of full weight")
    for centre in ("batches", "all"):
        yield covering(lambda n, m: np.arange(n // m) * m, centre, "kept in a longer last batch")
        yield covering(evenly, centre, "kept, one more in each of the first batches", letter="b", smallest=2)


def _overlapping() -> Iterator[Family]:
    family = partial(Family, "Overlapping batch means")
    every = partial(formulas.shifted, shift=1)
    yield family(every, core.OBM)
    yield family(
        lambda y, m: every(y, m) * (1 - m / y.shape[1]),
        partial(core.OBM, unbiased=False),
        conventions=("without the correction n/(n − m)",),
    )
    variant = partial(family, relative=core.OBM, is_exact=False)
    for centre in ("batches", "none"):
        yield variant(partial(every, centre=centre), conventions=(_CENTRES[centre],))
    for edge, skip in [("last", (0, 1)), ("first", (1, 0))]:
        for centre in ("all", "batches"):
            conventions = (f"the {edge} batch left out", _CENTRES[centre])
            formula = partial(every, centre=centre, skip=skip)
            yield variant(formula, conventions=conventions, largest=lambda n: n - 2)
    for centre in ("all", "batches"):
        formula, exact = partial(formulas.shifted, centre=centre), centre == "all"
        yield Family("Batch means", formula, core.BatchMeans, exact, (_CENTRES[centre],), has_shift=True)


def _spectral() -> Iterator[Family]:
    def rectangular(kind: Callable[[int], Estimator], m: int) -> Estimator:
        return core.Combination([(kind(m), m), (kind(max(1, m - 1)), 1 - m)])

    for window, name in _WINDOWS.items():

        def relative(kind: Any, window: Any = window) -> Callable[[int], Estimator]:
            return partial(kind, window=window) if window else partial(rectangular, kind)

        family = partial(Family, f"{name} spectral estimator", has_lags=True, largest=lambda n: n)
        formula, spectral = partial(formulas.spectral, window=window), relative(core.Spectral)
        per_term = "the autocovariance of lag q divided by n − q"
        yield family(formula, spectral)
        yield family(
            partial(formula, circular=True), relative(core.Periodogram), True, ("with circular lags",)
        )
        # With every lag and no centring, some of these are no more than the square of the mean.
        uncentred = partial(family, relative=spectral, is_exact=False, largest=lambda n: n - 1)
        yield uncentred(partial(formula, centre="none"), conventions=(_CENTRES["none"],))
        yield family(partial(formula, per_term=True), spectral, False, (per_term,))
        yield uncentred(
            partial(formula, centre="none", per_term=True), conventions=(_CENTRES["none"], per_term)
        )
        if window:
            formula = partial(formulas.partial_sum, window=window)
            yield Family(f"{name} partial-sum estimator", formula, relative(core.PartialSum), largest=_costly)


def _time_series() -> Iterator[Family]:
    kinds = [
        ("area", formulas.area, core.Area, [core.F0, core.F2, core.Cosine(1), core.Cosine(2)]),
        ("Cramér–von Mises", formulas.cramer_von_mises, core.CvM, [core.G0, core.G2, core.G4]),
    ]
    for name, formula, kind, weights in kinds:
        for weight in weights:
            for overlapping in (True, False):
                options: dict[str, Any] = {"weight": weight, "overlapping": overlapping}
                yield Family(
                    f"{'Overlapping' if overlapping else 'Nonoverlapping'} {name} estimator",
                    partial(formula, **options),
                    partial(kind, **options),
                    conventions=(f"weight {weight!r}",),
                    largest=lambda n: _costly(n + 1),
                    smallest=2,
                )


def _rescaled() -> Iterator[Family]:
    def divided(family: Family, divisor: str, ratio: Callable[[int, int], Fraction]) -> Family:
        return replace(
            family,
            formula=lambda y, m: float(ratio(y.shape[1], m)) * family.formula(y, m),
            conventions=(f"each sum of squares times m/{divisor}", *family.conventions),
            largest=lambda n: n // 2,
            ratio=ratio,
        )

    on_batches, on_all, *_ = _adjacent()
    yield divided(on_all, "(b − 1)", lambda n, m: Fraction(n // m * (n - m), n * (n // m - 1)))
    yield divided(on_all, "b", lambda n, m: Fraction(n - m, n))
    yield divided(on_batches, "b", lambda n, m: Fraction(n // m - 1, n // m))
    yield divided(next(_overlapping()), "n", lambda n, m: Fraction((n - m + 1) * (n - m), n * n))


def _costly(n: int) -> int:
    return min(n - 1, _MAX_COSTLY_SIZE)


VARIANCES = tuple(_variances())
FAMILIES = (*VARIANCES, *_adjacent(), *_overlapping(), *_spectral(), *_time_series())
# Alone, these are multiples of the families above. In a combination each size has a multiple of its own.
RESCALED = tuple(_rescaled())
