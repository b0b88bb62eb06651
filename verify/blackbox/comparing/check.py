"""`check`: whether a function computes a given estimator."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ....core import BadParameter, Estimator, QuadraticForm, Rule
from ....core.parameters import real
from ..calling.calibration import AnswersAtRandom, Calibration, Printing, Unusable, calibrate, require_same
from ..calling.lengths import lengths_of
from ..calling.probes import ORDINARY, Probe, noise, varied
from ..calling.replies import Array, Function
from ..calling.subject import Subject, values_of
from ..naming import polarisation
from ..naming.confirmation import contradiction
from ..naming.polarisation import MAX_MATRIX
from ..naming.rules.probes import MILD, correlated, extremes, long_runs, smooth, switches
from .counterexamples import refused, smallest
from .diagnosis import Diagnosis, as_another_rule, diagnose, finding_of
from .target import Judge, Target
from .verdict import Verdict

MAX_LENGTH = 10**6
RTOL = 1e-9
# The coarsest rounding that a command's output may have: six digits.
_COARSEST_PRINTING = 1e-5
_MAX_EIGENVECTOR = 400
# Past the usual sizes of blocks and buffers.
_LONG = 1024
# Some rules differ only on short series, and others only where the window is long.
_RULE_LENGTHS = (200, 61, 17, 12)
_LONG_FOR_RULES = 2001


def check(
    function: Function,
    estimator: Estimator | str | Any,
    n: int | Iterable[int] | None = None,
    *,
    scale: Any = 1,
    is_root: bool = False,
    output: str | None = None,
    rtol: float = RTOL,
    timeout: float | None = None,
    isolate: bool = True,
) -> Verdict:
    """Whether `function`, from an array to a number, equals `estimator` on series of length `n`.

    `estimator` may be another package's rule, a Formula or a matrix. `n` may be several lengths. By default
    there are three, with and without leftovers, and a long one. `output` says what the function returns:
    "sigma2", "variance of the mean", "standard error", "tau" or "ess". Any other factor is a `scale`, under a
    square root if `is_root`.
    `timeout` and `isolate` are as for `identify`.

    >>> import numpy as np
    >>> from tavc.core import SampleVariance
    >>> verdict = check(np.var, SampleVariance(), n=1000)
    >>> verdict.ok, verdict.diagnosis
    (False, 'The function is off by a constant factor: it is (n − 1)/n = 999/1000 times the right value.')
    >>> check(np.var, SampleVariance(), scale="(n - 1)/n").ok
    True
    """
    target = Target(estimator, scale, is_root, output)
    lengths = lengths_for(target, n)
    if not 0 < real("rtol", rtol) <= 0.01:
        raise BadParameter(f"rtol must be above 0 and at most 0.01, not {rtol}")
    passes: list[Verdict] = []
    printing = None
    with Subject(function, timeout, isolate) as subject:
        if target.ratio:
            _choose_ratio(subject, target, lengths[0])
        for each in lengths + (_long_length(subject, target, lengths) if n is None else ()):
            judge = Judge(target, each, float(rtol), printing)
            verdict = None if each in lengths else _glance(subject, judge)
            if verdict is None:
                verdict, printing = _check_at(subject, judge, is_pictured=not passes)
            passes.append(verdict)
            if not verdict.ok:
                break
    lengths = tuple(each for done in passes for each in done.lengths)
    notes = tuple(dict.fromkeys(note for done in passes for note in done.notes)) + subject.notes
    if not passes[-1].ok:
        return replace(passes[-1], lengths=lengths, notes=notes)
    probes, error = sum(each.probes for each in passes), max(each.error or 0 for each in passes)
    allowance = f"{rtol:g}" + (", and the rounding of what it prints" if subject.command else "")
    diagnosis = f"The function agrees on all {probes} series, within a relative tolerance of {allowance}."
    return replace(passes[0], diagnosis=diagnosis, lengths=lengths, probes=probes, error=error, notes=notes)


def lengths_for(target: Target, n: int | Iterable[int] | None) -> tuple[int, ...]:
    estimator = target.estimator
    if n is None and isinstance(estimator, QuadraticForm):
        n = estimator.fewest
    elif n is None and isinstance(estimator, Rule):
        n = [
            *_RULE_LENGTHS,
            max(
                _LONG_FOR_RULES, 4 * size + 1 if isinstance(size := getattr(estimator, "size", 0), int) else 0
            ),
        ]
    elif n is None:
        cells = getattr(estimator, "k", getattr(estimator, "g", 0))  # enough for several collapses
        m = math.ceil(getattr(estimator, "m", 4 * cells)) or (
            estimator.fewest if estimator.is_quadratic else 50
        )
        whole = m * max(4, math.ceil(20 / m))
        wanted = [whole + max(1, m - 1), whole, 2 * whole + 1]
        n = list(dict.fromkeys(_accepted_from(target, each) or each for each in wanted))
    lengths = lengths_of(n, MAX_LENGTH)
    if not lengths:
        raise BadParameter("n must hold at least one length")
    for each in lengths:
        estimator.require(each)
        target.scale(each)
    return lengths


def _accepted_from(target: Target, n: int) -> int | None:
    return next(filter(target.accepts, range(n, n + min(target.estimator.fewest, _LONG) + 1)), None)


def _choose_ratio(subject: Subject, target: Target, n: int) -> None:
    """Settle on the variance that the function seems to divide by. It is held to that at every length."""
    data = np.array([target.prepared(probe.data) for probe in correlated(n)[:MILD]])
    values, misfits = values_of(subject.replies(data)), []
    for ratio in target.ratios:
        target.ratio = ratio
        misfits.append(np.median(np.nan_to_num(np.abs(values / target(data) - 1), nan=1)))
    target.ratio = target.ratios[int(np.argmin(misfits))]


def _long_length(subject: Subject, target: Target, lengths: tuple[int, ...]) -> tuple[int, ...]:
    """Code that works in blocks joins none on a short series."""
    n = _accepted_from(target, min(max(_LONG, 3 * (subject.chunk or 0)) + 7, MAX_LENGTH))
    return (n,) if n and n > max(lengths) else ()


def _glance(subject: Subject, judge: Judge) -> Verdict | None:
    """A pass on three series, which even slow code can afford. None if they call for a full check."""
    target, n = judge.target, judge.n
    plain, raised, large = noise(3, n, seed=8)
    data = np.array(list(map(target.prepared, [plain, 3 + raised, 1e3 * large])))
    errors, wrong = judge.errors(data, values_of(subject.replies(data)), target(data))
    if subject.hang:
        return Verdict(True, "", target, (), notes=(f"n = {n} is not checked: the function {subject.hang}.",))
    return None if wrong.any() else Verdict(True, "", target, (n,), len(data), float(errors.max()))


def _check_at(subject: Subject, judge: Judge, is_pictured: bool) -> tuple[Verdict, Printing | None]:
    """The verdict at one length, and the rounding that a command was allowed."""
    target, n = judge.target, judge.n
    probes = [Probe(probe.kind, target.prepared(probe.data)) for probe in _probes(target, n, judge.rtol)]
    data = np.array([probe.data for probe in probes])
    expected = target(data)
    if np.isnan(expected[:4]).any():
        raise BadParameter(f"{target.estimator!r} is not defined on random series of {n}: choose a larger n")
    failed = Verdict(False, "", target, (n,))
    try:
        calibration = calibrate(subject, n, target.prepared, judge.rtol)
        judge = replace(judge, printing=calibration.printing if subject.command else None)
        verdict = _compare(subject, judge, calibration, probes, expected)
        if verdict.ok and is_pictured and not (target.ratio or isinstance(target.estimator, Rule)):
            verdict = replace(verdict, matrix=_matrix(subject, calibration))
        return verdict, judge.printing
    except AnswersAtRandom as error:
        return replace(failed, diagnosis=str(error)), None
    except Unusable as error:
        return replace(failed, diagnosis=str(error), counterexample=refused(subject, judge, data[:4])), None


def _compare(
    subject: Subject, judge: Judge, calibration: Calibration, probes: list[Probe], expected: Array
) -> Verdict:
    target, n, data = judge.target, judge.n, np.array([probe.data for probe in probes])
    replies = subject.replies(data)
    values = values_of(replies)
    errors, wrong = judge.errors(data, values, expected)
    failed = Verdict(False, "", target, (n,), len(probes), float(errors.max()))
    if not wrong.any():
        with np.errstate(all="ignore"):
            finest = np.sort(judge.rounding(values) / np.abs(expected))[2]
        if finest > max(judge.rtol, min(_COARSEST_PRINTING, 0.05 / n)):
            digits = calibration.printing.digits
            return replace(
                failed, diagnosis=f"The command prints {digits} digits, too few to confirm it at n = {n}."
            )
        is_lost = judge.printing and judge.printing.places is not None and errors.max() > 0.1
        notes = ("The command prints a fixed number of places, so small results lose all their digits.",)
        return replace(failed, ok=True, notes=notes if is_lost else ())

    first = int(np.argmax(wrong))
    if not subject.hang:
        require_same(replies[first], subject.reply(data[first]), judge.rtol)
    usual_error = float(errors[:4].max())
    found = finding_of(subject, calibration, target.estimator)
    identity = found.report if found else None
    if found and found.rule and replies[first].is_finite:
        diagnosis = as_another_rule(found, target)
    elif probes[first].kind != ORDINARY or not replies[first].is_finite:
        evidence = contradiction(probes[first].kind, replies[first], expected[first], target.is_root)
        diagnosis = Diagnosis(f"The function is right on some data, but {evidence}.")
    else:
        diagnosis = diagnose(subject, calibration, target, found, usual_error)
    if wrong[:4].any() and usual_error <= min(
        10 * calibration.precision, 1e-3 if calibration.jitter else 0.1
    ):
        diagnosis = Diagnosis(
            f"The function agrees to about {int(-math.log10(usual_error))} digits, and has no more: it "
            "rounds its result, or works in single precision. If that is meant, loosen rtol."
        )
    example = smallest(subject, judge, probes[first], replies[first], diagnosis.predicts)
    matrix = identity.matrix if identity else None
    return replace(failed, diagnosis=diagnosis.text, counterexample=example, identity=identity, matrix=matrix)


def _probes(target: Target, n: int, rtol: float) -> list[Probe]:
    if isinstance(rule := target.estimator, Rule):
        # Packages differ in what they take for constant data, which is no part of a rule: `stress` shows it.
        usual = [probe for probe in varied(n) if np.std(probe.data) > 1e-9]
        beside = itertools.chain.from_iterable(switches(rule, n, max(1e-6, 10 * rtol)))
        hard = [*long_runs(n), *smooth(8 * (n < 30), n), *extremes(rule, n)]
        return [*usual[:4], *correlated(n), *hard, *usual[4:], *beside]
    if not target.estimator.is_quadratic:
        return varied(n)
    if n > _MAX_EIGENVECTOR:
        return varied(n, target)
    from ....symbolic import float_form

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
        if subject.hang:
            raise
        return None
