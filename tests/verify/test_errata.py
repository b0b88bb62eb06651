from pathlib import Path

import pytest

from tavc.verify import errata, papers
from tavc.verify.papers.compact_dpbm import algorithm


def test_the_page_is_current():
    written = (Path(__file__).parents[2] / "docs" / "errata.md").read_text(encoding="utf-8")
    assert errata.page() == written, "run: python -m tavc.verify.errata > docs/errata.md"


def test_no_page_is_written_from_a_correction_that_fails(monkeypatch):
    monkeypatch.setattr(papers, "names", lambda: ["compact-dpbm"])
    monkeypatch.setattr(algorithm, "SLIPS", ())
    with pytest.raises(RuntimeError, match=r"step2\.2\.2"):
        errata.page()
