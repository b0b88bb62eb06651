"""The audit's use of printed formulas, and its checks of estimators that are only a formula or a matrix."""

import numpy as np
import pytest

from tavc import verify
from tavc.core import OBM, TooLarge, parse
from tavc.numeric.formulas import kernel, terms
from tavc.verify.stream_checks import printed

DIFFERENCES = "Formula(Sum((Y[i + 1] - Y[i])**2, (i, 1, n - 1))/(2*(n - 1)))"
UNCENTRED = "Formula(Sum(Y[i]*Y[i + h], (i, 1, n - h), (h, 0, 1))/n)"


@pytest.mark.parametrize(("least", "whose"), [(0, "matrix"), (100, "stream")])
def test_a_formula_that_is_misprinted(monkeypatch, least, whose):
    right = OBM.formula.fget
    monkeypatch.setattr(OBM, "formula", property(lambda e: right(OBM(e.m, unbiased=e.m < least))))
    printed._formula.cache_clear()
    (check,) = verify.streams([OBM(200)])
    printed._formula.cache_clear()
    assert not check.ok
    assert f"the {whose} gives" in check.evidence


@pytest.mark.parametrize(
    "text",
    [
        UNCENTRED,
        "OBM(n/4)",
        "Spectral(2.5, QUADRATIC_SPECTRAL)",
        "CvM(3, 1/(1 + t))",
        "Periodogram(3, 2 - t**3)",
    ],
)
def test_users_own_estimators_pass(text):
    (check,) = verify.streams([parse(text)])
    assert check.ok, check.evidence


def test_a_matrix_is_checked_at_its_n():
    (check,) = verify.streams([np.arange(900.0).reshape(30, 30)])
    assert check.ok, check.evidence
    assert "at n = 30" in check.evidence


def test_faults_in_running_a_formula(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(kernel, "NOT_INVARIANT", "Beware.")
        assert "warnings are" in verify.streams([parse(UNCENTRED)])[0].evidence
    right = terms.Windows.value
    monkeypatch.setattr(terms.Windows, "value", lambda w, x, work: right(w, x, work) * (1 + (len(x) > 500)))
    assert "sigma2 is" in verify.streams([parse(DIFFERENCES)])[0].evidence


def test_a_formula_that_is_too_long_for_a_matrix_is_refused():
    with pytest.raises(TooLarge, match="2,000"):
        verify.streams([parse("Formula(Sum((Y[i + 5000] - Y[i])**2, (i, 1, n - 5000)))")])
