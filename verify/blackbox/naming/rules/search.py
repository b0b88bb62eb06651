"""Which rule a function is. A name must hold on every series answered, and no rival may hold on them all."""

import itertools
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .....core import Autoregressive, Rule, Sokal, Stan, Wolff
from ...calling.probes import Probe, autoregression, noise
from ...calling.subject import Subject
from ..scale_factors import Factor, Scale, find_scale
from .answers import Answer, Answers, Candidate
from .candidates import with_real_constants, with_usual_constants, with_whole_constants
from .outputs import ESS, OUTPUTS, SIGMA2, STANDARD_ERROR, TAU
from .probes import MILD, correlated, evaluate, extremes, long_runs, longest, smooth, switches

_FIRST_LENGTH = 400
_SHORT_LENGTHS = (12, 17, 26, 101)
_LONG = 4001
_SCREENED = 4
_FEWEST_ANSWERS = 12
# With coarser values than this, neighbouring rules could pass for each other.
_COARSEST = 1e-4
# A rule that gives less than this share of the answers is no relative.
_KINSHIP = 0.6
_PARTING_SERIES = 150


@dataclass(frozen=True)
class Likeness:
    """The function is `candidate` but on the series in `contrary`, and times `scale` if there is one.

    `rivals` are other rules that give every answer too, and differ only where the function gives none.
    """

    candidate: Candidate
    answers: Answers
    contrary: tuple[Answer, ...] = ()
    scale: Scale | None = None
    rivals: tuple[Candidate, ...] = ()

    @property
    def is_name(self) -> bool:
        return not (self.contrary or self.scale or self.rivals or self.candidate.is_on_ranks)


def search(subject: Subject, n: int) -> Likeness | None:
    """The rule that the function is, or else the one that it is most like. It may accept only the length n."""
    try:
        for length in dict.fromkeys([_FIRST_LENGTH, n, _LONG]):
            answers = Answers(subject)
            if len(answers.ask(correlated(length)[:MILD])) >= _SCREENED:
                is_usable = any(each.value for each in answers.given) and answers.precision <= _COARSEST
                return _Search(answers, length, n).best() if is_usable else None
        return None
    finally:
        subject.hang = None  # which is no fault at the length asked for


class _Search:
    def __init__(self, answers: Answers, length: int, n: int) -> None:
        self._answers, self._length, self._n = answers, length, n
        self._first = list(answers.given)
        self._has_all = False

    def best(self) -> Likeness | None:
        nearest: Likeness | None = None
        usual = list(with_usual_constants())
        stages = [
            lambda: self._screened(usual),
            lambda: list(with_real_constants(self._answers, self._length)),
            lambda: self._screened(list(with_whole_constants(self._length)), misses=0),
            lambda: self._screened([Stan(), Stan("posterior")], is_on_ranks=True),
        ]
        for stage in stages:
            if not (candidates := stage()):
                continue
            found = self._judged(candidates)
            if found and not found.contrary:
                return found
            if found and (nearest is None or self._share(found) > self._share(nearest)):
                nearest = found
        if nearest and self._share(nearest) >= _KINSHIP:
            return self._against_all(nearest.candidate)
        return next(self._multiples(usual), None)

    def _screened(
        self, rules: list[Rule], misses: int = _SCREENED // 2, is_on_ranks: bool = False
    ) -> list[Candidate]:
        """Each rule in each output that gives the first answers, but for so many misses."""
        answers, outputs = self._answers, [each for each in OUTPUTS if each.is_ratio or not is_on_ranks]
        kinds = [Candidate(rules[0], output, is_on_ranks) for output in outputs]
        wrong = np.zeros((len(rules), len(outputs)), int)
        for answer in self._first[:_SCREENED]:
            left, series = np.flatnonzero(wrong.min(axis=1) <= misses), kinds[0].given(answer.probe.data)
            ours = np.array([evaluate(rules[i], series)[0] for i in left])
            wrong[left] += ~np.transpose([answers.stands_for(ours, kind, answer) for kind in kinds])
        return [Candidate(rules[i], outputs[j], is_on_ranks) for i, j in np.argwhere(wrong <= misses)]

    def _judged(self, candidates: list[Candidate]) -> Likeness | None:
        """The first that gives every answer, and failing that the one that gives most."""
        answers = self._answers
        self._ask_all()
        if len(answers.given) < _FEWEST_ANSWERS:
            return None
        fitting, seen = candidates, 0
        for leader in candidates:
            fitting = [
                c for c in fitting if not any(answers.contradicts(c, each) for each in answers.given[seen:])
            ]
            seen = len(answers.given)
            if leader not in fitting:
                continue
            if len(self._ask_switches(leader.rule)) < 2 and isinstance(leader.rule, Sokal | Wolff):
                return None  # nothing has fixed its constant
            parted = {rival: _parting(leader, rival, answers) for rival in fitting if rival != leader}
            answers.ask(itertools.chain.from_iterable(parted.values()))
            if not self._against_all(leader).contrary:
                self._ask_extremes(leader.rule)
            if not (found := self._against_all(leader)).contrary:
                rivals = (
                    rival for rival in parted if parted[rival] and not self._against_all(rival).contrary
                )
                return replace(found, rivals=tuple(rivals))
        return self._against_all(
            max(candidates, key=lambda c: sum(answers.agrees(c, each) for each in answers.given))
        )

    def _ask_all(self) -> None:
        if not self._has_all:
            self._has_all = True
            lengths = sorted({*_SHORT_LENGTHS, max(self._n, _SHORT_LENGTHS[0])} - {self._length})
            self._answers.ask(
                [*correlated(self._length)[MILD:], *(p for n in lengths for p in correlated(n))]
            )
            self._answers.ask(long_runs(_LONG), may_time_out=True)

    def _ask_switches(self, rule: Rule) -> list[Answer]:
        pairs = switches(rule, self._length, self._answers.gap)
        return self._answers.ask(itertools.chain.from_iterable(pairs))

    def _ask_extremes(self, rule: Rule) -> None:
        self._answers.ask(probe for n in (*_SHORT_LENGTHS, self._length) for probe in extremes(rule, n))
        long = extremes(rule, _LONG) if isinstance(rule, Autoregressive) else []
        self._answers.ask([*long, *longest(rule)], may_time_out=True)

    def _against_all(self, candidate: Candidate) -> Likeness:
        contrary = tuple(each for each in self._answers.given if self._answers.contradicts(candidate, each))
        return Likeness(candidate, self._answers, contrary)

    def _share(self, likeness: Likeness) -> float:
        return 1 - len(self._against_all(likeness.candidate).contrary) / len(self._answers.given)

    def _multiples(self, rules: list[Rule]) -> Iterator[Likeness]:
        """Rules that the function is a constant times, or a formula in n times."""
        outputs = [SIGMA2, replace(STANDARD_ERROR, factor=lambda n: 1, words="σ"), TAU, ESS]
        for candidate in itertools.starmap(Candidate, itertools.product(rules, outputs)):
            if self._factor(candidate, self._first[:_SCREENED]) is None:
                continue
            self._ask_all()
            self._ask_switches(candidate.rule)
            self._ask_extremes(candidate.rule)
            lengths = dict.fromkeys(each.n for each in self._answers.given)
            groups = {n: [each for each in self._answers.given if each.n == n] for n in lengths}
            factors = [self._factor(candidate, group) for group in groups.values()]
            if all(factors) and len(self._answers.given) >= _FEWEST_ANSWERS:
                yield Likeness(
                    candidate, self._answers, scale=find_scale(list(filter(None, factors)), has_size=False)
                )

    def _factor(self, candidate: Candidate, group: list[Answer]) -> Factor | None:
        """What the rule's σ² is multiplied by in all these answers, which are for one length."""
        answers, output, n = self._answers, candidate.output, group[0].n
        ratios = (
            np.divide(output.sigma2(a.value, a.probe.data), answers.estimate(candidate, a)[0]) for a in group
        )
        ratio = statistics.median(0.0 if math.isnan(each) else float(each) for each in ratios)
        if not 1e-300 < ratio < 1e300:
            return None
        scaled = replace(candidate, output=replace(output, factor=lambda n: output.factor(n) / ratio))
        if not all(answers.agrees(scaled, each) for each in group):
            return None
        return Factor(n, 1, n, ratio if output.power > 0 else 1 / ratio, 3 * answers.precision + 1e-12)


def _parting(one: Candidate, other: Candidate, answers: Answers) -> list[Probe]:
    """A few series on which two candidates clearly differ. With none, they are taken for the same."""
    phis, lengths = (
        itertools.cycle([-0.99, 0.9, -0.6, 0.99, 0, 0.6, 0.3]),
        itertools.cycle([12, 15, 24, 61, 200]),
    )
    random = (autoregression(next(phis), noise(1, next(lengths), 100 + i)[0]) for i in range(_PARTING_SERIES))
    series = itertools.chain(
        random, (probe.data for probe in smooth(_PARTING_SERIES // 3, _SHORT_LENGTHS[0]))
    )
    clearly = 100 * (answers.tolerance + answers.precision)
    apart = (each for each in series if abs(np.divide(one(each), other(each)) - 1) > clearly)
    return [Probe("a series that parts two similar rules", each) for each in itertools.islice(apart, 6)]
