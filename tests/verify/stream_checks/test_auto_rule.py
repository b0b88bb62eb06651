"""Faults in Auto's rule and warnings, which its second writing must catch.

They are planted in the uncompiled source, so Numba's cache never sees one.
"""

import pytest

from tavc import numeric, verify
from tavc.core import Auto
from tavc.numeric.auto import diagnosis, kernel, rule, wave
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
        *(
            (rule, name, 1.02 * getattr(rule, name), "sigma2")
            for name in [
                "_LEVEL",
                "_FIRST_LEVEL",
                "_MISFIT",
                "_COARSE_MISFIT",
                "_SHORTFALL",
                "_RISE",
                "_FALL",
            ]
        ),
        (rule, "_WAVE_NOISE", 15, "sigma2"),
        (wave, "_LEAST_SHARE", 1, "sigma2"),
        (diagnosis, "_HEAVINESS", 31, "sigma2"),
        (rule, "_LEAST_CELLS", 32, "sigma2"),
        (diagnosis, "drifts", lambda cells: False, "warnings"),
        (diagnosis, "idleness", lambda cells: 0, "warnings"),
        (diagnosis, "_UNDERSTATED", 2.9, "skewness"),
        (diagnosis, "_MOST_SKEWNESS", 0.5, "skewness"),
        (diagnosis, "_CAUSES", ("its correlation", "its rare events", ""), "warnings"),
        (diagnosis, "_MARGIN", None, "raised TypeError"),
    ],
)
def test_a_changed_rule_or_warning(monkeypatch, audited, module, name, value, found):
    monkeypatch.setattr(module, name, value)
    check = audited()
    assert not check.ok
    assert found in check.evidence
