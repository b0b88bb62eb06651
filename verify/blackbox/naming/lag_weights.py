"""The weight that a function gives each autocovariance, by regressing its values on them.

That needs no catalogue. A function that chooses its window keeps it while the data move very little, so it
is regressed on copies of one series with a little noise added.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..calling.calibration import Calibration
from ..calling.probes import Form, autoregression, noise
from ..calling.replies import Array
from ..calling.subject import Subject, values_of
from .kernels import RECTANGULAR, shape_of, spelled
from .textbook_formulas import Centre, lag_terms

PHI = 0.7

_SPARE_ROWS = 16
_LENGTHS = (128, 512)
# What a smooth dependence on the autocovariances leaves of the variation. Batches and split chains leave 0.05.
_SMOOTH = 1e-3

_FIXED = "Its lag weights {extent}, whatever the data, at n = {n}."
_CHOSEN = f"It chooses its lag weights from the data. On {{n}} values of AR1({PHI}) they {{extent}}."
_MOST_PILOT_LAGS = 12

# From the function's value and γ₀ to what may be a weighted sum of autocovariances, for each degree.
_READINGS: dict[int, dict[str, Callable[[Array, Array], Array]]] = {
    2: {"": lambda value, variance: value},
    1: {"": lambda value, variance: value**2},
    0: {
        "It is a weighted sum of autocorrelations, as τ is.": lambda value, variance: value * variance,
        "It is one over a weighted sum of autocorrelations, as an effective sample size is.": (
            lambda value, variance: variance / value
        ),
    },
}


@dataclass(frozen=True)
class LagWindow:
    """`weights` run from lag 0 to the last that has one, and `notes` say what is known of them."""

    weights: tuple[float, ...] | None
    notes: tuple[str, ...]


def of_form(form: Form, n: int, precision: float, spare: int = 0) -> LagWindow | None:
    """The window of a quadratic form, if it is one. `spare` more series allow for answers that are NaN."""
    data = noise(n + _SPARE_ROWS + spare, n, seed=10)
    values = form(data)
    data, values = data[np.isfinite(values)], values[np.isfinite(values)]
    centres: tuple[Centre, ...] = ("all", "none")
    for centre in centres if len(values) >= n + _SPARE_ROWS // 2 else ():
        # The terms of centred data add up to 0, so the last is no more than minus the rest.
        design = lag_terms(data, centre)[:, : n - (centre == "all")]
        if not ((fit := _shortest_fit(design, values, precision, 0)) and fit.is_window):
            continue
        stops = len(fit.coefficients) < design.shape[1]
        notes = [_FIXED.format(n=n, extent=_extent(fit.weights, stops)), *_shape(fit, n, stops)]
        if centre == "none":
            notes.append("The autocovariances are not centred.")
        elif not stops:
            notes.append(
                "Centring hides a constant that is added to all the weights: the last is taken as 0."
            )
        return LagWindow(fit.weights, tuple(notes))
    return None


def of_function(subject: Subject, degree: float, precision: float) -> LagWindow | None:
    """The window that a function, quadratic or not, has on one correlated series, if it has any."""
    readings = _READINGS.get(round(degree), {}) if math.isfinite(degree) else {}
    step = float(np.clip(10 * math.sqrt(precision), 1e-4, 0.03))
    for n in _LENGTHS[: 1 if subject.is_slow else None] if readings else ():
        base, lags = _centred(autoregression(PHI, noise(1, n, seed=11)[0])), 3 * n // 4
        if not subject.reply(base).is_finite:
            continue
        # The mean and the ends stay as they are, since fitted bandwidths differ in how they treat those.
        moves = np.pad(_centred(noise(lags + _SPARE_ROWS, n - 2, seed=12)), [(0, 0), (1, 1)])
        data = np.vstack([base, base + step * moves])
        values, terms = values_of(subject.replies(data)), lag_terms(data, "all")[:, :lags]
        found = []
        for remark, reading in readings.items():
            sums = reading(values, terms[:, 0])
            changes = sums[1:] - sums[0]
            if not (np.isfinite(sums).all() and changes.any()):
                continue
            error = (precision + 3e-15) * abs(sums[0]) / np.sqrt(np.mean(changes**2))
            if fit := _shortest_fit(terms[1:] - terms[0], changes, error, _SMOOTH):
                found.append((fit, remark, reading))
        if not found:
            continue
        # A sum and its reciprocal have the same sensitivities, but for the sign and lag 0.
        fit, remark, reading = min(
            found, key=lambda each: (not each[0].is_exact, -each[0].coefficients[1:].sum())
        )
        stops = len(fit.coefficients) < 0.9 * lags
        if not (fit.is_exact and fit.is_window):
            return _moving(fit, terms[0], float(reading(values, terms[:, 0])[0]), n, stops)
        first = _FIXED if _holds_elsewhere(subject, n, fit, reading) else _CHOSEN
        notes = [first.format(n=n, extent=_extent(fit.weights, stops)), remark, *_shape(fit, n, stops)]
        return LagWindow(fit.weights, tuple(filter(None, notes)))
    return None


def of_calibrated(subject: Subject, calibration: Calibration) -> LagWindow | None:
    """The window of a quadratic function whose matrix is not known."""

    def form(data: Array) -> Array:
        return calibration.squared(values_of(subject.replies(data)))

    n = calibration.data.shape[1]
    return of_form(form, n, calibration.precision, spare=n // 2 * calibration.is_root)


@dataclass(frozen=True)
class _Fit:
    coefficients: Array
    error: float
    is_exact: bool

    @property
    def is_window(self) -> bool:
        return self.coefficients[0] > 30 * self.error * np.abs(self.coefficients).max()

    @property
    def weights(self) -> tuple[float, ...]:
        places = max(2, min(12, -math.floor(math.log10(self.error))))
        return tuple((np.round(self.coefficients / self.coefficients[0], places) + 0.0).tolist())


def _shortest_fit(design: Array, values: Array, error: float, tolerated: float) -> _Fit | None:
    """The regression on the fewest leading columns that leaves no more than rounding, or than `tolerated`.

    `error` is the relative size of the rounding.
    """
    rows, columns = design.shape
    if not values.any():
        return None
    unit = np.abs(values).max()
    size = np.linalg.norm(values / unit)
    r: Any = np.linalg.qr(np.column_stack([design, values / unit]), mode="r")
    # The misfit with the first 1, 2, … columns, allowing for the freedom that they take.
    left = np.cumsum(r[::-1, -1] ** 2)[::-1][1:]
    misfit = np.sqrt(left * rows / (rows - np.arange(1, columns + 1))) / size
    rounding = 10 * error + 1e-13
    if misfit[-1] > max(rounding, tolerated) or rounding > 0.02:
        return None
    level = max(rounding, 3 * misfit[-1])
    count = int(np.argmax(misfit <= level)) + 1
    coefficients = np.linalg.solve(r[:count, :count], r[:count, -1])
    return _Fit(coefficients * unit, 3 * level, misfit[-1] <= rounding)


def _moving(fit: _Fit, terms: Array, value: float, n: int, stops: bool) -> LagWindow:
    """For a function whose weights move with the data however little those move.

    If a bandwidth is fitted to the first few lags, the sensitivities to the others are still the kernel's.
    """
    size = np.abs(fit.coefficients).max()
    for first in range(2, min(_MOST_PILOT_LAGS, len(fit.coefficients) - 2)):
        shape = shape_of(fit.coefficients / size, 3 * fit.error, first)
        if shape is None or shape[0] is RECTANGULAR:
            continue
        kernel, m = shape
        weights = kernel.weights(m, len(terms))
        if math.isclose(
            fit.coefficients[first] / weights[first] * (terms[: len(weights)] @ weights), value, rel_tol=0.01
        ):
            ours = tuple(np.round(weights, 5).tolist())
            notes = (
                _CHOSEN.format(n=n, extent=_extent(ours, kernel.is_bounded)),
                f"They are {kernel.name} weights with m = {float(m):.4g} there. It does not round its bandwidth.",
            )
            return LagWindow(ours, notes)
    last = len(fit.coefficients) - 1
    reach = f"up to lag {last}" if stops else "of every lag"
    note = (
        f"On {n} values of AR1({PHI}) it depends on the autocovariances {reach} and on nothing else, but it is no "
        "weighted sum of them: it may fit a model, or a bandwidth."
    )
    if not fit.is_window:
        return LagWindow(None, (note,))
    return LagWindow(fit.weights, (note, "The lag weights shown are its sensitivities to them there."))


def _extent(weights: tuple[float, ...], stops: bool) -> str:
    return (
        f"stop after lag {len(weights) - 1}"
        if stops
        else f"do not stop within the {len(weights) - 1} lags seen"
    )


def _shape(fit: _Fit, n: int, stops: bool) -> list[str]:
    """A window whose end was not seen is not said to end."""
    weights = np.array(fit.weights)
    per_term = weights * (1 - np.arange(len(weights)) / n)
    for each, words in [(weights, ""), (per_term, ", on autocovariances that are divided by n − q")]:
        if (shape := shape_of(each, 10 * fit.error)) and (stops or not shape[0].is_bounded):
            return [f"They are {shape[0].name} weights with m = {spelled(shape[1])}{words}."]
    return []


def _centred(data: Array) -> Array:
    return data - data.mean(axis=-1, keepdims=True)


def _holds_elsewhere(subject: Subject, n: int, fit: _Fit, reading: Callable[[Array, Array], Array]) -> bool:
    """Whether the same weights give the function's values on other series, wherever those are positive."""
    phis = (0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, -0.3, -0.6)
    data = _centred(np.array(list(map(autoregression, phis, noise(len(phis), n, seed=13)))))
    terms = lag_terms(data, "all")[:, : len(fit.coefficients)]
    found, ours = reading(values_of(subject.replies(data)), terms[:, 0]), terms @ fit.coefficients
    seen = np.isfinite(found) & (ours > 0)
    allowed = 10 * fit.error * fit.coefficients[0] * np.abs(terms).sum(axis=1)
    return bool(seen.sum() >= 4 and (np.abs(found - ours) <= allowed)[seen].all())
