"""Why a function that failed its check differs from the estimator."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core import BadParameter, Combination, Estimator, Rule
from ..calling.calibration import Calibration, Unusable
from ..calling.probes import noise
from ..calling.replies import Array
from ..calling.subject import Subject, values_of
from ..naming.descriptions import number
from ..naming.kernels import spelled
from ..naming.matching import other_samples
from ..naming.quadratic import COARSEST, Finding, examine
from ..naming.report import Identity
from ..naming.rules.descriptions import named
from ..naming.rules.outputs import USUAL
from ..naming.rules.search import search
from ..naming.samples import Sample
from ..naming.scale_factors import Factor, find_scale
from .target import Target

# Up to this length every batch size is tried. Past it only those near the estimator's, and the usual ones.
_MAX_FULL_SEARCH = 200
_MAX_IDENTIFIED = 20_000
_MAX_RULE_LENGTH = 2000
_NEARLY = 1e-5


@dataclass(frozen=True)
class Diagnosis:
    """A cause in words. `predicts` gives what the function returns on a series if that is the only cause."""

    text: str
    predicts: Callable[[Array], float] | None = None


def finding_of(subject: Subject, calibration: Calibration, estimator: Estimator) -> Finding | None:
    n = calibration.data.shape[1]
    near = {size for m in _sizes(estimator) for size in (m - 1, m, m + 1, m // 2, 2 * m)}
    near |= {math.isqrt(n), int(n ** (1 / 3) + 1e-9), *(2**k for k in range(n.bit_length() - 1))}
    if n > _MAX_IDENTIFIED or subject.hang:
        return None
    try:
        found = examine(subject, calibration, range(1, n + 1) if n <= _MAX_FULL_SEARCH else sorted(near))
    except Unusable:
        return None
    if not isinstance(estimator, Rule) and (found.report.is_quadratic or found.match):
        return found
    likeness = search(subject, min(n, _MAX_RULE_LENGTH))
    if likeness is None or likeness.contrary:
        return found
    return Finding(named(likeness, n), calibration, rule=likeness.candidate if likeness.is_name else None)


def as_another_rule(found: Finding, target: Target) -> Diagnosis:
    """For a function that is a rule, but not the one that was meant, or not in that form."""
    rule, output = found.report.rule, found.report.output
    if rule != target.estimator:
        fault = f"The function is not {target.estimator!r}."
    elif found.rule and found.rule.output in USUAL and not target.is_like(found.rule.output):
        fault = (
            f"The function has the right rule, but returns the output {output!r}: if that is meant, say so."
        )
    elif found.rule and not target.is_like(found.rule.output):
        fault = "The function has the right rule, but another convention for what it returns."
    else:
        return Diagnosis("The function is the right rule on most data, but not on the series shown.")
    return Diagnosis(f"{fault}\nIdentified as {rule!r}: {found.report.description}", found.rule)


def diagnose(
    subject: Subject, calibration: Calibration, target: Target, found: Finding | None, error: float
) -> Diagnosis:
    """For a function that is wrong on ordinary data, by the relative `error`."""
    if constant := _constant_factor(subject, calibration, target):
        return constant
    identity = found.report if found else None
    faults = list(_faults(subject, calibration, target, identity))
    if calibration.is_root != target.is_root and identity and identity.is_quadratic:
        faults.append(_root_fault(calibration))
    if not faults and error < _NEARLY:
        faults.append(
            f"The function agrees to about {int(-math.log10(error))} digits only. A weight or a constant in "
            "it may be rounded, or in single precision."
        )
    sentence = " ".join(faults) or f"The function is not {target}, nor a multiple of it."
    if found is None:
        return Diagnosis(sentence)
    return Diagnosis(f"{sentence}\n{_identified(found.report)}", _by_name(found))


def _identified(identity: Identity) -> str:
    if identity.estimator is None:
        return f"Identified as: {identity.description}"
    multiple = f"{number(identity.scale or 1)} × {identity.estimator!r}".removeprefix("1 × ")
    return f"Identified as {'the root of ' * identity.is_root}{multiple}: {identity.description}"


def _by_name(found: Finding) -> Callable[[Array], float] | None:
    match, power = found.match, 0.5 if found.report.is_root else 1
    if match is None or not found.report.lengths:
        return None

    def predicts(series: Array) -> float:
        n, size = len(series), match.form.sizes(match.n)[0]
        # Leftovers that the failing length did not have may be a fault of their own.
        is_new = match.form.lead.family.leftovers and n % size and not match.n % size
        if is_new or not all(member.fits(n) for member, _ in match.form.terms):
            return math.nan
        with contextlib.suppress(ZeroDivisionError):  # in the scale's formula
            return float(match(series[None])[0] ** power)
        return math.nan

    return predicts


def _constant_factor(subject: Subject, calibration: Calibration, target: Target) -> Diagnosis | None:
    def multiple(factor: Callable[[int], float]) -> Callable[[Array], float]:
        power = 0.5 if calibration.is_root else 1
        return lambda series: float((factor(len(series)) * target(series[None])[0]) ** power)

    def factor(sample: Sample) -> Factor | None:
        m = next(iter(_sizes(target.estimator)), 1)
        return sample.proportion(
            np.nan_to_num(target(sample.data)) / float(target.scale(sample.n)), m, sample.n // m
        )

    if calibration.is_zero or calibration.precision > COARSEST:
        return None
    here = Sample.of(calibration, calibration.data, calibration.values)
    if negative := factor(replace(here, values=-here.values)):
        text = f"The sign is wrong: the function is a negative constant factor times {target}."
        return Diagnosis(text, multiple(lambda n: -negative.value / float(target.scale(here.n))))
    if (first := factor(here)) is None:
        return None
    others = other_samples(subject, calibration) if here.n <= _MAX_IDENTIFIED else []
    factors = [first, *(factor(other) for other in others if target.accepts(other.n))]
    measured = [replace(f, value=f.value / float(target.scale(f.n))) for f in factors if f]
    scale = find_scale(measured if all(factors) else measured[:1], has_size=bool(_sizes(target.estimator)))
    faults = []
    if scale.value != 1:
        formula = f"{scale.formula} = " if scale.is_settled and (scale.top or scale.bottom) else ""
        value = number(scale.value) if formula or scale.top or scale.bottom else scale.constant.text
        what = "its square" if calibration.is_root and not target.is_root else "it"
        what = "under the root, it" if calibration.is_root and target.is_root else what
        faults.append(
            f"The function is off by a constant factor: {what} is {formula}{value} times the right value."
        )
        if scale.is_settled and scale.power_of_n(first.m) == -1 and target.scale(here.n) == 1:
            faults.append(
                "That is the scale of a variance of the mean: if it is meant, pass it as the scale."
            )
    if calibration.is_root != target.is_root:
        faults.append(_root_fault(calibration))

    def factor_at(n: int) -> float:
        with contextlib.suppress(ZeroDivisionError):
            return float(scale.at(n, first.m, n // first.m))
        return math.nan

    return Diagnosis(" ".join(faults), multiple(factor_at)) if faults else None


def _root_fault(calibration: Calibration) -> str:
    if calibration.is_root:
        return "The function returns a square root, as a standard error is."
    return "The function takes no square root."


def _faults(
    subject: Subject, calibration: Calibration, target: Target, identity: Identity | None
) -> Iterator[str]:
    estimator, n = target.estimator, calibration.data.shape[1]
    sizes = _sizes(estimator)
    reach = max(sizes, default=1)
    if calibration.precision > COARSEST or calibration.is_zero:
        return
    found = (identity.estimator or identity.nearest) if identity and identity.lengths else None
    theirs = _size_that_fits(calibration, estimator) or getattr(found, "m", None)
    if theirs and len(sizes) == 1 and theirs != (ours := getattr(estimator, "m", reach)):
        lags = " A number of lags is m − 1." if hasattr(estimator, "window") else ""
        what = "batch size" if theirs == int(theirs) and ours == reach else "bandwidth"
        if abs(theirs - ours) == 1:
            yield f"The {what} is off by one: m is {spelled(theirs)}, not {spelled(ours)}.{lags}"
        else:
            yield f"The {what} is {spelled(theirs)}, not {spelled(ours)}."
        return
    if target.ratio or not estimator.is_quadratic or (identity and not identity.is_quadratic):
        return

    def agrees(data: Array) -> bool:
        sample = Sample.of(calibration, data, values_of(subject.replies(data)))
        return sample.proportion(target(data) / float(target.scale(data.shape[1])), 1, 1) is not None

    def agrees_within(start: int, stop: int) -> bool:
        """On data that add up to 0 and are all but 0 outside start…stop, where centring cannot matter."""
        data = 1e-14 * noise(6, n, seed=5)
        inside = noise(6, stop - start, seed=6)
        data[:, start:stop] = inside - inside.mean(axis=1, keepdims=True)
        return stop - start >= 4 and agrees(data)

    if agrees_within(0, n):
        yield "The centring differs: the function has the right form only on data whose mean is 0."
    elif n % reach and n > 3 * reach and agrees(noise(6, n - n % reach, seed=5)):
        yield f"An edge is handled differently: the form differs only if {reach} does not divide n."
    elif edge := _edge(agrees_within, n, reach):
        yield f"An edge is handled differently: the form differs only at {edge} of the series."


def _size_that_fits(calibration: Calibration, estimator: Estimator) -> int | None:
    """m − 1 or m + 1, if the function is a multiple of the estimator of that size."""
    m = getattr(estimator, "m", None)
    for size in (m - 1, m + 1) if m else ():
        with contextlib.suppress(BadParameter):
            ours = Target(replace(estimator, m=size))(calibration.data)
            if Sample.of(calibration, calibration.data, calibration.values).proportion(ours, 1, 1):
                return size
    return None


def _edge(agrees_within: Callable[[int, int], bool], n: int, reach: int) -> str | None:
    # What is left must hold a whole batch, or any two windows would agree on it.
    spans = {"the end": (0, n - reach), "the start": (reach, n), "both ends": (reach, n - reach)}
    return next((edge for edge, (a, b) in spans.items() if b - a > reach and agrees_within(a, b)), None)


def _sizes(estimator: Estimator) -> Sequence[int]:
    parts = [part for part, _ in estimator.terms] if isinstance(estimator, Combination) else [estimator]
    return [math.ceil(m) for part in parts if (m := getattr(part, "m", None))]
