"""A match in words."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ..calling.probes import noise
from .families import Member
from .kernels import spelled
from .matching import Match
from .samples import Named

_MOST_NAMES = 3
_MEANINGS: dict[tuple[int | None, bool], str] = {
    (-1, False): "a variance of the mean",
    (-1, True): "a standard error of the mean",
    (0, False): "an estimate of σ²",
    (0, True): "an estimate of σ",
    (1, False): "a variance of the sum",
    (1, True): "a standard deviation of the sum",
}


def conventions(match: Match) -> tuple[str, ...]:
    """Those that were seen. How leftovers are treated is not, if no length had any."""
    forms = {match.n: match.form, **({} if match.unexplained else match.elsewhere)}
    had_leftovers = any(n % member.size for n, form in forms.items() if form for member, _ in form.terms)
    family = match.form.lead.family
    return family.conventions + (family.leftovers if had_leftovers else ())


def name(match: Match, is_root: bool) -> str:
    """Such as "Bartlett spectral estimator, m = 4, divided by n − 1: a variance of the mean"."""
    scale, lead = match.scale, match.form.lead
    if scale.is_settled:
        factor = scale.words
        meaning = _MEANINGS.get((scale.power_of_n(lead.batches(match.n)[0]), is_root))
    else:
        factor, meaning = "" if scale.value == 1 else f"times {number(scale.value)}", None
    root = "under a square root" if is_root else ""
    fallback = f"or its term with {lead.parameters} alone where that is not positive" * match.form.falls_back
    parts = [lead.family.title, parameters(match.form), *conventions(match), fallback, factor, root]
    ending = (
        f", at n = {match.n} but not at every n" if match.unexplained else f": {meaning}" if meaning else ""
    )
    return ", ".join(filter(None, parts)) + ending


def parameters(form: Named) -> str:
    if len(form.terms) == 1:
        return form.lead.parameters
    (large, share), (small, rest) = form.terms
    kind = "a lugsail combination" if rest < 0 else "a combination"
    sign = "−" if rest < 0 else "+"
    return f"{kind}, {number(share)} × ({large.parameters}) {sign} {number(abs(rest))} × ({small.parameters})"


def notes(match: Match) -> list[str]:
    lead, said = match.form.lead, []
    if not lead.family.is_exact:
        said.append(
            f"No tavc estimator has these conventions. It is a variant of {match.form.relative(match.n)!r}."
        )
    if lead.family.lag_terms and len(match.form.terms) == 1:
        said.append(_bandwidth(lead))
    if 2 * lead.batches(match.n)[0] > match.n and not (match.is_steady and match.elsewhere):
        said.append(
            "m is more than half of n. A larger m, cut short by the data, can look the same: raise n."
        )
    if match.changes:
        listed = "; ".join(f"{parameters(form)} at n = {n}" for n, form in match.changes.items())
        said.append(f"The parameters change with n: {listed}.")
    if match.unexplained:
        said.append(f"The name holds at n = {match.n}, but not at n = {listing(match.unexplained)}.")
    elif not match.elsewhere:
        said.append(
            f"The function answered at n = {match.n} only, so the name and scale are for that length."
        )
    elif not match.scale.is_settled:
        listed = ", ".join(f"{factor.value:.6g} at n = {factor.n}" for factor in match.factors)
        said.append(f"No formula in n was settled for the scale, which is {listed}.")
    return said


def _bandwidth(member: Member) -> str:
    m, kernel = member.size, member.family.kernel
    share = f"q/({spelled(m)})" if "/" in spelled(m) else f"q/{spelled(m)}"
    if kernel and not kernel.is_bounded:
        return f"Every lag q has a weight, the window's at {share}. Packages call m the bandwidth."
    if m == int(m):
        return f"m = {m} means lags up to {m - 1}, which some packages call the bandwidth."
    return (
        f"Lag q has the window's weight at {share}, up to lag {int(m)}. Some packages call m the "
        f"bandwidth, and some m − 1 = {spelled(m - 1)}."
    )


def other_names(match: Match, matches: Iterable[Match], is_root: bool) -> tuple[str, ...]:
    """The less known names of the same form, which hold wherever its own does."""
    names = {match.form.lead.family.title: ""}
    data = noise(3, match.n, seed=16)
    for other in matches:
        family = other.form.lead.family
        if (
            other.estimator
            and not family.has_shift  # of which the other batch means are only cases
            and (other.unexplained, list(other.changes)) == (match.unexplained, list(match.changes))
            and np.allclose(other(data), match(data), rtol=1e-9, atol=0)
        ):
            names.setdefault(family.title, name(other, is_root).partition(":")[0])
    return tuple(filter(None, names.values()))[:_MOST_NAMES]


def number(value: Fraction | float) -> str:
    """A short fraction as it is, and any other number as a decimal."""
    is_short = isinstance(value, Fraction) and len(str(value)) <= 20 and value.denominator % 10**6 != 0
    return str(value) if is_short else f"{float(value):.12g}"


def listing(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
