"""The whole audit on one screen."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from .audit import Audit
from .claim import Finding
from .display import Block, Report, Table, Toned
from .evidence import VERDICTS
from .stream_checks import StreamChecks

_LINE = 110


@dataclass(frozen=True, repr=False)
class Overview(Report):
    """Counts and corrections, or with `details` every claim and stream. Failures always show in full."""

    audit: Audit
    streams: StreamChecks
    details: bool = False

    @property
    def ok(self) -> bool:
        return self.audit.ok and self.streams.ok

    def blocks(self) -> Iterator[Block]:
        for part in self._everything() if self.details else self._summary():
            yield from part
            yield ""
        yield self._verdict()

    def _everything(self) -> list[list[Block]]:
        return [list(report.blocks()) for report in (self.audit, self.streams) if report]

    def _summary(self) -> list[list[Block]]:
        failed_claims = Audit(finding for finding in self.audit if not finding.ok)
        failed_streams = StreamChecks(check for check in self.streams if not check.ok)
        # Each report ends with a blank line and its own tally, which the last line replaces.
        failures = [list(report.blocks())[:-2] for report in (failed_claims, failed_streams) if report]
        held = len(self.streams) - len(failed_streams)
        streams = f"Streams: {held} of {len(self.streams)} agree with their references. --details shows all evidence."
        parts: list[list[Block]] = [[self._counts()], self._corrections(), [streams], *failures]
        return [part for part in parts if part]

    def _counts(self) -> Table:
        kinds = [*VERDICTS, *([] if self.audit.ok else ["FAILED"])]
        counts = Counter((f.paper, f.verdict if f.ok else "FAILED") for f in self.audit)
        papers = Counter(finding.paper for finding in self.audit)
        rows = [[paper, total, *(counts[paper, kind] for kind in kinds)] for paper, total in papers.items()]
        return Table(["paper", "claims", *kinds], rows, right=["claims", *kinds])

    def _corrections(self) -> list[Block]:
        corrected = [finding for finding in self.audit if finding.ok and finding.verdict == "corrected"]
        width = max((len(finding.id) for finding in corrected), default=0) + 2
        lines = [
            f.id.ljust(width) + textwrap.shorten(_change(f), _LINE - width, placeholder=" …")
            for f in corrected
        ]
        return [Toned("These fail as printed, and hold once corrected:", "warning"), *lines] if lines else []

    def _verdict(self) -> Toned:
        failed = [finding.id for finding in self.audit if not finding.ok]
        failed += [repr(check.estimator) for check in self.streams if not check.ok]
        if failed:
            return Toned(f"FAILED: {', '.join(failed)}.", "bad")
        streams = f", and all {len(self.streams)} streams agree" if self.streams else ""
        return Toned(f"All is well: all {len(self.audit)} claims earn their verdicts{streams}.", "good")


def _change(finding: Finding) -> str:
    """The sentence of the evidence that states the correction."""
    found = re.search(r"Correction: (.*?\.)(?: |$)", finding.evidence)
    return found[1] if found else finding.statement
