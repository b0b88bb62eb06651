"""Each kind of claim about Damerdji et al. can fail, and the figures in its notes are right."""

from fractions import Fraction

import numpy as np
import pytest

from tavc import symbolic
from tavc.core import BARTLETT
from tavc.numeric import published
from tavc.verify import cost, papers
from tavc.verify.papers.damerdji1997 import batch_means, rounding, spectral

X = [1, 3, 2, 6, 4, 8, 5, 3]


def judge(label):
    return {claim.label: claim for claim in papers.claims_of("damerdji1997")}[label].judge("damerdji1997")


def test_every_equation_that_states_something_has_a_claim():
    labels = {claim.label for claim in papers.claims_of("damerdji1997")}
    # Eq 2, 3 and 13 define what sum.1, var.1 and Eq 12 compute.
    assert {f"eq{number}" for number in range(1, 20) if number not in (2, 3, 13)} <= labels


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("var_2", "var.2"),
        ("nbm_one_pass", "nbm-one-pass"),
        ("obm_one_pass", "obm-one-pass"),
        ("obm_textbook", "obm-textbook"),
        ("spectral_two_pass", "spectral-two-pass"),
        ("partial_sum_two_pass", "partial-sum/obm"),
        ("spectral_fft", "zero-padding"),
        ("regenerative_two_pass", "eq18"),
    ],
)
def test_a_wrong_divisor_is_refuted(monkeypatch, name, label):
    right = getattr(published, name)
    monkeypatch.setattr(published, name, lambda *given, **options: right(*given, **options) * 999 / 1000)
    assert judge(label).verdict == "refuted"


@pytest.mark.parametrize(
    ("module", "step", "label"),
    [
        (batch_means, "obm_step", "eq10"),
        (batch_means, "obm_step", "eq11"),
        (spectral, "partial_sum_step", "partial-sum/recursion"),
    ],
)
def test_a_recursion_with_one_batch_too_many_is_refuted(monkeypatch, module, step, label):
    right = getattr(module, step)
    monkeypatch.setattr(
        module, step, lambda first, second, count, *rest: right(first, second, count + 1, *rest)
    )
    assert judge(label).verdict == "refuted"


@pytest.mark.parametrize(
    "change", [lambda values: (value + 0 for value in values), list], ids=["a flop more", "stores the data"]
)
def test_a_dearer_procedure_is_refuted(monkeypatch, change):
    right = published.obm_one_pass
    monkeypatch.setattr(published, "obm_one_pass", lambda values, m: right(change(values), m))
    assert judge("cost/obm-one-pass").verdict == "refuted"


def test_the_fejer_kernel_belongs_to_bartletts_window_alone(monkeypatch):
    monkeypatch.setitem(spectral.WINDOWS, BARTLETT, lambda q, m: 1 - abs(q) / (2 * m))
    assert judge("fejer").verdict == "refuted"


def test_a_batch_size_a_tenth_too_large_is_refuted(monkeypatch):
    right = symbolic.bias_constant
    monkeypatch.setattr(symbolic, "bias_constant", lambda family: right(family) * Fraction(115, 100))
    assert judge("batch-size").verdict == "refuted"


def test_only_what_fails_as_printed_is_called_corrected():
    corrected = {claim.label for claim in papers.claims_of("damerdji1997") if claim.recorded == "corrected"}
    assert corrected == {
        "cycle-length",
        "point-estimator",
        "regenerative-one-pass",
        "cost/partial-sum",
        "cost/regenerative-two-pass",
    }


def test_a_correction_fails_if_nothing_needed_correcting(monkeypatch):
    right = published.regenerative_one_pass
    monkeypatch.setattr(
        published, "regenerative_one_pass", lambda y, flags=None, **_: right(y, flags=flags, corrected=True)
    )
    assert judge("regenerative-one-pass").verdict == "failed"


def test_the_single_precision_sum_stops_at_a_power_of_two():
    assert rounding._averages(np.float32)[0] == 2**34 / 10**8


def test_the_figures_in_the_notes():
    raised = [x + 100 for x in X]
    assert round(float(published.obm_textbook(raised, 2)), 1) == -2966.4
    assert published.obm_two_pass(raised, 2) == 5
    assert published.spectral_fft(X, 3) == Fraction(13, 2)
    constant = {"data": [3] * 7, "flags": [1, 0, 1, 0, 0, 1, 0]}
    assert published.regenerative_two_pass(**constant, corrected=True) == 0
    assert published.regenerative_two_pass(**constant) != 0


@pytest.mark.parametrize(
    ("label", "count"), [("cost/partial-sum", "6mn"), ("cost/regenerative-two-pass", "2n + 7ℓ")]
)
def test_a_cost_is_stated_as_the_paper_prints_it(label, count):
    finding = judge(label)
    assert count in finding.statement and finding.verdict == "corrected"


def test_the_expanded_sums_take_six_flops_for_each_k():
    def raw_sums(values):
        total = linear = square = 0
        for k, value in enumerate(values, 1):
            total = total + value
            mean = total / k
            term = 0.5 * mean
            linear, square = linear + term, square + term * mean
        return square

    assert cost(raw_sums, range(10)).flops == 60
