"""The audit of the papers' claims."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from . import papers
from .claim import Finding, one_audit
from .display import Block, Report, Table, Toned
from .evidence import VERDICTS


class Audit(Report, Sequence[Finding]):
    """A sequence of findings. It can also be indexed by id, as in `audit["yeh2000/eq11"]`."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self._findings = tuple(findings)

    def __len__(self) -> int:
        return len(self._findings)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return {finding.id: finding for finding in self._findings}[key]
        return Audit(self._findings[key]) if isinstance(key, slice) else self._findings[key]

    @property
    def ok(self) -> bool:
        """Whether every claim earned its recorded verdict."""
        return all(finding.ok for finding in self)

    def blocks(self) -> Iterator[Block]:
        columns = ["claim", "verdict", "statement and evidence"]
        for paper in dict.fromkeys(finding.paper for finding in self):
            rows = [row for finding in self if finding.paper == paper for row in _rows(finding)]
            yield Table(columns, rows, title=papers.citation(paper), unbroken=columns[:2])
            yield ""
        counts = Counter(finding.verdict for finding in self if finding.ok)
        tally = [f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict]]
        if failed := [finding.id for finding in self if not finding.ok]:
            tally.append(f"{len(failed)} FAILED ({', '.join(failed)})")
        summary = f"{len(self)} claim{'s' * (len(self) != 1)}: {', '.join(tally)}."
        yield Toned(summary, "good" if self.ok else "bad")


def _rows(finding: Finding) -> Iterator[list[object]]:
    if finding.ok:
        verdict = Toned(finding.verdict, "warning" if finding.verdict == "corrected" else "good")
        evidence = Toned(finding.evidence, "faint")
    else:
        verdict = Toned("FAILED", "bad")
        mismatch = f"The record says {finding.recorded}, and this run says {finding.verdict}."
        evidence = Toned(f"{mismatch} {finding.evidence}", "bad")
    yield [finding.id, verdict, finding.statement]
    yield ["", "", evidence]
    if finding.note:
        yield ["", "", Toned(f"Note: {finding.note}", "faint")]


def claims(paper: str | None = None, full: bool = False) -> Audit:
    """Test the claims of one paper, or of all. `full` runs the simulations at the papers' own sizes.

    Each finding has `.id`, `.paper`, `.statement`, `.verdict`, `.evidence` and `.ok`. The verdict is `proved`
    (for all parameters), `checked` (exactly, on stated cases), `reproduced` (within a stated error) or
    `corrected` (it fails as given, and a changed version holds). Any other verdict is a failure.

    >>> claims("chih2019")["chih2019/eq4"].verdict
    'corrected'
    """
    chosen = papers.names() if paper is None else [paper]
    with one_audit():
        return Audit(claim.judge(name, full) for name in chosen for claim in papers.claims_of(name))
