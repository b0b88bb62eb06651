"""A moment stands for its true value at every size, and not for its formula."""

import pytest
import sympy
from sympy import Eq, Rational

from tavc import symbolic, verify
from tavc.core import NBM, OBM, Area, Stationary
from tavc.symbolic import b, k, m, n, p
from tavc.symbolic.ranges import regions
from tavc.symbolic.ranges.recipes import Recipe, Use
from tavc.verify.identities.formula import always

LONG_RUN = 9 - 8 / n


@pytest.fixture
def spread():
    return symbolic.variance_of_mean(Stationary([3, 2, 1]), n)


@pytest.fixture(scope="module")
def area():
    return symbolic.variance(Area(m), b * m)


def test_a_formula_for_long_runs_is_refuted_and_told_where_it_holds(spread):
    outcome = verify.formula(LONG_RUN, spread)
    assert str(outcome) == "Refuted. At n = 1 it gives 1, where the true value is 3. It does hold for n >= 2."
    assert (outcome.ok, outcome.counterexample, outcome.valid_for) == (False, {n: 1}, n >= 2)
    assert verify.formula(LONG_RUN, spread, where=n >= 2).verdict == "proved"
    assert verify.formula(sympy.Max(LONG_RUN, 3), spread).valid_for is sympy.true


@pytest.mark.parametrize(
    "sides",
    [
        lambda v: (v, LONG_RUN),
        lambda v: (9 * n - 8, sympy.expand(n * v)),
        lambda v: (0, v - LONG_RUN),
        lambda v: ([1, LONG_RUN], [1, v]),
        lambda v: (sympy.Matrix([[n, LONG_RUN]]), sympy.Matrix([[n, v]])),
        lambda v: (sympy.log(LONG_RUN), sympy.log(v)),
        lambda v: (9 - 8 / sympy.Symbol("n"), v),
    ],
    ids=["first", "product", "difference", "list", "matrix", "function", "namesake"],
)
def test_a_moment_is_known_wherever_it_stands(spread, sides):
    outcome = verify.formula(*sides(spread))
    assert (outcome.verdict, set(outcome.counterexample.values())) == ("refuted", {1})


def test_a_true_formula_outside_the_range_is_proved(area):
    assert verify.formula(2 * (1 - 1 / m**2) ** 2, area, where=Eq(b, 1) & (m >= 2)).verdict == "proved"
    assert verify.formula(2, symbolic.limit(b * area), where=Eq(b, 1)).verdict == "proved"
    assert verify.formula(2 / (b + k - 1), symbolic.variance(NBM(m), b * m + p), where=Eq(p, k * m)).ok


def test_a_bare_proof_covers_every_size_at_which_the_estimator_is_defined():
    outcome = verify.formula(2 / (b - 1), symbolic.variance(NBM(m), b * m))
    assert str(outcome) == "Proved. Equal for all positive integer b with b >= 2."
    both = verify.formula(symbolic.mse(OBM(m), n), symbolic.variance(OBM(m), n))
    assert (both.verdict, both.valid_for) == ("proved", n >= m + 1)
    assert "defined nowhere" in verify.formula(1, symbolic.variance(NBM(m), b * m), where=Eq(b, 1)).text


def test_a_claim_with_no_value_in_one_region_is_proved_for_the_others(area):
    outcome = verify.formula((24 * b - 31) / (35 * (b - 1) ** 2), symbolic.limit(area))
    assert (outcome.verdict, outcome.valid_for) == ("proved", b >= 2)
    assert "b >= 2" in outcome.text
    assert "may fail" in outcome.text


def test_sizes_with_no_closed_form_are_left_out_of_a_proof_and_tried_one_by_one(monkeypatch):
    monkeypatch.setattr(regions, "_MAX_REGIONS", 0)
    cases, value = symbolic.variance(Area(m), m), symbolic.variance(Area(m), b * m)
    usual = value.func(*value.args)
    outcome = verify.formula(sympy.Piecewise((usual, b >= 2), (cases.func(*cases.args), True)), value)
    assert (outcome.verdict, outcome.valid_for) == ("proved", (b >= 2) & (m >= 2))
    assert "could not be derived" in outcome.text
    assert verify.formula(usual, value).counterexample[b] == 1
    assert verify.formula(Rational(3969, 2048), value, where=Eq(b, 1) & Eq(m, 8)).verdict == "proved"


def test_a_counterexample_that_the_exact_value_does_not_confirm_refutes_nothing(spread, monkeypatch):
    monkeypatch.setattr(Use, "anew", lambda _: Recipe(sympy.S.One, {}))
    outcome = verify.formula(LONG_RUN, spread)
    assert (outcome.verdict, outcome.counterexample) == ("undecided", None)


def test_plain_symbols_in_sizes_are_whole_numbers():
    size, count = sympy.symbols("M B")
    value = symbolic.variance(NBM(size), count * size)
    assert verify.formula(2 / (count - 1), value).valid_for == (count >= 2)
    assert verify.formula(2 / count, value).counterexample == {count: 2}


def test_a_sum_over_a_size_takes_each_term_from_its_own_region(spread):
    total = sympy.Sum(spread.subs(n, k), (k, 1, 3))
    assert verify.formula(3 + 5 + Rational(19, 3), total).verdict == "proved"


def test_a_claim_about_large_batches_meets_the_regions_in_which_they_can_grow(area):
    claim = 2 + sympy.O(1 / m, (m, sympy.oo))
    assert verify.formula(claim, area, where=Eq(b, 1)).verdict == "proved"
    assert verify.formula(claim, area).verdict == "refuted"


def test_plain_expressions_only_differ():
    assert "true value" not in verify.formula(n, n + 1).text


def test_inequalities(spread):
    assert always(spread >= 3).verdict == "proved"
    assert always(sympy.Le(spread, LONG_RUN + 1 / n, evaluate=False)).counterexample == {n: 1}
