"""A function at one length: a named quadratic form, one with no name, or none at all."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..calling.calibration import Calibration, Unusable
from ..calling.probes import ORDINARY, Probe, noise, varied
from ..calling.subject import Subject
from . import descriptions, lag_weights, polarisation
from .confirmation import (
    Contradicted,
    NotQuadratic,
    confirm,
    is_quadratic_at,
    require_homogeneous,
    require_parallelogram,
)
from .matching import Match, find_fallbacks, find_matches
from .polarisation import MAX_MATRIX
from .report import Identity
from .rules.answers import Candidate
from .unnamed_forms import nearest, own_properties, properties

# With coarser values than this, neighbouring conventions could pass for each other.
COARSEST = 1e-4
ADAPTIVE = "It may choose its own window from the data."

_ADVICE = "It has no matrix and no exact moments: measure its bias and coverage with verify.experiment."


@dataclass(frozen=True)
class Finding:
    """A report and what it rests on. `match` is the named form that the function is, at least on most data.

    `rule` is the rule that it is.
    """

    report: Identity
    calibration: Calibration | None = None
    match: Match | None = None
    rule: Candidate | None = None

    @property
    def n(self) -> int:
        return self.report.n

    @property
    def is_blank(self) -> bool:
        """Whether the function gave nothing to go on."""
        return self.calibration is None or self.calibration.is_zero


def examine(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> Finding:
    """Identify a calibrated function, trying the batch sizes in `sizes`. Raises Unusable."""
    n, match = calibration.data.shape[1], None
    try:
        _require_range(calibration)
        if not (calibration.is_root or abs(calibration.degree - 2) < 0.1):
            raise NotQuadratic("neither it nor its square grows as the square of the data")
        if calibration.precision > COARSEST and calibration.jitter:
            raise NotQuadratic("it does not vary smoothly with the data")
    except NotQuadratic as evidence:
        return Finding(
            Identity(n, f"Not quadratic: {evidence}.", False, notes=(ADAPTIVE, _ADVICE)), calibration
        )
    if calibration.precision > COARSEST:
        raise Unusable(
            f"The function's values are rounded to {calibration.printing.digits} digits, too few to tell "
            "estimators apart. Have it give all its digits."
        )
    try:
        for match in (matches := find_matches(subject, calibration, sizes)):
            try:
                found = _named(subject, calibration, match)
                others = descriptions.other_names(match, matches, calibration.is_root)
                return Finding(
                    _as_quadratic(replace(found, other_names=others), calibration), calibration, match
                )
            except Contradicted as error:
                # Forms may differ too little to show on ordinary data, as at an edge of a long series.
                if not is_quadratic_at(subject, calibration, error.probe):
                    raise
        return Finding(_as_quadratic(_unnamed(subject, calibration, sizes), calibration), calibration)
    except NotQuadratic as evidence:
        return _falling_back(subject, calibration, sizes) or _not_quadratic(calibration, match, evidence)


def _as_quadratic(found: Identity, calibration: Calibration) -> Identity:
    digits = min(15, int(-math.log10(calibration.precision + 1e-16)))
    rounded = (f"Its values have about {digits} good digits, and the finding holds to those.",) * (
        digits < 11
    )
    return replace(
        found, is_quadratic=True, is_root=calibration.is_root, digits=digits, notes=found.notes + rounded
    )


def _not_quadratic(calibration: Calibration, match: Match | None, evidence: NotQuadratic) -> Finding:
    found = Identity(
        calibration.data.shape[1], f"Not quadratic: {evidence}.", False, notes=(ADAPTIVE, _ADVICE)
    )
    if match:
        usual = f"On most data it is this: {descriptions.name(match, calibration.is_root)}."
        found = replace(
            found, nearest=match.relative, nearest_scale=match.scale.value, notes=(usual, _ADVICE)
        )
    return Finding(found, calibration, match)


def _falling_back(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> Finding | None:
    for match in find_fallbacks(subject, calibration, sizes):
        n, plain = match.n, replace(match.form, falls_back=False)
        probes = varied(n, plain, polarisation.matrix_of(plain, n) if n <= MAX_MATRIX else None)
        values = plain(data := np.array([probe.data for probe in probes]))
        # It jumps where the lugsail is 0, so rounding decides there.
        probes = [
            p for p, is_clear in zip(probes, abs(values) > 1e-6 * data.var(axis=1), strict=True) if is_clear
        ]
        try:
            _, notes = confirm(subject, calibration, match, probes)
        except Contradicted:
            continue
        found = Identity(
            n,
            descriptions.name(match, calibration.is_root),
            False,
            is_root=calibration.is_root,
            conventions=descriptions.conventions(match),
            lengths=tuple(factor.n for factor in match.factors),
            nearest=match.relative,
            nearest_scale=match.scale.value,
            lag_weights=plain.lag_weights(n),
            notes=("Falling back makes it not quadratic.", *descriptions.notes(match), *notes, _ADVICE),
        )
        return Finding(found, calibration, match)
    return None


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
        if match.estimator:
            moments = properties(ours, 1e-13 * np.abs(ours).max())
        else:
            moments = own_properties(subject, calibration, matrix, 1e-13 * np.abs(matrix).max())
        fields = {"matrix": matrix, **asdict(moments)}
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
        fields |= {"nearest": match.relative, "nearest_scale": scale.value}
    return Identity(
        n,
        descriptions.name(match, calibration.is_root),
        scale_formula=scale.formula if scale.is_settled else None,
        conventions=descriptions.conventions(match),
        lengths=tuple(factor.n for factor in match.factors),
        lag_weights=match.form.lag_weights(n),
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
        try:
            _, notes = confirm(subject, calibration, form, varied(n, form, matrix), error)
        except Contradicted as evidence:
            if evidence.probe.kind != ORDINARY:
                raise
            raise NotQuadratic("it follows one form near some ordinary data, and not on others") from None
        fields = {"matrix": matrix, **asdict(own_properties(subject, calibration, matrix, error))}
        data = noise(128, n, seed=4)
        values = form(data)
        window = lag_weights.of_form(form, n, n * error / (np.abs(matrix).max() or 1) / 100)
    else:
        require_parallelogram(subject, calibration, varied(n))
        notes = [f"Its matrix and moments are recovered for n up to {MAX_MATRIX}."]
        window = lag_weights.of_calibrated(subject, calibration) if len(sizes) == n else None
    if calibration.is_zero:
        return Identity(n, "The function is 0 on all the data tried: n may be too small for it.", **fields)
    if closest := nearest(data, values, sizes):
        fields |= dict(zip(["nearest", "nearest_scale", "distance"], closest, strict=True))
    if window:
        fields["lag_weights"], notes = window.weights, [*window.notes, *notes]
    what = "The square root of a" if calibration.is_root else "A"
    where = "here" if len(sizes) == n else "at the batch sizes tried"
    return Identity(n, f"{what} quadratic form that has no name {where}.", notes=tuple(notes), **fields)
