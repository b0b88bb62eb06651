"""A verdict on a formula, as a sentence and, in a notebook, as mathematics."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy

from ..display import Block, Math, Report, Tone, Toned

_TONES: dict[str, Tone] = {"proved": "good", "agrees": "good", "refuted": "bad", "undecided": "warning"}
_EQUALS = {"proved": "=", "agrees": r"\approx", "refuted": r"\not\equiv", "undecided": r"\overset{?}{=}"}
_ORDERS = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "!=": r"\neq"}
_LONGEST_NUMBER_BITS = 200
_LONGEST_LATEX = 4_000


@dataclass(frozen=True, repr=False)
class Outcome(Report):
    """`verdict` is "proved", "agrees", "refuted" or "undecided".

    Only a refutation has a `counterexample`, and the `values` of the two sides there. `valid_for` is the
    condition under which the sides were shown equal, beyond their symbols' assumptions, or else None.
    `claim` is what was asked: a side, an operator such as "==", and the other side.
    A proof `is_partial` if it leaves out some sizes at which the estimator is defined.
    """

    verdict: str
    text: str
    counterexample: dict[Any, Any] | None = None
    valid_for: Any = field(default=None, compare=False)
    values: tuple[Any, Any] | None = field(default=None, compare=False)
    claim: tuple[Any, str, Any] | None = field(default=None, compare=False)
    is_partial: bool = field(default=False, compare=False)

    @property
    def ok(self) -> bool:
        """True for a proof, or for agreement in all the digits of a rounded number."""
        return self.verdict in ("proved", "agrees")

    def __bool__(self) -> bool:
        return self.ok

    def blocks(self) -> Iterator[Block]:
        yield Toned(f"{self.verdict.capitalize()}. {self.text}", _TONES[self.verdict])
        if self.claim is not None:
            yield Math(self._latex)

    def _repr_latex_(self) -> str | None:
        latex = self._latex()
        return latex and rf"$\displaystyle \textbf{{{self.verdict.capitalize()}:}}\quad {latex}$"

    def _latex(self) -> str | None:
        if self.claim is None:
            return None
        left, operator, right = self.claim
        sign = _EQUALS[self.verdict] if operator == "==" else _ORDERS[operator]
        if operator != "==" and not self.ok:
            mark = "?" if self.verdict == "undecided" else r"\times"
            sign = rf"\overset{{{mark}}}{{{sign}}}"
        latex = f"{_typeset(left)} {sign} {_typeset(right)}"
        if self.ok and self.valid_for not in (None, True):
            latex += rf" \qquad \text{{for }} {sympy.latex(self.valid_for)}"
        if self.counterexample and self.values:
            point = r",\ ".join(f"{_typeset(s)} = {_typeset(v)}" for s, v in self.counterexample.items())
            latex += rf" \qquad \text{{at }} {point}: \quad " + r" \text{ against } ".join(
                map(_typeset, self.values)
            )
        return latex if len(latex) <= _LONGEST_LATEX else None


def spelled(point: dict[Any, Any]) -> str:
    return ", ".join(f"{symbol} = {shown(value)}" for symbol, value in point.items())


def shown(value: Any) -> str:
    """A value exactly, unless that is too long to read."""
    return str(value) if _is_short(value) else f"about {value.evalf(15)}"


def _is_short(value: Any) -> bool:
    bits = sum(abs(number.p).bit_length() + number.q.bit_length() for number in value.atoms(sympy.Rational))
    return bits <= _LONGEST_NUMBER_BITS


def _typeset(value: Any) -> str:
    long = {
        x: sympy.Symbol(rf"{sympy.latex(x.evalf(15))}\ldots")
        for x in value.atoms(sympy.Rational)
        if not _is_short(x)
    }
    return sympy.latex(value.xreplace(long), symbol_names={symbol: symbol.name for symbol in long.values()})
