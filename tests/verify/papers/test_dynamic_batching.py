import functools
import re
from fractions import Fraction

import numpy as np
import pytest

from tavc import verify
from tavc.core import AR1, EAR1
from tavc.numeric.published import compact_dpbm
from tavc.verify import papers
from tavc.verify.claim import one_audit
from tavc.verify.papers import _expansion
from tavc.verify.papers.chih2019 import codewords
from tavc.verify.papers.compact_dpbm import estimator
from tavc.verify.papers.yeh2000 import algorithm, coefficients, limits, study, variances

audit = functools.cache(verify.claims)
CLOSED_FORMS = {}

EQUATIONS = {"yeh2000": range(1, 19), "chih2019": range(1, 11), "compact-dpbm": (1, 4, 5, 6, 7, 8)}
CORRECTED = {
    "yeh2000": {"eq11", "eq12", "result4.1"},
    "chih2019": {"eq4", "conclusion"},
    "compact-dpbm": {"step2.2.2", "sec1/mse"},
}


@pytest.mark.parametrize("paper", EQUATIONS)
def test_every_claim_earns_its_recorded_verdict(paper):
    assert [f"{finding.id}: {finding.evidence}" for finding in audit(paper) if not finding.ok] == []
    assert {f"{paper}/eq{number}" for number in EQUATIONS[paper]} <= {finding.id for finding in audit(paper)}
    corrected = {finding.id for finding in audit(paper) if finding.verdict == "corrected"}
    assert corrected == {f"{paper}/{label}" for label in CORRECTED[paper]}


def test_the_counterexample_to_eq_11():
    assert "it gives 3/686, where the true value is 1/168" in audit("yeh2000")["yeh2000/eq11"].evidence


def test_an_audit_is_a_sequence_that_prints():
    findings = audit("chih2019")
    assert findings.ok and findings[1].id == "chih2019/eq1" and len(findings[:2]) == 2
    assert all(finding.id in str(findings) and finding.id in findings._repr_html_() for finding in findings)


# For each fault: the claim that must notice, where it is planted, and what the true value is turned into.
FAULTS = [
    ("yeh2000/eq4", coefficients, "nonoverlapping", lambda true: lambda: true() * (1 + Fraction(1, 10**30))),
    ("yeh2000/eq4", coefficients, "SAME_BATCH", lambda true: true & (coefficients.j < coefficients.LAST)),
    ("yeh2000/eq5", algorithm, "batch_size", lambda true: lambda n, k: true(n + 1, k)),
    ("yeh2000/eq11", coefficients, "truncated", lambda true: lambda level: true(2 * level)),
    ("yeh2000/eq12", coefficients, "r", lambda true: coefficients.p / coefficients.w),
    ("yeh2000/eq13", variances, "truncated_variance", lambda true: lambda *a: true(*a[:-1], a[-1] + 1)),
    ("yeh2000/eq14", limits, "_approximation", lambda true: lambda *a: true(*a) * Fraction(11, 10)),
    ("yeh2000/eq16", limits, "bound", lambda true: lambda b: true(b + 1)),
    ("yeh2000/table1", algorithm, "TABLE_1", lambda true: {(3, 5): true[3, 4]}),
    ("yeh2000/fig11", study, "LAST_WIN", lambda true: dict.fromkeys(true, 80)),
    ("yeh2000/sec5.2", study, "LAST_WIN", lambda true: dict.fromkeys(true, 18)),
    (
        "chih2019/eq1",
        _expansion,
        "printed",
        lambda true: lambda v, s, weighted, n: true(v, s, weighted / 2, n),
    ),
    ("chih2019/property1", codewords, "place_in_index", lambda true: lambda i, k: true(i, k + 1)),
    ("chih2019/property2", codewords, "place_in_shift", lambda true: lambda i: true(i + 1)),
    ("chih2019/theorem1", codewords, "codeword", lambda true: lambda j, k: true(j, k)[::-1]),
    ("compact-dpbm/eq7", estimator, "SHIFTS", lambda true: true | {"C": 3, "D": 1}),
    ("compact-dpbm/step2.2.2", compact_dpbm.Sums, "about", lambda true: lambda s, c, m: true(s, c + 1, m)),
]


@pytest.mark.parametrize(
    ("name", "owner", "attribute", "change"), FAULTS, ids=[f"{f[0]}-{f[2]}" for f in FAULTS]
)
def test_a_planted_fault_is_noticed(monkeypatch, name, owner, attribute, change):
    paper, label = name.split("/")
    (claim,) = (claim for claim in papers.claims_of(paper) if claim.label == label)
    monkeypatch.setattr(owner, attribute, change(getattr(owner, attribute)))
    finding = claim.judge(paper)
    assert not finding.ok
    assert re.search(" gives |the two differ", finding.evidence)  # a counterexample, and not merely an error


@pytest.mark.parametrize("process", [AR1(0.85), EAR1(0.85)], ids=repr)
@pytest.mark.parametrize("row", [(2, 2), (10, 18)])
def test_the_study_agrees_with_dense_matrices(process, row):
    (b, m, p), n, phi = algorithm.TABLE_1[row], algorithm.TABLE_1_N, 0.85
    times = np.arange(n)
    covariance = phi ** abs(times[:, None] - times)
    target = covariance.sum() / n
    fourth = np.where(times == 0, 6, 6 * (1 - phi**4)) * isinstance(process, EAR1)
    means = (times // m == np.arange(b + 1)[:, None]) / np.array([m] * b + [p])[:, None]
    for w in study.WEIGHTS:
        if w is None:
            rows = (means[:b] - means[:b].mean(axis=0)) * np.sqrt(m / (b - 1))
        else:
            weights = np.array([1] * b + [(p / m) ** float(w)])
            divisor = b * (b - 1 + weights[-1] * m / p + p / m)
            rows = (means - 1 / n) * np.sqrt(n * weights / divisor)[:, None]
        inner = rows @ covariance @ rows.T
        variance = 2 * (inner**2).sum() + fourth @ ((rows @ np.tril(covariance)) ** 2).sum(axis=0) ** 2
        expected = (variance + (np.trace(inner) - target) ** 2) / target**2
        with one_audit(CLOSED_FORMS):
            found = study.relative_mse(process, row, w)
        assert float(found) == pytest.approx(expected, rel=1e-10)
