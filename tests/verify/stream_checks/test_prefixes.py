"""Planted faults show that each part of the check can fail. That every stream passes is tested through the command."""

import pytest

from tavc import core, numeric, verify
from tavc.numeric.kernels import overlapping


def test_the_full_check_recovers_the_matrix_at_every_prefix():
    checks = verify.streams([core.CompactDPBM(1)], full=True)
    assert checks.ok
    assert "each n" in str(checks)


def failure(estimator):
    (check,) = verify.streams([estimator])
    assert not check.ok
    return check.evidence


def test_a_wrong_divisor_fails(monkeypatch):
    right = overlapping.batch_means_value
    monkeypatch.setattr(overlapping, "batch_means_value", lambda k, *rest: right(k, *rest) * (k.n - 1) / k.n)
    assert "at n = 5" in failure(core.OBM(4))


@pytest.mark.parametrize(
    "wrong", [core.BatchMeans(4, 3), core.BatchMeans(3, 2), core.BatchMeans(5, 2)], ids=repr
)
def test_an_off_by_one_fails(monkeypatch, wrong):
    right = numeric.stream
    monkeypatch.setattr(numeric, "stream", lambda _, number: right(wrong, number))
    assert "should be" in failure(core.BatchMeans(4, 2))


@pytest.mark.parametrize(
    ("fault", "found"),
    [
        (
            lambda k, value: value + (abs(k.mean) > 2) if k.arithmetic.name == "Fraction" else value,
            "in Fraction",
        ),
        (lambda k, value: value * 2 if 5 * k.variance < 1 and k.n == 14 else value, "on e1 + e2"),
        (lambda k, value: value * (1 + value**0 / 10**45) if k.arithmetic.name == "mpf" else value, "in mpf"),
        (lambda k, value: value * (1 + 1e-9) if k.arithmetic.is_double else value, "in float"),
        (
            lambda k, value: value * (1 + 1e-9) if k.arithmetic.is_double and k.n > 256 else value,
            "as an array",
        ),
        (lambda k, value: float(value), "left its number type"),
    ],
)
def test_each_part_of_the_check_can_fail_alone(monkeypatch, fault, found):
    right = overlapping.batch_means_value
    monkeypatch.setattr(overlapping, "batch_means_value", lambda k, *rest: fault(k, right(k, *rest)))
    assert found in failure(core.OBM(2))
