"""What the stream audit returns."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...core import Estimator
from ..display import Block, Report, Table, Toned

_LEGEND = (
    "Each comparison covers every field of the Result, with its standard error, effective sample size and "
    "interval, unless the evidence says otherwise. Warnings are compared by kind."
)


@dataclass(frozen=True)
class StreamCheck:
    estimator: Estimator
    ok: bool
    evidence: str


class StreamChecks(Report, tuple[StreamCheck, ...]):
    """A tuple of checks that prints as a table."""

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self)

    def blocks(self) -> Iterable[Block]:
        verdicts = {True: Toned("ok", "good"), False: Toned("FAILED", "bad")}
        rows = [(repr(check.estimator), verdicts[check.ok], Toned(check.evidence, "faint")) for check in self]
        yield Table(["stream", "verdict", "evidence"], rows, title="Our streams", unbroken=["verdict"])
        yield Toned(_LEGEND, "faint")
        yield ""
        failed = [repr(check.estimator) for check in self if not check.ok]
        summary = f"{len(self)} stream{'s' * (len(self) != 1)}: {len(self) - len(failed)} ok"
        if failed:
            yield Toned(f"{summary}, {len(failed)} FAILED ({', '.join(failed)}).", "bad")
        else:
            yield Toned(f"{summary}.", "good")
