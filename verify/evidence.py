"""The kinds of evidence for a claim. Each does its own comparing, and so earns its verdict.

| evidence                                | if it holds    | if not                 |
|-----------------------------------------|----------------|------------------------|
| `identity`, `inequality`: by algebra    | proved         | refuted, or undecided  |
| `cases`, `facts`: exactly, case by case | checked        | refuted                |
| `within`: to a stated error             | reproduced     | refuted                |
| `correction`: one fails, another holds  | corrected      | failed                 |
| `together`: several parts               | the weakest    | that of the first miss |
| `confirmed`: a proof, and a second look | as the proof   | that of the first miss |
| `limited`: holds here, and fails there  | as the first   | failed                 |
"""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from .identities.formula import always, formula
from .identities.outcome import Outcome

# From the strongest to the weakest. The other verdicts are "refuted", "undecided" and "failed".
VERDICTS = ("proved", "checked", "reproduced", "corrected")

_LONGEST_VALUE = 80


@dataclass(frozen=True)
class Evidence:
    """A verdict, and the sentences that say how it was reached. Build it with the functions below."""

    verdict: str
    text: str

    @property
    def holds(self) -> bool:
        return self.verdict in VERDICTS


def identity(printed: Any, derived: Any, where: Any = None, what: str = "") -> Evidence:
    """Two expressions or matrices are equal for all parameters: `verify.formula`.

    >>> m = sympy.Symbol("m", integer=True, positive=True)
    >>> identity(1 - 1 / m**2, (m - 1) * (m + 1) / m**2, what="The mean").verdict
    'proved'
    """
    return _by_algebra(formula(printed, derived, where, timeout=None), what)


def inequality(statement: Any, where: Any = None, what: str = "") -> Evidence:
    """A SymPy relation, such as `variance >= 0`, is true for all parameters."""
    return _by_algebra(always(statement, where=where, timeout=None), what)


def _verdict(outcome: Outcome) -> str:
    """A claim states its own range. So a proof that leaves out some of those sizes is none."""
    return "undecided" if outcome.is_partial else outcome.verdict


def _by_algebra(outcome: Outcome, what: str) -> Evidence:
    return Evidence(_verdict(outcome), f"{what}: {_continued(outcome.text)}" if what else outcome.text)


def cases(scope: str, rows: Iterable[tuple[str, Any, Any]]) -> Evidence:
    """Each row (case, printed, derived) is exactly equal. `scope` says which cases these are.

    Values are integers, Fractions, SymPy objects, text, None, or sequences of these. Floats are refused:
    they belong in `within`. The first row that differs ends the search, and is the counterexample.

    >>> cases("n = 1…3", ((f"n = {n}", n * n, n**n) for n in (1, 2, 3)))
    Evidence(verdict='refuted', text='At n = 3 it gives 9, where the true value is 27.')
    """
    count = 0
    for case, printed, derived in rows:
        count += 1
        difference = _difference(printed, derived)
        if difference is not None:
            return Evidence(difference.verdict, f"At {case}{difference.text}")
    return _counted("checked", "Exactly equal", count, scope)


def facts(scope: str, rows: Iterable[tuple[str, Any]]) -> Evidence:
    """Each row (case, truth) is true. This is for exact statements that are not equalities."""
    count = 0
    for case, truth in rows:
        count += 1
        if type(truth).__name__ not in ("bool", "BooleanTrue", "BooleanFalse"):
            raise TypeError(f"at {case}, {_short(truth)} is neither true nor false")
        if not truth:
            return Evidence("refuted", f"It is false at {case}.")
    return _counted("checked", "True", count, scope)


def within(scope: str, rows: Iterable[tuple[str, Any, Any, Any]]) -> Evidence:
    """Each row (case, printed, derived, error) differs by at most its error. `scope` says what the error is.

    >>> within("two decimals", [("π", 3.14, math.pi, 0.005)]).text
    'Within the error in 1 case: two decimals.'
    """
    count = 0
    for case, printed, derived, error in rows:
        count += 1
        if not 0 <= error < math.inf:
            raise ValueError(f"at {case}, the error allowed is {error}")
        if not abs(printed - derived) <= error:  # written so that NaN fails
            values = f"{float(printed):.6g}, where we find {float(derived):.6g} ± {float(error):.2g}"
            return Evidence("refuted", f"At {case} it gives {values}.")
    return _counted("reproduced", "Within the error", count, scope)


def together(*parts: Evidence) -> Evidence:
    """All the parts hold. The verdict is that of the weakest."""
    misses = [part for part in parts if not part.holds]
    if misses or not parts:
        return misses[0] if misses else Evidence("failed", "There is no evidence.")
    verdict = max((part.verdict for part in parts), key=VERDICTS.index)
    return Evidence(verdict, " ".join(dict.fromkeys(part.text for part in parts)))


def confirmed(proof: Evidence, *checks: Evidence) -> Evidence:
    """`proof` covers the whole statement. The `checks` hold our functions to it, and can only overturn it."""
    both = together(*checks, proof)  # a check that misses has a counterexample, so it speaks first
    if not both.holds:
        return both
    return Evidence(proof.verdict, f"{proof.text} Confirmed: {_continued(together(*checks).text)}")


def correction(given: Evidence, change: str, corrected: Evidence) -> Evidence:
    """The `given` version is refuted, and with the `change` (a sentence) it holds.

    The text goes into docs/errata.md, so keep it free of rounding noise, random figures and timings.
    """
    if given.verdict != "refuted":
        return Evidence("failed", f"The version given was not refuted. {given.text}")
    if not corrected.holds:
        return Evidence("failed", f"The correction does not hold. {corrected.text}")
    failure = f"It fails as given in the copy we checked. {given.text}"
    return Evidence("corrected", f"{failure} Correction: {_continued(change)} {corrected.text}")


def limited(inside: Evidence, beyond: str, outside: Evidence) -> Evidence:
    """A statement holds within its limits, and is refuted `beyond` them (a phrase, such as "for n ≤ k")."""
    if not inside.holds:
        return inside
    if outside.verdict != "refuted":
        return Evidence("failed", f"It should fail {beyond}, and was not refuted. {outside.text}")
    return Evidence(inside.verdict, f"{inside.text} It fails {beyond}: {_continued(outside.text)}")


def _difference(printed: Any, derived: Any) -> Evidence | None:
    """None if two exact values are equal. Otherwise the end of a sentence that says how they differ."""
    printed, derived = _listed(printed), _listed(derived)
    if _is_sequence(printed) and _is_sequence(derived) and len(printed) == len(derived):
        for position, pair in enumerate(zip(printed, derived, strict=True), 1):
            if (inner := _difference(*pair)) is not None:
                return Evidence(inner.verdict, f", entry {position}{inner.text}")
        return None
    for value in (printed, derived):
        inexact = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Rational)
        if inexact or (isinstance(value, sympy.Basic) and value.has(sympy.Float, sympy.nan, sympy.zoo)):
            raise TypeError(f"{_short(value)} is not an exact value")
    if printed == derived:
        return None
    if any(isinstance(value, sympy.Expr) and not value.is_Rational for value in (printed, derived)):
        outcome = formula(printed, derived, timeout=None)
        return (
            None
            if _verdict(outcome) == "proved"
            else Evidence(_verdict(outcome), f": {_continued(outcome.text)}")
        )
    return Evidence("refuted", f" it gives {_short(printed)}, where the true value is {_short(derived)}.")


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, sympy.MatrixBase) else value


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def _counted(verdict: str, finding: str, count: int, scope: str) -> Evidence:
    if count == 0:
        return Evidence("failed", f"No case was tried: {scope}.")
    return Evidence(verdict, f"{finding} in {count:,} case{'s' * (count != 1)}: {scope}.")


def _short(value: Any) -> str:
    text = f"[{', '.join(map(_short, value))}]" if _is_sequence(value) else str(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"


def _continued(sentence: str) -> str:
    """A sentence as it reads after a colon. Symbols and names such as "Eq 8" keep their capitals."""
    first = sentence.split(" ", 1)[0].rstrip(",:.")
    is_word = first.isalpha() and first.istitle() and len(first) > 1 and first not in ("Eq", "Step", "Figure")
    return sentence[0].lower() + sentence[1:] if is_word else sentence
