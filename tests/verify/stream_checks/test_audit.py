"""Faults that the default audit must catch, each planted alone.

None is planted in compiled code, so Numba's cache never sees one.
"""

import dataclasses
from functools import cached_property

import numpy as np
import pytest

from tavc import numeric, verify
from tavc.core import (
    DBM,
    NBM,
    OBM,
    PARZEN,
    Area,
    Auto,
    BadParameter,
    Combination,
    CvM,
    Polynomial,
    Regenerative,
    SampleVariance,
    Spectral,
    TooLarge,
    examples,
)
from tavc.numeric import Result, shapes
from tavc.numeric.auto import kernel as auto_kernel
from tavc.numeric.kernels import filters, regenerative, segments, spectral
from tavc.numeric.streaming import ledger, streams
from tavc.verify.stream_checks import audit, references


@pytest.fixture
def failure(monkeypatch):
    """What `verify.streams()` says in the row of one example, which must fail."""

    def row(example):
        assert example in examples()
        monkeypatch.setattr(audit, "examples", lambda: [example])
        (check,) = verify.streams()
        assert not check.ok
        return check.evidence

    return row


@pytest.fixture
def without_prefixes(monkeypatch):
    """For a fault that the exact checks cannot see: they would only cost time."""
    monkeypatch.setattr(audit, "check_prefixes", lambda *_: "")
    monkeypatch.setattr(audit, "check_levels", lambda: "")
    monkeypatch.setattr(audit._Audit, "_in_exact_numbers", lambda *_: "")


def change_results(monkeypatch, change):
    right = streams.read_out

    def read_out(estimator, kernels, coefficients):
        result = right(estimator, kernels, coefficients)
        return dataclasses.replace(result, **change(result, kernels[0]))

    monkeypatch.setattr(streams, "read_out", read_out)


def test_a_mean_without_its_origin(monkeypatch, failure):
    change_results(monkeypatch, lambda result, kernel: {"mean": kernel.mean})
    assert "stream's mean is" in failure(SampleVariance())


@pytest.mark.parametrize("least", [0, 10**6])
@pytest.mark.parametrize("example", [NBM(3), DBM(2), Regenerative(), Auto()], ids=repr)
def test_doubled_degrees_of_freedom(monkeypatch, request, failure, example, least):
    if least or example == Auto():
        request.getfixturevalue("without_prefixes")
    right = Result.dof.func
    monkeypatch.setattr(Result, "dof", property(lambda result: right(result) * (1 + (result.n > least))))
    assert "stream's dof is" in failure(example)


@pytest.mark.parametrize(("kind", "feed"), [(list, "as a list"), (type(iter([])), "in mixed calls")])
def test_a_long_list_losing_a_piece(monkeypatch, failure, without_prefixes, kind, feed):
    right = ledger.pieces

    def pieces(chunk, *rest):
        return (piece for i, piece in enumerate(right(chunk, *rest)) if i != 1 or type(chunk) is not kind)

    monkeypatch.setattr(ledger, "pieces", pieces)
    assert f"{feed}: the stream's n is" in failure(SampleVariance())


@pytest.mark.parametrize(("degree", "level"), [(6, 6), (7, 7), (10, 10), (24, 3)])
@pytest.mark.parametrize("kind", [Area, CvM])
def test_wrong_filter_taps_at_one_degree(monkeypatch, failure, without_prefixes, kind, degree, level):
    right = filters._differences

    def differences(h, length):
        levels = right(h, length)
        return [
            2 * taps if (len(levels) - 1, k) == (degree, level) else taps for k, taps in enumerate(levels)
        ]

    monkeypatch.setattr(filters, "_differences", differences)
    example = next(e for e in kind.examples() if repr(e.weight).startswith("Polynomial"))
    assert "stream's sigma2 is" in failure(example)


@pytest.mark.parametrize("level", [4, 8, 14])
def test_autos_segment_lengths_in_doubles(monkeypatch, failure, without_prefixes, level):
    right = auto_kernel.MultiscaleKernel.__init__

    def init(kernel, estimator, arithmetic):
        right(kernel, estimator, arithmetic)
        if arithmetic.is_double:  # Too short for the pairs from below, which spill into the next level.
            kernel.plan.starts[level + 1 :] -= 2

    monkeypatch.setattr(auto_kernel.MultiscaleKernel, "__init__", init)
    assert "should be" in failure(Auto())


@pytest.mark.parametrize("example", [OBM(4), Spectral(3)], ids=repr)
def test_a_segments_carry_cut_to_512(monkeypatch, failure, without_prefixes, example):
    right = segments.Segmented.steps

    def block_by_block(kernel, stretches, finish):
        buffer, progress = kernel.state.buffer, kernel.state.progress
        for values, flags in stretches:
            for start in range(0, len(values), 256):
                stale, dropped = buffer[512 : progress.filled].copy(), int(progress.dropped)
                for step in right(kernel, [(values[start : start + 256], flags)]):
                    step()
                if progress.dropped != dropped:
                    buffer[512 : 512 + len(stale)] = stale

    def steps(kernel, stretches, finish=False):
        if finish or kernel.estimator.m <= 512:
            return right(kernel, stretches, finish)
        return [lambda: block_by_block(kernel, stretches, finish)]

    monkeypatch.setattr(segments.Segmented, "steps", steps)
    assert "stream's sigma2 is" in failure(example)
    assert not verify.streams([dataclasses.replace(example, m=1000)]).ok


def test_parzens_joint_wrong_from_8(monkeypatch, failure):
    def window_shape(window, m, arithmetic):
        shape = shapes.window_shape(window, m, arithmetic)
        if m < 8:
            return shape
        inner, outer = shape.pieces
        return shape._replace(
            pieces=[inner._replace(stop=inner.stop + 1), outer._replace(start=inner.stop + 1)]
        )

    monkeypatch.setattr(spectral, "window_shape", window_shape)
    assert failure(Spectral(7, PARZEN)).startswith("Spectral(8, PARZEN)")


CHANGES = {
    "estimator": lambda result: NBM(1),
    "n": lambda result: result.n + 1,
    "mean": lambda result: result.mean + 1e-7,
    "variance": lambda result: result.variance * (result.n - 1) / result.n,
    "sigma2": lambda result: result.sigma2 * (1 + 1e-9),
    "batch_size": lambda result: 2,
    "warnings": lambda result: ("Beware.",),
    "known_dof": lambda result: result.n,
    "scales": lambda result: ((1, result.variance),),
    "window": lambda result: 1,
    "skewness": lambda result: 1e-6,
    "mean_weight": lambda result: 1.0,
}
DERIVED = {
    "dof": lambda right: right + 1,
    "standard_error": lambda right: right * (1 + 1e-9),
    "effective_sample_size": lambda right: right + 1,
    "half_width": lambda right: right * (1 - 1e-6),  # as if the quantile were the normal one
    "interval": lambda right: right[::-1],
}


def test_every_part_of_a_result_has_a_fault_here():
    fields = {field.name for field in dataclasses.fields(Result)}
    assert fields | {name for name in dir(Result) if not name.startswith("_")} == {*CHANGES, *DERIVED}


@pytest.mark.parametrize("field", CHANGES)
def test_a_field_that_is_wrong_only_on_a_long_run(monkeypatch, without_prefixes, field):
    change_results(monkeypatch, lambda result, _: {field: CHANGES[field](result)} if result.n > 10**6 else {})
    (check,) = verify.streams([SampleVariance()])
    assert not check.ok
    assert field.removeprefix("known_") in check.evidence


@pytest.mark.parametrize("name", DERIVED)
def test_a_wrong_derived_value(monkeypatch, without_prefixes, name):
    right, change = getattr(Result, name), DERIVED[name]
    if isinstance(right, property | cached_property):
        wrong = property(lambda result: change((getattr(right, "fget", None) or right.func)(result)))
    else:
        wrong = lambda *arguments: change(right(*arguments))  # noqa: E731
    monkeypatch.setattr(Result, name, wrong)
    (check,) = verify.streams([SampleVariance()])
    assert not check.ok
    assert name in check.evidence


def test_cycles_that_begin_at_the_wrong_value(monkeypatch, failure):
    right = regenerative.RegenerativeKernel.__init__
    monkeypatch.setattr(
        regenerative.RegenerativeKernel, "__init__", lambda k, _, numbers: right(k, Regenerative(1), numbers)
    )
    assert "without flags" in failure(Regenerative())


def test_single_values_rounded_to_float32(monkeypatch, failure, without_prefixes):
    right = numeric.Stream.update
    monkeypatch.setattr(numeric.Stream, "update", lambda s, y, flag: right(s, float(np.float32(y)), flag))
    assert "in mixed calls" in failure(SampleVariance())


def test_a_tiny_weight_hides_no_fault(monkeypatch):
    change_results(
        monkeypatch, lambda result, _: {"sigma2": 2 * result.sigma2 if result.n > 999 else result.sigma2}
    )
    assert not verify.streams([Area(3, Polynomial([1e-9]))]).ok


def test_an_estimator_without_a_definition_is_not_ok(monkeypatch):
    monkeypatch.setattr(references, "definition", references.definition.dispatch(object))
    (check,) = verify.streams([OBM(4)])
    assert not check.ok
    assert "no definition of OBM" in check.evidence


def test_the_evidence_says_what_was_checked_at_a_users_size():
    (check,) = verify.streams([OBM(1000)])
    assert check.ok
    assert check.evidence.split("; ") == [
        "OBM(6) stands in for Y′QY exactly at n ≤ 36, also in mpf and float",
        "all of Q at n = 14",
        "Q against its formula at n = 36",
        "Fraction to 1e-10 at n = 6,000 (without dof and interval)",
        "its definition at n = 1000, 1001, 2000, 2001",
        "the stream against its formula at size 1,000 and n = 1,009,375",
        "its definition at n = 1,009,375 as an array, as a list and in mixed calls",
    ]


@pytest.mark.parametrize(
    "estimator",
    [OBM(200_000), DBM(2**20), Regenerative(None), Combination({OBM(20_000): 1, OBM(19_999): -1})],
    ids=repr,
)
def test_a_right_stream_passes_at_an_awkward_size(estimator):
    (check,) = verify.streams([estimator])
    assert check.ok, check.evidence


def test_degrees_of_freedom_that_would_take_long_are_said_to_be_unchecked(without_prefixes):
    (check,) = verify.streams([Combination({NBM(m): 1 for m in range(1, 10)})])
    assert check.ok
    assert check.evidence.endswith("(without dof and interval)")


@pytest.mark.parametrize(("estimator", "error"), [(NBM(10**9), TooLarge), ("OBM(4)", BadParameter)])
def test_a_bad_request_is_an_error_and_no_verdict(estimator, error):
    with pytest.raises(error):
        verify.streams([estimator])
