"""Finding the named form that a function is a multiple of.

Two quadratic forms that agree on random data are equal, with probability 1. Forms that coincide at one length
are told apart at others.
"""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ....core import Combination, Estimator
from ..calling.calibration import Calibration, Unusable, answered
from ..calling.probes import noise
from ..calling.replies import Array
from ..calling.subject import Subject
from .catalogue import FAMILIES, RESCALED, VARIANCES, Family, Member
from .scale_factors import Factor, Scale, find_scale

_PROBES = 6
_FEWEST_ANSWERS = 4
_PAIRS_TRIED = 3
# A term with less weight than this is a slip in the other term, not a part of a design.
_LEAST_SHARE = 1e-4


@dataclass(frozen=True)
class Named:
    """One member of a family, or a combination of two whose coefficients add up to 1."""

    terms: tuple[tuple[Member, Fraction], ...]

    def __call__(self, data: Array) -> Array:
        return np.sum([float(coefficient) * member(data) for member, coefficient in self.terms], axis=0)

    @property
    def lead(self) -> Member:
        return self.terms[0][0]

    def relative(self, n: int) -> Estimator:
        if len(self.terms) == 1:
            return self.lead.relative(n)
        ratio = self.lead.family.ratio
        return Combination([(each.relative(n), share * ratio(n, each.size)) for each, share in self.terms])


@dataclass(frozen=True)
class Sample:
    """The function's values on the rows of `data`, squared if it is a root, and bounds on their errors."""

    data: Array
    values: Array
    errors: Array

    @classmethod
    def of(cls, calibration: Calibration, data: Array, values: Array) -> "Sample":
        return cls(data, calibration.squared(values), calibration.error(data, values))

    @property
    def n(self) -> int:
        return self.data.shape[1]

    def factor(self, form: Named) -> Factor | None:
        """The positive factor that turns the form into the function, if there is one."""
        if not all(member.fits(self.n) for member, _ in form.terms):
            return None
        return self.proportion(form(self.data), *form.lead.batches(self.n))

    def proportion(self, ours: Array, m: int, b: int) -> Factor | None:
        """The same for a form with the values `ours`, and b batches of m."""
        unit = np.abs(self.values).max()
        if not (np.abs(ours).max() > 1e-9 and 0 < unit < np.inf):  # a form can be 0 at some length
            return None
        factor = (ours @ (self.values / unit)) / (ours @ ours)
        misfit = self.values / unit - factor * ours
        if factor <= 0 or (np.abs(misfit) > 2 * (self.errors / unit).max()).any():
            return None
        uncertainty = 3 * float(np.linalg.norm(misfit) / np.linalg.norm(factor * ours)) + 4e-15
        return Factor(self.n, m, b, float(factor * unit), uncertainty)


@dataclass(frozen=True)
class Match:
    """The function is `scale` × `form`. `elsewhere` has, for each other length, the form that it is there."""

    n: int
    form: Named
    scale: Scale
    factors: tuple[Factor, ...]
    elsewhere: dict[int, Named | None]

    def __call__(self, data: Array) -> Array:
        return float(self.scale.value) * self.form(data)

    @property
    def unexplained(self) -> list[int]:
        return [n for n, form in self.elsewhere.items() if form is None]

    @property
    def changes(self) -> dict[int, Named]:
        return {n: form for n, form in self.elsewhere.items() if form and form != self.form}

    @property
    def estimator(self) -> Estimator | None:
        return self.form.relative(self.n) if self.form.lead.family.is_exact else None


def find_matches(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> list[Match]:
    """The named forms that fit, with m among `sizes`. First is the simplest that explains most lengths."""
    here = _sample(calibration, calibration.data, calibration.values)
    if here is None:
        return []
    forms = [form for family in FAMILIES for form in _singles(here, family, sizes, least=2)]
    forms = forms or [form for family in FAMILIES + RESCALED for form in _pairs(here, family, sizes)]
    if not forms:
        return []
    others = list(other_samples(subject, calibration))
    matches = [_follow(form, here, others, may_change=False) for form in forms]
    if not any(match.estimator and not match.unexplained for match in matches):
        matches = [_follow(form, here, others, may_change=True) for form in forms]
    return sorted(matches, key=_complexity)


def other_samples(subject: Subject, calibration: Calibration) -> Iterator[Sample]:
    """Samples at those other lengths that the function accepts: with and without leftovers, near and far."""
    n = calibration.data.shape[1]
    for length in sorted({n + 1, n + 2, 2 * n, 3 * n, 3 * n + 5}):
        with contextlib.suppress(Unusable):
            sample = _sample(calibration, *answered(subject, noise(_PROBES, length), _FEWEST_ANSWERS))
            if sample is not None:
                yield sample
        if subject.hang:  # which is no fault at the length asked for
            subject.hang = None
            return


def _sample(calibration: Calibration, data: Array, values: Array) -> Sample | None:
    # A 0 may be a clamped value. That is found out when the match is confirmed.
    data, values = data[values != 0], values[values != 0]
    if len(values) < _FEWEST_ANSWERS:
        return None
    return Sample.of(calibration, data, values)


def _complexity(match: Match) -> tuple[float, ...]:
    coefficients = sum(np.log10(float(c.denominator)) for _, c in match.form.terms)
    return (
        len(match.unexplained),
        match.estimator is None,
        len(match.changes),
        not match.scale.is_settled,
        match.scale.cost + coefficients,
    )


def _follow(form: Named, here: Sample, others: list[Sample], may_change: bool) -> Match:
    lead = form.lead
    nearby = range(max(1, lead.size // 4), 4 * lead.size + 5)
    elsewhere: dict[int, Named | None] = {}
    for sample in others:
        found: Iterable[Named] = [form] if sample.factor(form) else []
        if may_change and not found and len(form.terms) == 1:
            found = _singles(sample, lead.family, sorted(nearby, key=lambda m: abs(m - lead.size))[:400])
        elif may_change and not found:
            found = _pairs(sample, lead.family, range(1, min(nearby.stop, 400)))
        elsewhere[sample.n] = next(iter(found), None)
    pairs = [(here, form), *((sample, elsewhere[sample.n]) for sample in others)]
    factors = tuple(factor for sample, there in pairs if there and (factor := sample.factor(there)))
    is_everywhere = len(factors) == len(pairs)
    scale = find_scale(factors if is_everywhere else factors[:1], has_size=lead.family not in VARIANCES)
    return Match(here.n, form, scale, factors, elsewhere)


def _singles(sample: Sample, family: Family, sizes: Sequence[int], least: int = 1) -> Iterator[Named]:
    """The members that fit. With m = 1 all are a variance, so `least=2` leaves that to its own family."""
    few = Sample(sample.data[:3], sample.values[:3], np.full(3, 4 * sample.errors.max()))  # to refute quickly
    for member in family.members(sample.n, [1] if family in VARIANCES else [m for m in sizes if m >= least]):
        if few.factor(form := Named(((member, Fraction(1)),))) and sample.factor(form):
            yield form


def _pairs(sample: Sample, family: Family, sizes: Sequence[int]) -> Iterator[Named]:
    """A combination of two sizes, such as a lugsail, if one fits."""
    members = [] if family.has_shift else list(family.members(sample.n, sizes))
    if len(members) < 2:
        return
    target = sample.values / np.abs(sample.values).max()
    ours = np.array([member(sample.data) for member in members])
    # Two vectors span the target if what is left of them, with the target taken out, is parallel.
    rest = ours - np.outer(ours @ target, target) / (target @ target)
    closeness = np.tril(_cosines(rest), -1)
    closeness[_cosines(ours) > 1 - 1e-13] = 0  # such as Bartlett's with m = n and n − 1, which span nothing
    for _ in range(_PAIRS_TRIED):
        large, small = np.unravel_index(np.argmax(closeness), closeness.shape)
        if closeness[large, small] < 0.99:
            return
        closeness[large, small] = 0
        weights = np.linalg.lstsq(ours[[large, small]].T, target)[0]
        yield from _combined(sample, members[large], members[small], weights)


def _cosines(rows: Array) -> Array:
    units = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)
    return np.abs(units @ units.T)


def _combined(sample: Sample, large: Member, small: Member, weights: Array) -> Iterator[Named]:
    """The combination with the simplest coefficients, near these in proportion, that fits."""
    if not weights.sum() > 1e-6 * np.abs(weights).sum():
        return
    if np.abs(weights).min() < _LEAST_SHARE * np.abs(weights).max():
        return
    for digits in range(15):
        share = Fraction(weights[0] / weights.sum()).limit_denominator(10**digits)
        form = Named(((large, share), (small, 1 - share)))
        if share not in (0, 1) and sample.factor(form):
            yield form
            return
