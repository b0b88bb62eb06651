"""What holds for every estimator."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tavc import core

KEEPERS = (core.Periodogram, core.Rule, core.Formula)  # of the data

few = settings(max_examples=6)
cuts = st.lists(st.integers(0, 900), max_size=6).map(sorted)


@st.composite
def runs(draw):
    """On a grid, so that adding 1e9 is exact."""
    noise = np.random.default_rng(draw(st.integers(0, 999))).normal(size=draw(st.integers(30, 900)))
    return np.round(draw(st.sampled_from([noise, noise.cumsum()])) * 2**20) / 2**20


@few
@given(data=runs(), cuts=cuts)
def test_chunking_and_asking_change_nothing(each, data, cuts):
    stream = each.stream()
    for index, chunk in enumerate(np.split(data, cuts)):
        if index % 2:
            for value in chunk.tolist():
                each.update(stream, value)
        else:
            each.extend(stream, chunk)
        if stream.n >= 30:
            stream.result()
    assert stream.result() == each.result(data)


@few
@given(data=runs(), shift=st.sampled_from([1e9, -1e9, 100.0]))
def test_shifting_changes_nothing(each, data, shift):
    plain, shifted = each.result(data), each.result(data + shift)
    assert shifted.sigma2 == plain.sigma2
    assert shifted.mean == pytest.approx(data.mean() + shift, rel=1e-15)


@few
@given(data=runs(), power=st.sampled_from([-300, 300]))
def test_scaling_squares(each, data, power):
    plain = each.result(data)
    assert each.result(data * 2.0**power).sigma2 == plain.sigma2 * 4.0**power
    assert each.result(data * -3).sigma2 == pytest.approx(9 * plain.sigma2, rel=1e-10)


@few
@given(data=runs(), cut=st.integers(0, 900))
def test_a_pickled_stream_resumes(each, data, cut):
    resumed = pickle.loads(pickle.dumps(each.extend(each.stream(), data[:cut])))
    assert each.extend(resumed, data[cut:]).result() == each.result(data)


def test_memory_stays_flat(each):
    data = np.random.default_rng(0).normal(size=100_000)
    stream = each.extend(each.stream(), data[:160])
    early = len(pickle.dumps(stream))
    growth = len(pickle.dumps(each.extend(stream, data[160:]))) - early
    assert growth > 700_000 if isinstance(each.estimator, KEEPERS) else abs(growth) < 64


@pytest.mark.parametrize("value", [0.1, -1e300, 5e-324])
def test_constant_data_give_exactly_zero_and_a_warning(each, value):
    result = each.result([value] * 1000)
    assert (result.sigma2, result.mean, result.interval()) == (0, value, (value, value))
    assert "constant" in result.warnings[0]


def test_every_container_gives_the_result_of_its_doubles(kind):
    whole = np.random.default_rng(0).integers(0, 100, size=600)
    singles = np.random.default_rng(0).normal(size=600).astype(np.float32)
    frozen = whole.astype(float)
    frozen.flags.writeable = False
    containers = [
        whole,
        whole.astype(np.uint8),
        whole.astype(">f8"),
        whole.astype(np.longdouble),
        whole > 50,
        singles,
        np.repeat(singles.astype(float), 2)[::-2],
        frozen,
        whole.tolist(),
        tuple(map(Fraction, whole.tolist())),
        np.ma.masked_array(whole, mask=False),
        pd.Series(whole, index=whole),
        pd.Series(whole, dtype="Int64"),
    ]
    for data in containers:
        assert kind.result(data) == kind.result(np.array([float(value) for value in data]))
    assert kind.result((value for value in singles), count=600) == kind.result(singles.astype(float))


def test_the_mean_and_variance_are_those_of_all_observations(kind):
    data = np.random.default_rng(0).normal(5, size=1003)
    result = kind.result(data)
    assert (result.n, result.estimator) == (1003, kind.estimator)
    assert (result.mean, result.variance) == pytest.approx((data.mean(), data.var(ddof=1)), rel=1e-14)
