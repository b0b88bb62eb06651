"""What all rules share."""

import reprlib
from collections.abc import Collection
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from ..errors import BadParameter
from ..estimator import Estimator
from ..parameters import Real, has_symbols, real, size, spell, surely

MAX_CONSTANT = 10**6


class Package(NamedTuple):
    """A call that computes a rule.

    It `returns` "sigma2", "variance of the mean", "standard error", "tau" or "ess".
    """

    name: str
    call: str
    returns: str


@dataclass(frozen=True, repr=False)
class Rule(Estimator):
    """An estimator that keeps the data, and chooses its window from them as some package does.

    `title` names the method. `letter` is the usual symbol of what it chooses, which is a Result's `window`.
    """

    title: ClassVar[str]
    letter: ClassVar[str]

    is_quadratic = False
    _takes_words: ClassVar[bool] = True  # The notation reads quoted words among the arguments.

    @property
    def package(self) -> Package | None:
        """The call that gives this rule with these options, if there is one."""
        raise NotImplementedError

    def _options(self, **spellings: str) -> str:
        """The options that are not at their defaults, as further arguments in a package's own spelling."""
        changed = [
            (f.name, getattr(self, f.name)) for f in fields(self) if getattr(self, f.name) != f.default
        ]
        return "".join(
            f", {spellings[name]}={spell(float(value) if isinstance(value, Fraction) else value)}"
            for name, value in changed
        )


def word(name: str, value: Any, choices: Collection[str]) -> str:
    """One of `choices`, in any letter case."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise BadParameter(
            f"{name} must be one of {', '.join(map(repr, choices))}, not {reprlib.repr(value)}"
        )
    return value.lower()


def constant(name: str, value: Any, least: Real = Fraction(1, MAX_CONSTANT)) -> Real:
    """A tuning constant."""
    exact = real(name, value)
    if not (surely(exact >= least) and surely(exact <= MAX_CONSTANT)):
        raise BadParameter(f"{name} must be between {spell(least)} and {MAX_CONSTANT:,}, not {spell(exact)}")
    return exact


def count(name: str, value: Any, least: int) -> int:
    """A whole number. Rules have no exact moments, so a symbol is of no use."""
    if has_symbols(value):
        raise BadParameter(f"{name} must be a whole number of at least {least}, not {value}")
    return size(name, value, least)
