from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest

from tavc import core, numeric
from tavc.core import BadData, BadParameter, NotEnoughData, NotExact, TooLarge, parse

GOOD = np.random.default_rng(0).normal(size=300)
BAD_VALUES = {
    "NaN": float("nan"),
    "infinite": -np.inf,
    "text": "1.5",
    "None": None,
    "complex": 1 + 0j,
    "masked": np.ma.masked,
    "a sequence": [1.0],
    "not a real number": pd.NA,
}


@pytest.mark.parametrize(("cause", "bad"), BAD_VALUES.items(), ids=BAD_VALUES)
def test_a_bad_value_is_named_and_nothing_is_lost(kind, cause, bad):
    stream = kind.extend(kind.stream(), GOOD)
    with pytest.raises(BadData, match=f"position 299 of this chunk .*599.* is {cause}"):
        kind.extend(stream, [*GOOD[1:].tolist(), bad])
    with pytest.raises(BadData, match=f"position 300.* is {cause}"):
        kind.update(stream, bad)
    assert kind.extend(stream, GOOD).result() == kind.result(np.tile(GOOD, 2))


@pytest.mark.parametrize("position", [0, 70_000, 99_999])
@pytest.mark.parametrize("container", [np.asarray, iter], ids=["array", "generator"])
def test_a_long_chunk_is_undone(kind, container, position):
    stream = kind.extend(kind.stream(), GOOD)
    chunk = np.ones(100_000)
    chunk[position] = np.nan
    with pytest.raises(BadData, match=f"position {position} "):
        kind.extend(stream, container(chunk), count=len(chunk))
    assert kind.extend(stream, GOOD).result() == kind.result(np.tile(GOOD, 2))


def test_a_generator_that_fails_adds_nothing():
    def failing():
        yield from range(200_000)
        raise KeyError

    stream = numeric.stream(core.OBM(3))
    with pytest.raises(KeyError):
        stream.extend(failing())
    assert stream.n == 0


@pytest.mark.parametrize("number", [float, Fraction, mpmath.mpf])
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (np.ones((4, 2)), "2-D"),
        (pd.DataFrame({"a": [1, 2, 3], "b": 0}), "2-D"),
        ([[1, 2], [3, 4]], "position 0.*1-D"),
        (np.ma.masked_array([1.0, 2, 3], mask=[0, 1, 0]), "position 1.*masked"),
        (np.array([1, 2, 3j]), "position 2.*complex"),
        (np.array(["1", "2"]), "position 0.*text"),
        (np.array([1, 2], dtype="timedelta64[s]"), "position 0.*not a real"),
        (pd.Series([1, None, 3], dtype="Int64"), "position 1"),
        ([1, float("nan"), "a"], "position 1.*NaN"),
        ([1, Decimal("sNaN")], "position 1.*NaN"),
        ([1, mpmath.inf], "position 1.*infinite"),
        ("1234", "sequence of numbers"),
        ({1: 2, 3: 4}, "sequence of numbers"),
        ({1, 2, 3}, "sequence of numbers"),
        (3.0, "sequence of numbers"),
    ],
)
def test_bad_containers(data, cause, number):
    with pytest.raises(BadData, match=cause):
        numeric.estimate(data, core.NBM(1), number)


def test_an_integer_past_the_doubles():
    with pytest.raises(BadData, match=r"position 1.*too large"):
        numeric.estimate([1, 10**400], core.NBM(1))


def test_too_few_observations_say_how_many_are_needed(each):
    fewest = each.estimator.fewest
    for n in (0, fewest - 1):
        with pytest.raises(NotEnoughData, match=f"at least {fewest} observations, and has {n}") as error:
            each.result(GOOD[:n])
        assert error.value.needed == fewest


def test_a_collapse_can_leave_too_few_batches():
    with pytest.raises(NotEnoughData, match="needs 4 observations"):
        numeric.estimate([1, 2, 4], core.DBM(1, w=None))


def test_regenerative_needs_two_cycles():
    with pytest.raises(NotEnoughData, match="2 complete cycles, and has 1"):
        numeric.estimate([0, 1, 2, 0, 5], core.Regenerative())


@pytest.mark.parametrize(
    ("scale", "cause"), [(1e160, "overflow"), (4e307, "overflow"), (1e-170, "underflow")]
)
def test_out_of_range_is_an_error(kind, scale, cause):
    with pytest.raises(BadData, match=cause):
        kind.result(GOOD * scale)


@pytest.mark.parametrize(
    "text",
    [
        "PartialBatch(3, 0.5)",
        "DBM(2, sqrt(2))",
        "Area(4, Cosine(1))",
        "Spectral(4, TUKEY_HANNING)",
        "CvM(4, Polynomial([pi]))",
    ],
)
def test_fractions_refuse_what_is_irrational(text):
    with pytest.raises(NotExact, match=r"irrational.*mpmath"):
        numeric.stream(parse(text), Fraction)


def test_bad_arguments():
    with pytest.raises(BadParameter, match="until m is a number"):
        numeric.stream(parse("OBM(m)"))
    with pytest.raises(BadParameter, match=r"core\.parse"):
        numeric.stream("OBM(4)")
    with pytest.raises(BadParameter, match="number must be"):
        numeric.stream(core.OBM(4), int)
    with pytest.raises(BadParameter, match="too large for a double"):
        numeric.stream(parse("Combination({OBM(4): 1e400})"))
    with pytest.raises(TooLarge, match="limit"):
        numeric.stream(core.OBM(10**12))


@pytest.mark.parametrize("length", [300, 100_000])
@pytest.mark.parametrize("surplus", [-1, 1])
def test_flags_must_match_the_values(length, surplus):
    stream = numeric.stream(core.Regenerative())
    with pytest.raises(BadData, match=f"{length + surplus} flags for {length} values"):
        stream.extend(np.ones(length), np.ones(length + surplus, dtype=bool))
    assert stream.n == 0


def test_flags_are_all_or_nothing():
    flagged, by_value = numeric.stream(core.Regenerative()), numeric.stream(core.Regenerative())
    flagged.update(1.0, True)
    by_value.update(1.0)
    for stream in (flagged, numeric.stream(core.Regenerative(None))):
        with pytest.raises(BadParameter, match="needs a flag"):
            stream.update(1.0)
    with pytest.raises(BadParameter, match="began without flags"):
        by_value.update(1.0, True)
    with pytest.raises(BadParameter, match="takes no flags"):
        numeric.estimate([1, 2], core.NBM(1), flags=[True, False])
    with pytest.raises(BadData, match="flag at position 1"):
        flagged.extend([1, 2], [0, 2])
