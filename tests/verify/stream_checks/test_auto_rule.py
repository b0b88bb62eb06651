"""Faults in Auto's rule and warnings, which its second writing must catch.

They are planted in the uncompiled source, so Numba's cache never sees one.
"""

import pytest

from tavc import numeric, verify
from tavc.core import Auto
from tavc.numeric.auto import diagnosis, kernel, rule
from tavc.numeric.auto.reading import read_run
from tavc.verify.stream_checks import audit


@pytest.fixture
def audited(monkeypatch):
    numeric.estimate([1.0, 2.0, 4.0])
    monkeypatch.setattr(kernel, "read_run", read_run.source)
    monkeypatch.setattr(audit, "check_prefixes", lambda *_: "")
    monkeypatch.setattr(audit, "check_levels", lambda: "")
    monkeypatch.setattr(audit, "check_compiled_levels", lambda _: "")
    monkeypatch.setattr(audit._Audit, "_in_exact_numbers", lambda *_: "")
    monkeypatch.setattr(audit._Audit, "_in_production", lambda *_: "")
    return lambda: verify.streams([Auto()])[0]


def test_the_uncompiled_rule_passes(audited):
    assert audited().ok


@pytest.mark.parametrize(
    ("module", "name", "value", "found"),
    [
        (rule, "_FALL", 0.13, "sigma2"),
        (rule, "_LEAST_CELLS", 32, "sigma2"),
        (diagnosis, "drifts", lambda cells: False, "warnings"),
        (diagnosis, "idleness", lambda cells: 0, "warnings"),
        (diagnosis, "skewness", lambda cells: 0, "skewness"),
        (diagnosis, "_MARGIN", None, "raised TypeError"),
    ],
)
def test_a_changed_rule_or_warning(monkeypatch, audited, module, name, value, found):
    monkeypatch.setattr(module, name, value)
    check = audited()
    assert not check.ok
    assert found in check.evidence
