"""`identify`: what a function computes, from its values alone."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ..calling.calibration import AnswersAtRandom, Calibration, Unusable, calibrate
from ..calling.lengths import length
from ..calling.probes import ORDINARY, Probe, noise, varied
from ..calling.replies import Function
from ..calling.subject import Subject
from . import descriptions, polarisation
from .confirmation import (
    Contradicted,
    NotQuadratic,
    confirm,
    is_quadratic_at,
    require_homogeneous,
    require_parallelogram,
)
from .matching import Match, find_matches
from .polarisation import MAX_MATRIX
from .report import Identity
from .unnamed_forms import nearest, properties

MAX_LENGTH = 2000
# With coarser values than this, neighbouring conventions could pass for each other.
COARSEST = 1e-4

_ADVICE = "It has no matrix and no exact moments: measure its bias and coverage with verify.experiment."


def identify(
    function: Function, n: int = 23, *, timeout: float | None = None, isolate: bool = True
) -> Identity:
    """Name the estimator that `function`, from an array of `n` values to a number, computes.

    Choose n to be at least twice the function's batch size. It is also called on a few longer series, which
    settle its conventions and its scale. `timeout` is in seconds for each call, 30 by default. On Linux the
    calls run in a forked process, unless `isolate=False`.

    >>> import numpy as np
    >>> found = identify(lambda y: np.std(y) / np.sqrt(len(y) - 1))
    >>> found.description
    'Sample variance, divided by n, under a square root: a standard error of the mean'
    >>> found.estimator, found.scale, found.is_root
    (SampleVariance(), Fraction(1, 23), True)
    """
    n = length(n, MAX_LENGTH)
    with Subject(function, timeout, isolate) as subject:
        try:
            found = examine(subject, calibrate(subject, n), range(1, n + 1))
        except Unusable as error:
            is_quadratic = False if isinstance(error, AnswersAtRandom) else None
            found = Identity(n, str(error), is_quadratic, problem=str(error))
        return replace(found, notes=found.notes + subject.notes)


def examine(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> Identity:
    """Identify a calibrated function, trying the batch sizes in `sizes`. Raises Unusable."""
    n, match = calibration.data.shape[1], None
    try:
        _require_range(calibration)
        if not (calibration.is_root or abs(calibration.degree - 2) < 0.1):
            raise NotQuadratic("neither it nor its square grows as the square of the data")
        if calibration.precision > COARSEST and calibration.jitter:
            raise NotQuadratic("it does not vary smoothly with the data")
        if calibration.precision > COARSEST:
            raise Unusable(
                f"The function's values are rounded to {calibration.printing.digits} digits, too few to tell "
                "estimators apart. Have it give all its digits."
            )
        for match in find_matches(subject, calibration, sizes):
            try:
                found = _named(subject, calibration, match)
                break
            except Contradicted as error:
                # Forms may differ too little to show on ordinary data, as at an edge of a long series.
                if not is_quadratic_at(subject, calibration, error.probe):
                    raise
        else:
            found = _unnamed(subject, calibration, sizes)
    except NotQuadratic as evidence:
        if match is None:
            return Identity(
                n,
                f"Not quadratic: {evidence}.",
                False,
                notes=("It may choose its own window from the data.", _ADVICE),
            )
        usual = f"On most data it is this: {descriptions.name(match, calibration.is_root)}."
        known = {"nearest": match.form.relative(n), "nearest_scale": match.scale.value}
        return Identity(n, f"Not quadratic: {evidence}.", False, notes=(usual, _ADVICE), **known)
    digits = min(15, int(-math.log10(calibration.precision + 1e-16)))
    rounded = (f"Its values have about {digits} good digits, and the finding holds to those.",) * (
        digits < 11
    )
    return replace(
        found, is_quadratic=True, is_root=calibration.is_root, digits=digits, notes=found.notes + rounded
    )


def _require_range(calibration: Calibration) -> None:
    if calibration.is_zero and math.isnan(calibration.degree):
        raise Unusable(
            "The function gives 0 on ordinary data, though not on larger data. If it rounds its result, "
            "have it give all its digits."
        )
    if calibration.is_root and not 1e-150 < calibration.values.max() < 1e150:
        raise Unusable("The function's values are those of a root whose square is beyond a double.")


def _named(subject: Subject, calibration: Calibration, match: Match) -> Identity:
    n, scale = match.n, match.scale
    ours = polarisation.matrix_of(match.form, n) if n <= MAX_MATRIX else None
    _, notes = confirm(subject, calibration, match, varied(n, match.form, ours))
    fields: dict[str, Any] = {}
    if ours is not None:
        matrix = float(scale.value) * ours
        described = ours if match.estimator else matrix
        fields = {"matrix": matrix, **asdict(properties(described, 1e-13 * np.abs(described).max()))}
    if ours is not None and not subject.is_slow:  # else the random data must do, and they leave no doubt
        step = polarisation.usual_step(n)
        points = [
            Probe(ORDINARY, point)
            for point in polarisation.points(polarisation.base_point(calibration), step)
        ]
        values, _ = confirm(subject, calibration, match, points)
        if np.isfinite(values).all():
            fields["matrix"] = polarisation.matrix_from(values, n, step)
    if match.estimator:
        fields |= {"estimator": match.estimator, "scale": scale.value}
    else:
        fields |= {"nearest": match.form.relative(n), "nearest_scale": scale.value}
    return Identity(
        n,
        descriptions.name(match, calibration.is_root),
        scale_formula=scale.formula if scale.is_settled else None,
        conventions=descriptions.conventions(match),
        lengths=tuple(factor.n for factor in match.factors),
        notes=(*descriptions.notes(match), *notes),
        **fields,
    )


def _unnamed(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> Identity:
    data, values = calibration.data, calibration.squared(calibration.values)
    n = data.shape[1]
    require_parallelogram(subject, calibration, [Probe(ORDINARY, row) for row in data[:3]])
    require_homogeneous(subject, calibration)
    fields: dict[str, Any] = {}
    if n <= MAX_MATRIX:
        matrix, error = polarisation.polarise(subject, calibration)
        form = polarisation.form_of(matrix)
        _, notes = confirm(subject, calibration, form, varied(n, form, matrix), error)
        fields = {"matrix": matrix, **asdict(properties(matrix, error))}
        data = noise(128, n, seed=4)
        values = form(data)
    else:
        require_parallelogram(subject, calibration, varied(n))
        notes = [f"Its matrix and moments are recovered for n up to {MAX_MATRIX}."]
    if calibration.is_zero:
        return Identity(n, "The function is 0 on all the data tried: n may be too small for it.", **fields)
    if closest := nearest(data, values, sizes):
        fields |= dict(zip(["nearest", "nearest_scale", "distance"], closest, strict=True))
    what = "The square root of a" if calibration.is_root else "A"
    where = "here" if len(sizes) == n else "at the batch sizes tried"
    return Identity(n, f"{what} quadratic form that has no name {where}.", notes=tuple(notes), **fields)
