"""A proof about a procedure fails by itself, with no case to help it, when a line of the source is changed."""

import itertools
import random

import pytest
import sympy

from tavc.numeric import published
from tavc.symbolic import m, n
from tavc.verify.induction import rewriting
from tavc.verify.induction.sums import P, Y, _Total, is_zero, normal, summed
from tavc.verify.induction.trial import by_running
from tavc.verify.papers.chih2019 import _invariant as chih
from tavc.verify.papers.chih2019 import codewords
from tavc.verify.papers.compact_dpbm import _invariant as compact
from tavc.verify.papers.damerdji1997 import _cycles, _runs
from tavc.verify.papers.yeh2000 import _invariant as yeh


def proof_of(run, name):
    return lambda: run(getattr(published, name)).proof


PROOFS = {
    "sum_1": proof_of(_runs.of_mean, "sum_1"),
    "var_1": proof_of(_runs.of_squares, "var_1"),
    "var_2": proof_of(_runs.of_squares, "var_2"),
    "nbm": proof_of(_runs.of_batch_means, "nbm_textbook"),
    "obm": proof_of(_runs.of_overlapping, "obm_one_pass"),
    "obm_two_pass": proof_of(_runs.of_overlapping, "obm_two_pass"),
    "spectral": proof_of(_runs.of_spectral, "spectral_two_pass"),
    "partial_sum": proof_of(_runs.of_partial_sum, "partial_sum_one_pass"),
    "cycles": proof_of(_cycles.of_cycles, "regenerative_one_pass"),
    "yeh": yeh.induction,
    "chih": chih.induction,
    "codewords": codewords.induction,
    "vector_a": compact.of_vector_a,
    "step6": lambda: compact.of_step("B"),
    "collapse": compact.of_collapse,
}

FAULTS = [
    ("sum_1", "return total / q", "return total"),
    ("sum_1", "return total / q", "return total / q if q < 10**9 else total"),
    ("sum_1", "return total / q", "return total / q if q != 77777 else total"),
    ("sum_1", "q + 1, total + value", "q + 1, total + value if q < 10**9 else total"),
    ("sum_1", "q + 1, total + value", "q + 1, total + value if value < 10**9 else total"),
    ("sum_1", "total + value\n", "total + value\n        break\n"),
    ("sum_1", "return total / q", "return total * (q - 5) / (q - 5) / q"),
    ("sum_1", "return total / q", "return total / max(q, 1)"),
    ("var_1", "stored[i] = value", "stored[i - 1] = value"),
    ("var_1", "for d in deviations", "for d in deviations[1:]"),
    ("var_2", "(i - 1) * y * z", "i * y * z"),
    ("var_2", "enumerate(values, 2)", "enumerate(values, 1)"),
    ("var_2", "1, mean - mean", "1, mean"),
    ("nbm", "i % m == m - 1", "i % m == 0"),
    ("nbm", "if i % m else value", "if i % m else value + 1"),
    ("nbm", "/ (k - 1)", "/ k"),
    ("obm", "window.append(value)", "window.append(psi)"),
    ("obm", "r - (m - 2)", "r - (m - 1)"),
    ("obm", "read(data, m + 1)", "read(data, m + 2)"),
    ("obm_two_pass", "range(n - m)", "range(n - m - 1)"),
    ("obm_two_pass", "range(n - m)", "range(n - m + 1)"),
    ("spectral", "range(n - q)", "range(n - m)"),
    ("partial_sum", "maxlen=m", "maxlen=m + 1"),
    ("cycles", "if begins and self.n", "if begins"),
    ("cycles", "- 2 * alpha * s12", "- alpha * s12"),
    ("yeh", "self.c < 2 * k", "self.c <= 2 * k"),
    ("yeh", "range(1, k + 1)", "range(1, k)"),
    ("yeh", "A[2 * i - 1] + A[2 * i]", "A[i] + A[2 * i]"),
    ("chih", "if self._corrected", "if not self._corrected"),
    ("chih", "(j - 1) // 2", "j // 2"),
    ("chih", "== 2 * self.g and", "== 2 * self.g or"),
    ("codewords", "2 ** (k - 1)", "2**k"),
    ("codewords", "1 - j % 2", "j % 2"),
    ("vector_a", "self.held = 0", "self.held = 1"),
    ("step6", "self.last * cell", "self.first * cell"),
    ("collapse", "2 * self.products", "self.products"),
    ("collapse", '"products" in self._mended', '"other" in self._mended'),
    ("collapse", "m + half", "m"),
]


@pytest.mark.parametrize("name", PROOFS)
def test_the_source_as_it_stands_is_proved(name):
    assert PROOFS[name]().verdict == "proved"


@pytest.mark.parametrize(("name", "right", "wrong"), FAULTS)
def test_a_changed_line_is_not_proved(monkeypatch, name, right, wrong):
    source, changed = rewriting.source, []

    def faulty(function):
        changed.append(right in source(function))
        return source(function).replace(right, wrong)

    monkeypatch.setattr(rewriting, "source", faulty)
    assert PROOFS[name]().verdict == "undecided"
    assert any(changed)


def test_nothing_is_proved_without_a_goal_or_from_a_contradiction():
    assert by_running("nothing", lambda trial: None).verdict == "failed"
    assert not by_running(
        "anything", lambda trial: (trial.assume(n < m, m < n), trial.equal(n, m, "n"))
    ).holds


def written_out(expression):
    """Each sum term by term, outermost first. One that runs backward is negative."""
    if isinstance(expression, _Total):
        term, index, first, after = expression.args
        places = range(min(first, after), max(first, after))
        return sympy.sign(after - first) * sum(
            written_out(term.xreplace({index: sympy.S(t)})) for t in places
        )
    if isinstance(expression, P):
        return sympy.S(random.Random(int(expression.args[0])).randint(-99, 99))
    return expression.func(*map(written_out, expression.args)) if expression.args else expression


SUMS = [
    summed(lambda t: Y(t) * Y(t + 2) * t, 3, n + 1),
    summed(lambda t: (P(m * t + m) - P(m * t - 1)) ** 2 + t**2, 0, n - 2),
    summed(lambda t: Y(n - t) / (t + 1), 0, m),
    summed(lambda q: (m - q) * summed(lambda t: (Y(t) - P(n)) * Y(t + q), 1, n - q), 1, m),
    summed(lambda j: summed(lambda t: Y(t + 1), j - 1, j + m) ** 2 * 2**j, 2, n),
]


@pytest.mark.parametrize("total", SUMS, ids=range(len(SUMS)))
def test_the_normal_form_of_a_sum_has_its_value(total):
    for length, size in itertools.product((1, 2, 5), (1, 3)):
        sizes = {n: sympy.S(length), m: sympy.S(size)}
        assert written_out(normal(total).xreplace(sizes)) == written_out(total.xreplace(sizes))


def test_sums_are_equal_only_over_the_same_terms():
    squares = summed(lambda t: Y(t) ** 2, 1, n)
    assert is_zero(squares - summed(lambda t: Y(t + 1) ** 2, 0, n - 1))
    assert not is_zero(squares - summed(lambda t: Y(t) ** 2, 0, n - 1))
