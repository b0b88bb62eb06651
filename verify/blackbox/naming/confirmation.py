"""Tests on fresh data that a function is the form that it seemed to be, or any quadratic form at all."""

from collections.abc import Sequence

import numpy as np

from ..calling.calibration import Calibration, Unusable, require_same
from ..calling.probes import TIED, Form, Probe, noise
from ..calling.replies import Array, Reply
from ..calling.subject import Subject, values_of


class NotQuadratic(Exception):
    """The message is the evidence."""


class Contradicted(NotQuadratic):
    """The function differs from a form on `probe`."""

    def __init__(self, evidence: str, probe: Probe) -> None:
        super().__init__(evidence)
        self.probe = probe


def confirm(
    subject: Subject, calibration: Calibration, form: Form, probes: Sequence[Probe], entry_error: float = 0.0
) -> tuple[Array, list[str]]:
    """Hold the function against `form`, whose matrix is known to within `entry_error`.

    Returns its values (squared if it is a root), and notes on the refusals that are no contradiction.
    """
    data = np.array([probe.data for probe in probes])
    replies = _replies(subject, data)
    values = values_of(replies)
    with np.errstate(all="ignore"):
        found, expected = calibration.squared(values), form(data)
        allowed = calibration.error(data, values)
        allowed += 3 * entry_error * (np.sum(data**2, axis=1) + np.sum(data, axis=1) ** 2)
        allowed += _scale_error(calibration) * np.abs(expected)
        differs = ~(np.abs(found - expected) <= allowed) & np.isfinite(expected)
    notes = set()
    for index in np.flatnonzero(differs).tolist():
        reply, kind, wanted = replies[index], probes[index].kind, expected[index]
        if not reply.is_finite and wanted <= allowed[index]:
            notes.add("The function gives no number where the form is negative or 0.")
        elif not reply.is_finite and kind == TIED:
            notes.add(f"On {kind}, the function {reply}.")
        else:
            require_same(reply, _replies(subject, data[[index]])[0])
            raise Contradicted(contradiction(kind, reply, wanted, calibration.is_root), probes[index])
    return found, sorted(notes)


def contradiction(kind: str, reply: Reply, wanted: float, is_root: bool) -> str:
    root = "the root of " if is_root else ""
    sentence = f"on {kind} it {reply}, where {root}{wanted:.12g} is due"
    if wanted < 0 and reply.is_finite:
        value = reply.value**2 if is_root else reply.value
        is_mirrored = np.isclose(value, -wanted, rtol=1e-4, atol=0)
        fate = "made positive" if is_mirrored else "clamped" if abs(value) < -wanted / 10 else "replaced"
        return f"{sentence}: a negative estimate is {fate}"
    return sentence


def is_quadratic_at(subject: Subject, calibration: Calibration, probe: Probe) -> bool:
    """Whether a function that differs from one form on `probe` could still be another."""
    try:
        require_parallelogram(subject, calibration, [probe])
        require_homogeneous(subject, calibration)
    except (NotQuadratic, Unusable):
        return False
    return True


def require_parallelogram(subject: Subject, calibration: Calibration, probes: Sequence[Probe]) -> None:
    """f(x + y) + f(x − y) = 2f(x) + 2f(y) marks the quadratic forms, and needs no matrix."""
    x = np.array([probe.data for probe in probes])
    y = noise(*x.shape, seed=3)
    y *= np.sqrt(np.mean(x**2, axis=1, keepdims=True))
    data = np.vstack([x + y, x - y, x, y])
    values = values_of(_replies(subject, data))
    weights = np.array([1, 1, -2, -2])
    with np.errstate(all="ignore"):
        gap = np.abs(weights @ calibration.squared(values).reshape(4, -1))
        broken = gap > np.abs(weights) @ calibration.error(data, values).reshape(4, -1)
    if broken.any():
        kind = probes[int(np.argmax(broken))].kind
        raise NotQuadratic(f"on {kind}, f(x + y) + f(x − y) is not 2f(x) + 2f(y)")
    if np.isnan(gap).all():
        raise Unusable("The function answers too seldom to tell whether it is quadratic.")


def require_homogeneous(subject: Subject, calibration: Calibration) -> None:
    """f(cx) = c²·f(x), for c from 1e-12 to 1e12."""
    best = int(np.argmax(np.abs(calibration.values)))
    base, value = calibration.data[best], calibration.squared(calibration.values)[best]
    probes = [Probe(f"data scaled by {c:g}", c * base) for c in (-1, 1e3, 1e-3, 1e6, 1e-6, 1e12, 1e-12)]
    confirm(subject, calibration, lambda data: value * (data[:, 0] / base[0]) ** 2, probes)


def _scale_error(calibration: Calibration) -> float:
    """A form's scale was measured from the function's own rounded values."""
    return 6 * calibration.precision


def _replies(subject: Subject, data: Array) -> list[Reply]:
    replies = subject.replies(data)
    if subject.hang:
        raise Unusable(f"The function answered at first, but on other data it {subject.hang}.")
    return replies
