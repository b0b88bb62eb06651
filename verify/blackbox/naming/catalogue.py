"""The forms that have a name, from the best known on. Those that equal no tavc estimator say so."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .... import core
from ....core import Estimator
from ..calling.replies import Array
from . import kernels
from . import textbook_formulas as formulas
from .families import Family

# Some forms cost n·m to evaluate, so fewer sizes are tried.
_MAX_COSTLY_SIZE = 64

_CENTRES: dict[formulas.Centre, str] = {
    "batches": "centred on the mean of the batch means",
    "all": "centred on the mean of all observations",
    "none": "not centred",
}
_PER_TERM = "the autocovariance of lag q divided by n − q"
_WINDOWS = {
    kernels.BARTLETT: core.BARTLETT,
    kernels.PARZEN: core.PARZEN,
    kernels.TUKEY_HANNING: core.TUKEY_HANNING,
    kernels.QUADRATIC: core.QUADRATIC,
    kernels.RECTANGULAR: core.TRUNCATED,
}


def _variances() -> Iterator[Family]:
    def family(title: str, centre: formulas.Centre, *conventions: str) -> Family:
        def formula(y: Array, _: int) -> Array:
            return formulas.variance(y, centre)

        exact = centre != "none"
        return Family(
            title,
            formula,
            lambda _: core.SampleVariance(),
            exact,
            conventions,
            largest=lambda n: 1,
            has_size=False,
            weights=lambda m, n: np.ones(1),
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


def _lag_windows(
    kernel: kernels.Kernel, relative: Callable[..., Estimator], /, **options: Any
) -> Iterator[Family]:
    """A kernel's spectral estimator, and its variants that are not centred or divide by n − q."""
    for per_term in (False, True):
        for centre in ("all", "none"):
            conventions = (_CENTRES["none"],) * (centre == "none") + (_PER_TERM,) * per_term

            def weights(m: Any, n: int, per_term: bool = per_term) -> Array:
                plain = kernel.weights(m, n)
                return plain * n / (n - np.arange(len(plain))) if per_term else plain

            yield Family(
                f"{kernel.name} spectral estimator",
                partial(formulas.spectral, kernel=kernel, centre=centre, per_term=per_term),
                relative,
                not conventions,
                conventions,
                largest=lambda n: n,
                weights=weights,
                lag_terms=partial(formulas.lag_terms, centre=centre, per_term=per_term),
                **options,
            )


def _spectral() -> Iterator[Family]:
    for kernel, window in _WINDOWS.items():
        plain, *variants = _lag_windows(kernel, partial(core.Spectral, window=window))
        yield plain
        yield replace(
            plain,
            formula=partial(plain.formula, circular=True),
            relative=partial(core.Periodogram, window=window),
            conventions=("with circular lags",),
            largest=lambda n: n - 1,
        )
        yield from variants


def _any_bandwidth() -> Iterator[Family]:
    for kernel in kernels.KERNELS:
        yield from _lag_windows(kernel, kernel.estimator, kernel=kernel)


def _partial_sums() -> Iterator[Family]:
    for kernel, window in _WINDOWS.items():
        if window is not core.TRUNCATED:
            formula, relative = (
                partial(formulas.partial_sum, kernel=kernel),
                partial(core.PartialSum, window=window),
            )
            yield Family(f"{kernel.name} partial-sum estimator", formula, relative, largest=_costly)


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


FAMILIES = (*_variances(), *_adjacent(), *_overlapping(), *_spectral(), *_time_series(), *_partial_sums())
# Alone, these are multiples of the families above. In a combination each size has a multiple of its own.
RESCALED = tuple(_rescaled())
KERNEL_FAMILIES = tuple(_any_bandwidth())
TITLES = list(dict.fromkeys(family.title for family in FAMILIES + KERNEL_FAMILIES))
