"""`check`: whether a function computes a given estimator."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import BadParameter, Estimator
from ...core.parameters import real
from . import polarisation
from .calibration import AnswersAtRandom, Calibration, Unusable, calibrate
from .confirmation import contradiction
from .diagnosis import diagnose, identity_of
from .identification import length
from .polarisation import MAX_MATRIX
from .probes import ORDINARY, Probe, varied
from .replies import Array, Function, Reply
from .subject import Subject, values_of
from .target import Judge, Target
from .verdict import Counterexample, Verdict

MAX_LENGTH = 10**6
RTOL = 1e-9
# The coarsest rounding that a command's output may have: six digits.
_COARSEST_PRINTING = 1e-5
_MAX_EIGENVECTOR = 400


def check(
    function: Function,
    estimator: Estimator | str,
    n: int | Iterable[int] | None = None,
    *,
    scale: Any = 1,
    is_root: bool = False,
    rtol: float = RTOL,
    timeout: float | None = None,
    isolate: bool = True,
) -> Verdict:
    """Whether `function`, from an array to a number, equals `estimator` on series of length `n`.

    `n` may be several lengths. By default there are three, with and without leftover observations.
    For a variance of the mean pass `scale="1/n"`, and for a standard error also `is_root=True`.
    `timeout` and `isolate` are as for `identify`.

    >>> import numpy as np
    >>> from tavc.core import SampleVariance
    >>> verdict = check(np.var, SampleVariance(), n=1000)
    >>> verdict.ok, verdict.diagnosis
    (False, 'The function is off by a constant factor: it is (n − 1)/n = 999/1000 times the right value.')
    >>> check(np.var, SampleVariance(), scale="(n - 1)/n").ok
    True
    """
    target = Target(estimator, scale, is_root)
    lengths = lengths_for(target, n)
    if not 0 < real("rtol", rtol) <= 0.01:
        raise BadParameter(f"rtol must be above 0 and at most 0.01, not {rtol}")
    passes: list[Verdict] = []
    with Subject(function, timeout, isolate) as subject:
        for count, each in enumerate(lengths, 1):
            verdict = _check_at(subject, Judge(target, each, float(rtol)))
            if not verdict.ok:
                return replace(verdict, lengths=lengths[:count], notes=verdict.notes + subject.notes)
            passes.append(verdict)
    probes, error = sum(each.probes for each in passes), max(each.error or 0 for each in passes)
    allowance = f"{rtol:g}" + (", and the rounding of what it prints" if subject.command else "")
    diagnosis = f"The function agrees on all {probes} series, within a relative tolerance of {allowance}."
    return replace(
        passes[0], diagnosis=diagnosis, lengths=lengths, probes=probes, error=error, notes=subject.notes
    )


def lengths_for(target: Target, n: int | Iterable[int] | None) -> tuple[int, ...]:
    estimator = target.estimator
    if n is None:
        cells = getattr(estimator, "k", getattr(estimator, "g", 0))  # enough for several collapses
        m = getattr(estimator, "m", 4 * cells) or (estimator.fewest if estimator.is_quadratic else 50)
        whole = m * max(4, math.ceil(20 / m))
        n = [whole + max(1, m - 1), whole, 2 * whole + 1]
    listed = n if isinstance(n, Iterable) and not isinstance(n, str) else [n]
    lengths = tuple(length(each, MAX_LENGTH) for each in listed)
    if not lengths:
        raise BadParameter("n must hold at least one length")
    for each in lengths:
        estimator.require(each)
        target.scale(each)
    return lengths


def _check_at(subject: Subject, judge: Judge) -> Verdict:
    target, n = judge.target, judge.n
    probes = [Probe(probe.kind, target.prepared(probe.data)) for probe in _probes(target, n)]
    data = np.array([probe.data for probe in probes])
    expected = target(data)
    if np.isnan(expected[:4]).any():
        raise BadParameter(f"{target.estimator!r} is not defined on random series of {n}: choose a larger n")
    failed = Verdict(False, "", target, (n,))
    try:
        calibration = calibrate(subject, n, target.prepared)
    except AnswersAtRandom as error:
        return replace(failed, diagnosis=str(error))
    except Unusable as error:
        example = _counterexample(subject, judge, data[0], subject.replies(data[:1])[0], may_shrink=False)
        return replace(failed, diagnosis=str(error), counterexample=example)
    if subject.command:
        judge = replace(judge, printing=calibration.printing)

    replies = subject.replies(data)
    values = values_of(replies)
    errors, wrong = judge.errors(data, values, expected)
    failed = replace(failed, probes=len(probes), error=float(errors.max()))
    if not wrong.any():
        with np.errstate(all="ignore"):
            finest = np.sort(judge.rounding(values) / np.abs(expected))[2]
        if finest > max(judge.rtol, min(_COARSEST_PRINTING, 0.05 / n)):
            digits = calibration.printing.digits
            return replace(
                failed, diagnosis=f"The command prints {digits} digits, too few to confirm it at n = {n}."
            )
        return replace(failed, ok=True, matrix=_matrix(subject, calibration))

    first = int(np.argmax(wrong))
    identity = identity_of(subject, calibration, target.estimator)
    if probes[first].kind != ORDINARY or not replies[first].is_finite:
        evidence = contradiction(probes[first].kind, replies[first], expected[first], target.is_root)
        diagnosis = f"The function is right on some data, but {evidence}."
    else:
        diagnosis = diagnose(subject, calibration, target, identity)
    usual_error = float(errors[:4].max())
    if judge.rtol < usual_error <= 10 * calibration.precision and usual_error < (
        1e-3 if calibration.jitter else 0.1
    ):
        diagnosis = (
            f"The function agrees to about {int(-math.log10(usual_error))} digits, and has no more: it "
            "rounds its result, or works in single precision. If that is meant, loosen rtol."
        )
    example = _counterexample(subject, judge, data[first], replies[first], may_shrink=True)
    matrix = identity.matrix if identity else None
    return replace(failed, diagnosis=diagnosis, counterexample=example, identity=identity, matrix=matrix)


def _probes(target: Target, n: int) -> list[Probe]:
    if not target.estimator.is_quadratic:
        return varied(n)
    if n > _MAX_EIGENVECTOR:
        return varied(n, target)
    from ...symbolic import float_form

    matrix = float_form(target.estimator, n)
    return varied(n, polarisation.form_of(matrix), matrix)


def _matrix(subject: Subject, calibration: Calibration) -> Array | None:
    """For the picture of a function that passed."""
    n = calibration.data.shape[1]
    if n > MAX_MATRIX or subject.is_slow:
        return None
    try:
        return polarisation.polarise(subject, calibration)[0]
    except Unusable:
        return None


def _counterexample(
    subject: Subject, judge: Judge, data: Array, reply: Reply, may_shrink: bool
) -> Counterexample:
    """The first of a few short series of whole numbers that gets a wrong number, or else `data`."""
    target = judge.target
    for small in _small_inputs(target, data) if may_shrink and reply.is_finite else []:
        expected = target(small[None])
        if not np.isfinite(expected[0]) or expected[0] == 0:
            continue
        (answer,) = subject.replies([small])
        if (
            answer.is_finite
            and replace(judge, n=len(small)).errors(small[None], values_of([answer]), expected)[1]
        ):
            data, reply = small, answer
            break
    series = tuple(int(y) if y.is_integer() and abs(y) < 2**53 else y for y in data.tolist())
    return Counterexample(series, target.exact(series), reply.value, str(reply))


def _small_inputs(target: Target, failing: Array) -> Iterator[Array]:
    n, fewest = len(failing), max(4, target.estimator.fewest)
    lengths = sorted({each for each in [*range(fewest, fewest + 4), 2 * fewest + 1, n] if each <= n})
    for each in lengths:
        yield target.prepared(np.random.default_rng(each).integers(0, 10, each).astype(float))
    unit = 10.0 ** math.floor(math.log10(np.std(failing)))
    for each in lengths:
        yield np.round(failing[:each] / unit) * unit + 0.0
    yield np.round(failing / unit * 100) * (unit / 100 if unit < 1 or unit > 100 else 1) + 0.0
