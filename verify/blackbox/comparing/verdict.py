"""The report of `check`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ....core import Estimator
from ...display import Block, Table, Toned
from ..calling.replies import Array
from ..naming.descriptions import listing
from ..naming.report import Identity, plain
from ..naming.report_figures import Pictured
from .target import Target

_LONGEST_SHOWN = 60


@dataclass(frozen=True)
class Counterexample:
    """On `data` the function should return `expected`. It returned `got`, which `outcome` words."""

    data: tuple[float, ...]
    expected: Fraction | float
    got: float
    outcome: str


@dataclass(frozen=True, repr=False, eq=False)
class Verdict(Pictured):
    """Whether a function computes an estimator. It is true in an `if` or an `assert` only if `ok`.

    Attributes:
        diagnosis: What is wrong, or on a pass what was compared.
        lengths: The lengths tried. The first that fails is the last.
        error: The greatest relative error among the `probes` series tried.
        counterexample: A failing input, as small as could be found.
        identity: What the function is instead, if it failed and gave answers.
    """

    ok: bool
    diagnosis: str
    target: Target
    lengths: tuple[int, ...]
    probes: int = 0
    error: float | None = None
    counterexample: Counterexample | None = None
    identity: Identity | None = None
    matrix: Array | None = None
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.ok

    @property
    def estimator(self) -> Estimator:
        return self.target.estimator

    def blocks(self) -> Iterator[Block]:
        heading = f"{'Passed' if self.ok else 'FAILED'}: {self.target} at n = {listing(self.lengths)}"
        yield Toned(heading, "good" if self.ok else "bad")
        yield self.diagnosis
        if example := self.counterexample:
            data = f"[{listing(example.data)}]"
            if len(example.data) > _LONGEST_SHOWN:
                data = f"[{listing(example.data[:8])}, …]: all {len(example.data)} are in counterexample.data"
            right = f"{float(example.expected):.12g}"
            if isinstance(example.expected, Fraction) and example.expected.denominator != 1:
                right = f"{example.expected} = {right}"
            elif math.isnan(example.expected):
                right = "none: the estimate is negative, and has no root"
            yield Table(["failing input", data], [["right value", right], ["the function", example.outcome]])
        yield from self.notes

    def drawn_weights(self) -> tuple[float, ...] | None:
        return self.identity.lag_weights if self.identity and self.matrices() is None else None

    def matrices(self) -> tuple[Array, Array, str] | None:
        from ....symbolic import float_form

        if self.matrix is None or self.target.ratio or not self.estimator.is_quadratic:
            return None
        n = len(self.matrix)
        name = str(self.target).removeprefix("the root of ")
        return self.matrix, float(self.target.scale(n)) * float_form(self.estimator, n), name

    def to_dict(self) -> dict[str, Any]:
        """The report, ready for JSON. Estimators and fractions are text."""
        example = self.counterexample
        names = ["ok", "diagnosis", "estimator", "lengths", "probes", "error", "notes"]
        return {name: plain(getattr(self, name)) for name in names} | {
            "counterexample": example and {name: plain(value) for name, value in vars(example).items()},
            "identity": self.identity and self.identity.to_dict(),
        }
