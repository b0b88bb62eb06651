"""`identify`: what a function computes, from its values alone.

It is tried as a quadratic form, then as another package's rule, and then on longer series in case it needs
them, or as a form over the data's variance. What is left without a name is described by its lag weights.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..calling.calibration import AnswersAtRandom, Unusable, calibrate
from ..calling.lengths import length
from ..calling.replies import Function
from ..calling.subject import Subject
from . import lag_weights
from .least_length import MAX_LENGTH, lengthened
from .quadratic import ADAPTIVE, COARSEST, Finding, examine
from .report import Identity
from .rules import descriptions
from .rules.outputs import USUAL, Output
from .rules.search import Likeness, search


class _Tentative(int):
    """A length that the caller did not choose, and that may be raised."""


FIRST_LENGTH = _Tentative(23)


def identify(
    function: Function, n: int | None = FIRST_LENGTH, *, timeout: float | None = None, isolate: bool = True
) -> Identity:
    """Name the estimator that `function`, from an array of `n` values to a number, computes.

    By default n is 23, or the least that the function's batches or lags need. It is also called on longer
    series, which settle its conventions, its scale and any rule by which it chooses its window. `timeout` is
    in seconds for each call, 30 by default. On Linux the calls run in a forked process, unless `isolate=False`.

    >>> import numpy as np
    >>> found = identify(lambda y: np.std(y) / np.sqrt(len(y) - 1))
    >>> found.description
    'Sample variance, divided by n, under a square root: a standard error of the mean'
    >>> found.estimator, found.scale, found.is_root
    (SampleVariance(), Fraction(1, 23), True)
    """
    may_lengthen = n is None or n is FIRST_LENGTH
    first = int(FIRST_LENGTH) if may_lengthen else length(n, MAX_LENGTH)
    with Subject(function, timeout, isolate) as subject:
        found = _at(subject, first)
        answers_at_random = found.report.problem and found.report.is_quadratic is False
        report = found.report if subject.hang or answers_at_random else _further(subject, found, may_lengthen)
        return replace(report, notes=report.notes + subject.notes)


def _at(subject: Subject, n: int, sizes: Sequence[int] | None = None) -> Finding:
    try:
        return examine(subject, calibrate(subject, n), sizes or range(1, n + 1))
    except Unusable as error:
        is_quadratic = False if isinstance(error, AnswersAtRandom) else None
        return Finding(Identity(n, str(error), is_quadratic, problem=str(error)))


def _further(subject: Subject, found: Finding, may_lengthen: bool) -> Identity:
    likeness = None
    if not found.report.is_quadratic or found.is_blank or (found.match and found.match.unexplained):
        likeness = search(subject, found.n)
    if likeness and not likeness.contrary:
        return as_rule(subject, likeness, found.n)
    report = _at_best_length(subject, found, may_lengthen)
    if report.is_quadratic is False and not report.lengths and not subject.is_slow:
        there = found if report.n == found.n else _at(subject, report.n)
        report = _as_ratio(subject, there, may_lengthen) or report
    is_open = likeness and report.is_quadratic is False and not report.lengths
    return descriptions.with_relative(report, likeness) if likeness and is_open else report


def _as_ratio(subject: Subject, plain: Finding, may_lengthen: bool) -> Identity | None:
    """The report on τ or an effective sample size that is made of a named quadratic form."""
    if not (plain.calibration and abs(plain.calibration.degree) < 0.1 and plain.calibration.values.std()):
        return None
    named: list[tuple[Output, Identity]] = []
    for output in (each for each in USUAL if each.is_ratio):
        with subject.converted(output.sigma2):
            found = _at(subject, plain.n)
            report = (lengthened(subject, found, partial(_at, subject)) if may_lengthen else found).report
        if report.is_quadratic and report.lengths:
            named.append((output, report))
    if not named:
        return None
    # The two variances of the data differ by a factor, and the right one leaves the plainest scale.
    output, report = min(named, key=lambda pair: len(pair[1].description))
    return Identity(
        report.n,
        f"{output.words[0].upper()}{output.words[1:]}, with this for σ²: {report.description}",
        False,
        conventions=report.conventions,
        lengths=report.lengths,
        nearest=report.estimator or report.nearest,
        nearest_scale=report.scale or report.nearest_scale,
        notes=report.notes,
        output=output.name,
        lag_weights=report.lag_weights,
    )


def as_rule(subject: Subject, likeness: Likeness, n: int) -> Identity:
    """The report on a function that gave all the answers of a rule."""
    report, candidate = descriptions.named(likeness, n), likeness.candidate
    if subject.is_slow or not descriptions.is_lag_window(candidate.rule):
        return report
    window = lag_weights.of_function(subject, candidate.output.degree, likeness.answers.precision)
    subject.hang = None
    return (
        replace(report, lag_weights=window.weights, notes=(*report.notes, window.notes[0]))
        if window
        else report
    )


def _at_best_length(subject: Subject, found: Finding, may_lengthen: bool) -> Identity:
    longer = found
    if may_lengthen or found.match or found.report.is_quadratic is False:
        longer = lengthened(subject, found, partial(_at, subject))
    if longer is found:
        return with_lag_weights(subject, found)
    if may_lengthen:
        report = with_lag_weights(subject, longer)
        return replace(
            report, notes=(*report.notes, f"n was raised to {longer.n}: {found.n} values are too few.")
        )
    there = longer.report.description.rstrip(".")
    advice = f"{found.n} values are too few for the function's window. At n = {longer.n} it is this: {there}."
    if found.report.is_quadratic:
        return replace(found.report, notes=(advice, *found.report.notes))
    return Identity(found.n, advice, problem=advice)


def with_lag_weights(subject: Subject, found: Finding) -> Identity:
    """The report, with the window that a function which is not quadratic has on one series."""
    report, calibration = found.report, found.calibration
    if calibration is None or report.is_quadratic or report.lengths:
        return report
    # At a switch of the window, the jitter that was measured is no rounding.
    precision = calibration.precision if calibration.precision < COARSEST else 0.0
    window = lag_weights.of_function(subject, calibration.degree, precision)
    subject.hang = None
    if window is None:
        return report
    notes = (*window.notes, *(note for note in report.notes if note != ADAPTIVE))
    return replace(report, lag_weights=window.weights, notes=notes)
