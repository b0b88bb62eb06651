"""Each kind of claim about the supplement of Alexopoulos et al. can fail."""

from fractions import Fraction
from itertools import product

import pytest
import sympy

from tavc import symbolic
from tavc.core import F0, G2, Area, CvM
from tavc.numeric import published
from tavc.symbolic import b, i, j, m
from tavc.verify import papers
from tavc.verify.papers.alexopoulos2007 import bridges, derivations, efficiency_table, examples


def judge(label):
    return {claim.label: claim for claim in papers.claims_of("alexopoulos2007")}[label].judge(
        "alexopoulos2007"
    )


def test_every_numbered_item_has_a_claim():
    labels = {claim.label.split("/")[0] for claim in papers.claims_of("alexopoulos2007")}
    counts = {"eq": 8, "example": 4, "fig": 3, "table": 2, "lemma": 1}
    assert {f"{kind}{number + 1}" for kind, count in counts.items() for number in range(count)} <= labels


def test_the_covariance_behind_eq6_is_the_inner_product_of_the_bridges():
    def bridge(start, first, size):
        places = range(-start, 3 * size - start)
        return [Fraction(0 <= t < size, size) - Fraction(0 <= t < first, first) for t in places]

    derived = bridges.covariance()
    for first, second, lag in product(range(1, 5), range(1, 5), range(7)):
        inner = sum(x * y for x, y in zip(bridge(0, first, 5), bridge(lag, second, 5), strict=True))
        assert derived.subs({i: first, j: second, bridges.k: lag, m: 5}) == inner


@pytest.mark.parametrize("wrong", [0, 5])
def test_a_changed_case_of_eq6_is_refuted(monkeypatch, wrong):
    changed = [
        (value + int(n == wrong) / m**3, condition) for n, (value, condition) in enumerate(bridges.CASES)
    ]
    monkeypatch.setattr(bridges, "CASES", changed)
    assert judge("eq6").verdict == "refuted"


@pytest.mark.parametrize("label", ["h", "eq2", "eq3", "eq4"])
def test_h_with_a_shifted_index_is_refuted(monkeypatch, label):
    right = derivations._h
    monkeypatch.setattr(derivations, "_h", lambda f, j, m: right(f, j + 1, m))
    assert judge(label).verdict == "refuted"


@pytest.mark.parametrize(
    ("label", "estimator", "error"),
    [
        ("table2/area-f0", Area(m, F0), 1 / b**9),
        ("example1", Area(m, F0), (m**2 - 1) / (m**2 * examples.N**2)),
        ("example4", CvM(m, G2), m / examples.N**2),
        ("example4", CvM(m, G2), b**2 / examples.N**2),
    ],
)
def test_an_error_just_above_the_terms_left_out_is_refuted(monkeypatch, label, estimator, error):
    wrong = symbolic.variance(estimator, b * m) + error
    monkeypatch.setattr(examples, "_variance", lambda _: wrong)
    assert judge(label).verdict == "refuted"


def test_only_terms_of_the_stated_order_are_left_out():
    kept = m**3 + b**2 + 1 / (m + 1)
    assert sympy.cancel(examples._leading(m**3 + b**2 + b * m**2 + 7 + b / m, 2)) == m**3 + b**2
    assert sympy.cancel(examples._leading(kept, -5) - kept) == 0


@pytest.mark.parametrize(
    ("label", "name"), [("fig1", "area_polynomial"), ("fig2", "area_cosine"), ("fig3", "cvm_polynomial")]
)
def test_a_figure_that_skips_an_observation_fails(monkeypatch, label, name):
    right = getattr(published, name)
    monkeypatch.setattr(published, name, lambda y, *rest, **options: right([*y[:-1], 0], *rest, **options))
    finding = judge(label)
    assert not finding.ok
    assert "raised" not in finding.evidence


@pytest.mark.parametrize(
    ("label", "entry", "misprint"),
    [
        ("eq1", "0.6744", "0.6754"),
        ("table1/arithmetic", "292777", "292787"),
        ("table1/arithmetic", "4.275", "4.276"),
        ("table1/bias", "-28.25", "-48.25"),
        ("table1/variance", "287271", "2872710"),
        ("table1/variance", "430984", "330984"),
    ],
)
def test_a_misprint_in_table_1_is_refuted(monkeypatch, label, entry, misprint):
    monkeypatch.setattr(
        efficiency_table, "PRINTED", {4000: efficiency_table.PRINTED[4000].replace(entry, misprint)}
    )
    monkeypatch.setattr(efficiency_table, "QUICK_REPLICATIONS", 100)
    assert judge(label).verdict == "refuted"
