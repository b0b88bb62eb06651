"""Every example in a docstring, the README or the manual runs, and prints what it shows."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [
    ".".join(["tavc", *file.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")
    for package in ("core", "symbolic", "numeric", "verify", "cli")
    for file in sorted((ROOT / package).rglob("*.py"))
    if ">>>" in file.read_text(encoding="utf-8")
]
PAGES = {file.name: file for file in [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]}


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=FLAGS)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if ">>>" in page.read_text("utf-8")])
def test_pages(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"(?m)^```.*$", "", PAGES[name].read_text("utf-8"))
    test = doctest.DocTestParser().get_doctest(text, {}, name, str(PAGES[name]), 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test).failed


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    page = PAGES[name]
    for file, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
