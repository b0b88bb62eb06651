"""A rule that was found, or nearly found, as a report."""

import math
from dataclasses import replace

from .....core import Andrews, Autoregressive, Lugsail, NeweyWest, Rule, Sokal, Stan, Wolff
from ..kernels import spelled
from ..report import Identity
from .search import Likeness

_RANKS = (
    "It is not about the mean, and is the same for any increasing function of the data. In ArviZ and "
    'posterior, that of the mean is ess(x, method="mean") and ess_mean(x).'
)


def named(likeness: Likeness, n: int) -> Identity:
    """The report on a function that gave all the answers of a rule."""
    candidate, answers = likeness.candidate, likeness.answers
    rule, output = candidate.rule, candidate.output
    what = f"{rule.title[0].upper()}{rule.title[1:]}{_constant(rule)}"
    digits = min(15, int(-math.log10(answers.precision + 1e-16)))
    notes = [_evidence(likeness), *_how(rule)]
    if digits < 11:
        notes.append(f"Its values have about {digits} good digits, and the finding holds to those.")
    lengths = tuple(sorted({answer.n for answer in answers.given}))
    found = Identity(
        n, "", False, is_root=output.degree == 1, lengths=lengths, digits=digits, notes=tuple(notes)
    )
    if likeness.is_name:
        description = f"{what}: {output.words}"
        return replace(
            found, description=description, rule=rule, output=output.name, conventions=(output.words,)
        )
    found = replace(found, nearest=rule)
    if candidate.is_on_ranks:
        description = f"The bulk effective sample size: {rule.title}, on the normal scores of the ranks"
        description = (
            description
            if output.name == "ess"
            else f"{what} on the normal scores of the ranks: {output.words}"
        )
        return replace(found, description=description, notes=(_RANKS, *notes))
    if scale := likeness.scale:
        factor = (
            scale.words if scale.is_settled else f"times {float(scale.value):.6g} at n = {answers.given[0].n}"
        )
        words = f"σ², {factor}, under a square root" if found.is_root else f"{output.words}, {factor}"
        scale_here = scale.at(n, 1, n) if scale.is_settled else None
        return replace(
            found, description=f"A multiple of {rule!r}, {rule.title}: {words}", nearest_scale=scale_here
        )
    rivals = " or ".join(repr(each.rule) for each in (candidate, *likeness.rivals))
    return replace(found, description=f"One of {rivals}: it gives no number on the series that part them.")


def with_relative(report: Identity, likeness: Likeness) -> Identity:
    """The report on a function with no name, and where it departs from the rule that it is most like."""
    candidate, count = likeness.candidate, len(likeness.answers.given)
    answer = likeness.contrary[0]
    note = (
        f"It is a relative of {candidate.rule!r}, {candidate.rule.title}, and gives that rule's value of "
        f"{candidate.output.words} on {count - len(likeness.contrary)} of {count} series. But on "
        f"{answer.probe.kind}, of length {answer.n}, it returned {answer.value:.12g} where the rule gives "
        f"{candidate(answer.probe.data):.12g}."
    )
    if (longest := max(each.n for each in likeness.contrary)) < 50:
        note += f" They differ only on series of up to {longest} values."
    return replace(report, nearest=report.nearest or candidate.rule, notes=(note, *report.notes))


def is_lag_window(rule: Rule) -> bool:
    """Whether, once it has chosen, it is a weighted sum of the run's autocovariances."""
    if isinstance(rule, Lugsail):
        return rule.method in ("bartlett", "tukey")
    if isinstance(rule, Andrews | NeweyWest):
        return not rule.prewhiten
    return not isinstance(rule, Stan | Autoregressive)


def _constant(rule: Rule) -> str:
    if isinstance(rule, Sokal):
        return f", c = {spelled(rule.c)}"
    if isinstance(rule, Wolff):
        return f", S = {spelled(rule.s)}"
    if isinstance(rule, Andrews | NeweyWest):
        return f", with{'' if rule.prewhiten else 'out'} prewhitening"
    return ""


def _how(rule: Rule) -> list[str]:
    if isinstance(rule, Lugsail) and isinstance(rule.size, int):
        terms = f"2 × (m = {rule.size}) − 1 × (m = {int(rule.size / rule.r)})"
        return [f"It is {terms}, or the first term alone where that is not positive."]
    return []


def _evidence(likeness: Likeness) -> str:
    answers = likeness.answers
    lengths = [answer.n for answer in answers.given]
    span = f"{min(lengths)} to {max(lengths):,}" if min(lengths) < max(lengths) else f"{lengths[0]}"
    text = f"It agrees on all {len(lengths)} series of {span} values that it answered."
    if not answers.refused:
        return text
    reply = str(answers.refused[0]).rstrip(".")
    return f"{text} On {len(answers.refused)} more it gave no number: on the first it {reply}."
