"""Finding the named form that a function is a multiple of.

Forms that coincide at one length are told apart at others. Of those that always do, the best known is first.
"""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ....core import Estimator
from ..calling.calibration import Calibration, Unusable, answered
from ..calling.probes import noise
from ..calling.replies import Array
from ..calling.subject import Subject
from .catalogue import FAMILIES, KERNEL_FAMILIES, RESCALED, TITLES
from .combinations import falling_back, pairs
from .families import Family, Member
from .kernels import bandwidths
from .samples import Named, Sample
from .scale_factors import Factor, Scale, find_scale, recognise

_PROBES = 6
_FEWEST_ANSWERS = 4
_SCREENED = 3
_NUDGES = (Fraction(99, 100), Fraction(101, 100))


@dataclass(frozen=True)
class Match:
    """The function is `scale` × `form`. `elsewhere` has, for each other length, the form that it is there."""

    n: int
    form: Named
    scale: Scale
    factors: tuple[Factor, ...]
    elsewhere: dict[int, Named | None]

    def __call__(self, data: Array) -> Array:
        n = data.shape[1]
        return float(self.scale.at(n, *self.form.lead.batches(n))) * self.form(data)

    @property
    def unexplained(self) -> list[int]:
        return [n for n, form in self.elsewhere.items() if form is None]

    @property
    def changes(self) -> dict[int, Named]:
        return {n: form for n, form in self.elsewhere.items() if form and form != self.form}

    @property
    def estimator(self) -> Estimator | None:
        return self.relative if self.form.lead.family.is_exact and not self.form.falls_back else None

    @property
    def relative(self) -> Estimator | None:
        """The estimator that the form is, or is a variant of. None if n is too short for that."""
        estimator = self.form.relative(self.n)
        return None if self.form.lead.family.kernel and estimator.fewest > self.n else estimator

    @property
    def is_steady(self) -> bool:
        """Whether it has the same sizes at every length tried."""
        return not (self.changes or self.unexplained)


def find_matches(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> list[Match]:
    """The named forms that fit, with m among `sizes`. First is the best known that explains most lengths."""
    here = _sample(calibration, calibration.data, calibration.values)
    if here is None:
        return []
    forms = [form for family in FAMILIES for form in _singles(here, family, sizes, least=2)]
    forms = forms or [form for family in KERNEL_FAMILIES for form in _singles(here, family, sizes)]
    forms = forms or [form for family in FAMILIES + RESCALED for form in pairs(here, family, sizes)]
    return _ranked(subject, calibration, here, forms)


def find_fallbacks(subject: Subject, calibration: Calibration, sizes: Sequence[int]) -> list[Match]:
    """The same for lugsails that fall back to their larger term, which are not quadratic."""
    here = _sample(calibration, calibration.data, calibration.values)
    if here is None:
        return []
    forms = [form for family in FAMILIES + RESCALED for form in falling_back(here, family, sizes)]
    return _ranked(subject, calibration, here, forms)


def followed(subject: Subject, calibration: Calibration, form: Named, n: int) -> tuple[bool, Named | None]:
    """Whether the function answers at another length, and the form of the same kind that it is there."""
    sample = _sample_at(subject, calibration, n)
    if sample is None:
        subject.hang = None
        return False, None
    return True, form if sample.factor(form) else next(_alike(sample, form, range(1, n + 1)), None)


def other_samples(subject: Subject, calibration: Calibration) -> Iterator[Sample]:
    """Samples at those other lengths that the function accepts: with and without leftovers, near and far."""
    n = calibration.data.shape[1]
    for length in sorted({n + 1, n + 2, 2 * n, 3 * n, 3 * n + 5}):
        if sample := _sample_at(subject, calibration, length):
            yield sample
        if subject.hang:  # which is no fault at the length asked for
            subject.hang = None
            return


def _ranked(subject: Subject, calibration: Calibration, here: Sample, forms: list[Named]) -> list[Match]:
    if not forms:
        return []
    others = list(other_samples(subject, calibration))
    matches = [_follow(form, here, others, may_change=False) for form in forms]
    if not any(match.form.lead.family.is_exact and not match.unexplained for match in matches):
        matches = [_follow(form, here, others, may_change=True) for form in forms]
    matches.sort(key=_complexity)
    return [] if _is_degenerate(matches[0]) else matches


def _is_degenerate(match: Match) -> bool:
    """Whether at every length the function sees only the mean and the ends of the series.

    A window or a batch as long as the series can come to that, as in the square of the mean. It is no name.
    """
    n, form = max([(match.n, match.form), *match.elsewhere.items()], key=lambda pair: pair[0])
    if form is None or match.unexplained or n < 8:
        return False
    middle = noise(2, n - n // 4 * 2, seed=21)
    data = np.pad(middle - middle.mean(axis=1, keepdims=True), [(0, 0), (n // 4, n // 4)])
    return bool(np.abs(form(data)).max() < 1e-10 * np.abs(form(noise(2, n, seed=21))).max())


def _sample_at(subject: Subject, calibration: Calibration, n: int) -> Sample | None:
    with contextlib.suppress(Unusable):
        return _sample(calibration, *answered(subject, noise(_PROBES, n), _FEWEST_ANSWERS))
    return None


def _sample(calibration: Calibration, data: Array, values: Array) -> Sample | None:
    # A 0 may be a clamped value. That is found out when the match is confirmed.
    data, values = data[values != 0], values[values != 0]
    if len(values) < _FEWEST_ANSWERS:
        return None
    return Sample.of(calibration, data, values)


def _complexity(match: Match) -> tuple[float, ...]:
    coefficients = sum(np.log10(float(c.denominator)) for _, c in match.form.terms)
    lead = match.form.lead
    return (
        len(match.unexplained),
        not lead.family.is_exact,
        len(match.changes),
        not match.scale.is_settled,
        recognise(float(lead.size), 1e-13).cost if lead.family.kernel else 0,
        TITLES.index(lead.family.title),
        match.scale.cost + coefficients,
    )


def _follow(form: Named, here: Sample, others: list[Sample], may_change: bool) -> Match:
    lead = form.lead
    size = int(lead.size)
    nearby = range(max(1, size // 4), 4 * size + 5)
    if len(form.terms) == 1:
        sizes: Sequence[int] = sorted(nearby, key=lambda m: abs(m - size))[:400]
    else:
        sizes = range(1, min(nearby.stop, 400))
    elsewhere: dict[int, Named | None] = {}
    for sample in others:
        found: Iterable[Named] = [form] if sample.factor(form) else []
        if may_change and not found:
            # Bartlett windows of n and n − 1 are multiples of each other, so m in proportion to n comes first.
            in_proportion = sorted(sizes, key=lambda m: abs(m * here.n - size * sample.n))
            found = _alike(sample, form, in_proportion if len(form.terms) == 1 else sizes)
        elsewhere[sample.n] = next(iter(found), None)
    known = [(here, form), *((sample, elsewhere[sample.n]) for sample in others)]
    factors = tuple(factor for sample, there in known if there and (factor := sample.factor(there)))
    is_everywhere = len(factors) == len(known)
    has_size = lead.family.has_size and lead.size == size
    scale = find_scale(factors if is_everywhere else factors[:1], has_size)
    return Match(here.n, form, scale, factors, elsewhere)


def _alike(sample: Sample, form: Named, sizes: Sequence[int]) -> Iterator[Named]:
    """The forms that fit, and differ from `form` in their sizes and shares alone."""
    search = falling_back if form.falls_back else pairs if len(form.terms) > 1 else _singles
    return search(sample, form.lead.family, sizes)


def _singles(sample: Sample, family: Family, sizes: Sequence[int], least: int = 1) -> Iterator[Named]:
    """The members that fit. With m = 1 all are a variance, so `least=2` leaves that to its own family."""
    if family.kernel and family.lag_terms:
        precision = float(sample.errors.max() / np.abs(sample.values).max()) / 100
        guesses = bandwidths(family.kernel, family.lag_terms(sample.data), sample.values, precision)
        fitting = (m for m in guesses if sample.factor(_alone(Member(family, m))))
        for m in itertools.islice(fitting, 1):
            # Far past n a window is flat, or its bandwidth is only a factor. Then the data do not say what m is.
            if not any(sample.factor(_alone(Member(family, m * nudge))) for nudge in _NUDGES):
                yield _alone(Member(family, m))
        return
    sizes = [m for m in sizes if m >= least] if family.has_size else [1]
    members, ours = family.table(sample.data[:_SCREENED], sizes)
    for index in np.flatnonzero(sample.may_be_multiple_of(ours)):
        if sample.factor(form := _alone(members[index])):
            yield form


def _alone(member: Member) -> Named:
    return Named(((member, Fraction(1)),))
