import math
from fractions import Fraction

import pytest
import sympy

from tavc import symbolic, verify
from tavc.core import Stationary, TooLarge
from tavc.verify.claim import claim
from tavc.verify.evidence import (
    Evidence,
    cases,
    confirmed,
    correction,
    facts,
    identity,
    inequality,
    limited,
    together,
    within,
)
from tavc.verify.identities import region_by_region

m = sympy.Symbol("m", integer=True, positive=True)
u = sympy.Symbol("u", positive=True)

PROVED = identity(m * (m + 1), m**2 + m)
CHECKED = cases("one", [("here", 1, Fraction(1))])
REPRODUCED = within("a tenth", [("here", 1.0, 1.05, 0.1)])
REFUTED = identity(m, m**2)
UNDECIDED = identity(sympy.atan(u) + sympy.atan(1 / u), sympy.pi / 2)

VERDICTS = {
    "proved": [PROVED, inequality(m**2 >= m), together(PROVED, PROVED), limited(PROVED, "there", REFUTED)],
    "checked": [
        CHECKED,
        facts("one", [("here", True)]),
        together(PROVED, CHECKED),
        cases("spellings", [("here", (1 + sympy.sqrt(2)) ** 2, 3 + 2 * sympy.sqrt(2))]),
    ],
    "reproduced": [REPRODUCED, together(REPRODUCED, PROVED, CHECKED)],
    "corrected": [correction(REFUTED, "Square it.", PROVED)],
    "refuted": [
        REFUTED,
        inequality(m**2 > m),
        cases("two", [("here", 1, 1), ("there", 1, 1 + Fraction(1, 10**50))]),
        cases("lengths", [("here", [1, 2], [1, 2, 3])]),
        cases("matrices", [("here", sympy.eye(2), sympy.ones(2))]),
        facts("two", [("here", True), ("there", False)]),
        within("a hundredth", [("here", 1.0, 1.05, 0.01)]),
        within("not a number", [("here", 1.0, math.nan, 0.01)]),
        together(PROVED, REFUTED),
        limited(REFUTED, "there", REFUTED),
    ],
    "undecided": [UNDECIDED, together(UNDECIDED, PROVED)],
    "failed": [
        cases("none", []),
        facts("none", []),
        within("none", []),
        together(),
        correction(PROVED, "Nothing was wrong.", PROVED),
        correction(UNDECIDED, "Nothing was shown.", PROVED),
        correction(REFUTED, "It is still wrong.", REFUTED),
        limited(PROVED, "there", CHECKED),
    ],
}


@pytest.mark.parametrize("verdict", VERDICTS)
def test_evidence_earns_its_verdict(verdict):
    assert [evidence.verdict for evidence in VERDICTS[verdict]] == [verdict] * len(VERDICTS[verdict])


def test_a_correction_shows_both_halves_and_blames_the_copy():
    text = correction(REFUTED, "Square it.", PROVED).text
    assert "the copy we checked" in text and REFUTED.text in text and PROVED.text in text


@pytest.mark.parametrize(
    "gather",
    [
        lambda: 1 / 0,
        lambda: True,
        lambda: cases("floats", [("here", 0.5, 0.5)]),
        lambda: cases("no value", [("here", sympy.nan, sympy.nan)]),
        lambda: facts("not a truth", [("here", m > 1)]),
        lambda: within("no bound", [("here", 1, 2, math.inf)]),
    ],
)
def test_a_claim_that_raises_is_a_failure(gather):
    finding = claim("eq1", "A statement.", "checked")(gather).judge("paper")
    assert (finding.verdict, finding.ok) == ("failed", False)
    assert finding.evidence.startswith("The check raised")


def test_the_record_does_not_set_the_verdict():
    finding = claim("eq1", "A statement.", "proved")(lambda: CHECKED).judge("paper")
    assert (finding.verdict, finding.recorded, finding.ok) == ("checked", "proved", False)
    with pytest.raises(ValueError, match="recorded verdict"):
        claim("eq1", "A statement.", "failed")


def test_a_claim_can_ask_whether_the_audit_is_full():
    asks = claim("eq1", "A statement.")(lambda full: PROVED if full else CHECKED)
    assert [asks.judge("paper", full).verdict for full in (False, True)] == ["checked", "proved"]


def test_a_confirmation_overturns_a_proof_and_never_weakens_it():
    proof, unproved = Evidence("proved", "Equal."), Evidence("undecided", "No proof.")
    agrees, differs = cases("one", [("n = 1", 1, 1)]), cases("one", [("n = 1", 1, 2)])
    assert confirmed(proof, agrees).verdict == "proved"
    assert confirmed(proof, agrees, differs).verdict == confirmed(unproved, differs).verdict == "refuted"
    assert confirmed(unproved, agrees).verdict == "undecided"


def test_an_identity_must_hold_at_every_size_that_it_does_not_leave_out():
    derived = symbolic.variance_of_mean(Stationary([3, 2, 1]), symbolic.n)
    assert identity(9 - 8 / symbolic.n, derived).verdict == "refuted"
    assert identity(9 - 8 / symbolic.n, derived, symbolic.n >= 2).verdict == "proved"


def test_a_proof_for_some_of_the_sizes_is_no_proof_of_a_claim(monkeypatch):
    derived = symbolic.variance_of_mean(Stationary([3, 2, 1]), symbolic.n)
    pieces = region_by_region.Comparison._pieces

    def only_the_first(comparison):
        yield next(pieces(comparison))
        raise TooLarge("no more")

    monkeypatch.setattr(region_by_region.Comparison, "_pieces", only_the_first)
    monkeypatch.setattr(region_by_region.Comparison, "_try_points", lambda _: None)
    assert verify.formula(9 - 8 / symbolic.n, derived).verdict == "proved"
    assert identity(9 - 8 / symbolic.n, derived).verdict == "undecided"
