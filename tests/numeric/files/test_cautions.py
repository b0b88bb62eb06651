import io
import random
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest


def timed(times, name="time"):
    return f"{name},x\n" + "".join(f"{t},{i % 7}.5\n" for i, t in enumerate(times))


@pytest.mark.parametrize("name", ["time", "Time (ps)", "TimeStep", "iteration", "anything"])
def test_a_time_that_goes_back(load, name):
    load(timed([*range(30), *range(20, 40)], name).replace("\n5,", "\n# saved\n5,"), "x")
    assert f"{name!r} goes back at line 33, from 29 to 20" in load.said


def test_a_time_that_repeats(load):
    load(timed([*range(30), *range(29, 40)]), "x")
    assert "repeats 29 at line 32" in load.said


def test_uneven_steps(load):
    content = timed([*range(20), *range(20, 60, 4)])
    load(content, "x")
    assert "(1, then 4 at line 23)" in load.said
    assert "--time time" in load.said
    assert list(load(content, "x", time="time")) == ["x", "time"]
    assert load.said == ""


@pytest.mark.parametrize(
    "times",
    [
        [f"{i / 3:.1f}" for i in range(40)],
        [0.1 * i for i in range(40)],
        [7, *range(10, 300, 10), 293],
        random.Random(1).sample(range(1000), 40),
        [5] * 40,
    ],
    ids=["rounded", "inexact", "short ends", "durations", "constant"],
)
def test_harmless_times(load, times):
    load(timed(times), "x")
    assert load.said == ""


def test_each_run_has_its_own_time(load):
    for order in (sorted, list):
        content = "run,step,x\n" + "".join(
            f"{r},{t},1.5\n" for r, t in order((r, t) for t in range(20) for r in "ab")
        )
        load(content, "x")
        assert "--by" in load.said
        for options in ({"by": "run"}, {"where": (("run", "b"),)}):
            load(content, "x", **options)
            assert load.said == ""
    load(content + "a,3,1.5\n", "x", by="run")
    assert "goes back at line 42, from 19 to 3" in load.said


@pytest.mark.parametrize(
    ("name", "warns"), [("weight", 1), ("BlockWeight", 1), ("weight (kg)", 0), ("birth_weight", 0)]
)
def test_unused_weights(load, name, warns):
    content = timed([1, 3, 2, 1], name)
    load(content, "x")
    assert (f"--weights {name}" in load.said) == warns
    for quiet, column, options in [
        (timed([2] * 4, name), "x", {}),
        (content, name, {}),
        (content, "x", {"weights": name}),
    ]:
        load(quiet, column, **options)
        assert load.said == ""


def test_logarithms_of_weights(load_once):
    load_once(timed([-1, -3, -2], "log_weight"), "x")
    assert "exponentials" in load_once.said


def stamps(seconds, spelling="%Y-%m-%d %H:%M:%S"):
    return [(datetime(2024, 2, 28, 23, 59, 50) + timedelta(seconds=s)).strftime(spelling) for s in seconds]


def test_dates_are_watched_as_times_are(load):
    load(timed(stamps([*range(30), *range(20, 40)]), "timestamp"), "x")
    assert "goes back at line 32, from 2024-02-29 00:00:19 to 2024-02-29 00:00:10," in load.said
    load(timed(stamps([*range(30), *range(29, 40)])), "x")
    assert "repeats 2024-02-29 00:00:19 at line 32" in load.said
    load(timed(stamps([*range(20), *range(20, 60, 4)])), "x")
    assert "(1 s, then 4 s at line 23)" in load.said


@pytest.mark.parametrize(
    "times",
    [
        stamps([i / 10 for i in range(40)], "%Y-%m-%dT%H:%M:%S.%fZ"),
        [f"{2000 + i // 12}-{1 + i % 12:02}-01" for i in range(40)],
        [f"2024-10-27T{hour:02}:00+02:00" for hour in range(3)]
        + [f"2024-10-27T{hour:02}:00+01:00" for hour in range(2, 20)],
        stamps(range(40, 0, -1)),
    ],
    ids=["tenths", "months", "summer time ends", "newest first"],
)
def test_harmless_dates(load, times):
    load(timed(times), "x")
    assert load.said == ""


@pytest.mark.parametrize("quote", ["", '"'])
def test_dates_as_the_time(load, quote):
    draw = random.Random(2)
    texts = ["2000-02-29", "1900-03-01", "0001-01-01", "9999-12-31 23:59", "1969-12-31T23:59:59.25"]
    for _ in range(300):
        moment = datetime(1890, 1, 1) + timedelta(seconds=draw.randrange(7 * 10**9))
        ending = draw.choice(["", ".5", ".125000000"]) + draw.choice(["", "Z", "+05:30", "-0800", "+01"])
        texts.append(moment.isoformat(draw.choice("T ")) + ending)
    moments = [datetime.fromisoformat(text) for text in texts]
    seconds = [moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() for moment in moments]
    assert load(timed([quote + text + quote for text in texts], "at"), time="at")["at"] == seconds
    assert load.said == ""


@pytest.mark.parametrize(
    "text",
    ["2023-02-29", "1900-02-29", "2024-04-31", "2024-01-01 24:00", "2024-01-01T10", "2024-01-01 ten", "17"],
)
def test_a_time_that_is_no_date(load, text):
    message = load.refusal(timed([*stamps(range(20)), text, *stamps(range(20, 30))]), "x", time="time")
    assert f"line 22, column 'time': {text!r} is not a date" in message


def test_dates_are_not_averaged(load):
    assert "not a number" in load.refusal(timed(stamps(range(20))), "time")


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
def test_parquet_has_dates_too(load_once, unit):
    times = pd.to_datetime([*range(30), *range(20, 40)], unit="s", utc=True).as_unit(unit)
    pd.DataFrame({"time": times, "x": 1.5}).to_parquet(stored := io.BytesIO())
    assert load_once(stored.getvalue(), "x", time="time")["time"] == [*range(30), *range(20, 40)]
    assert "goes back at row 31, from 1970-01-01 00:00:29 to 1970-01-01 00:00:20," in load_once.said
    assert "not real numbers" in load_once.refusal(stored.getvalue(), "time")


@pytest.mark.parametrize("label", ["", "Yhteensä", "30"])
def test_a_row_of_totals_under_any_label(load, label):
    rows = "id,x\n" + "".join(f"p{i},{i % 7}.25\n" for i in range(30))
    load(rows + f"{label},92.5\n", "x")
    assert "column 'x', at line 32, is the sum of those above" in load.said
    load(rows + f"{label},93\n", "x")
    assert load.said == ""


def test_a_rare_event_at_the_end_is_no_total(load):
    load("x\n" + "0\n" * 20 + "1\n" + "0\n" * 20 + "1\n", "x")
    assert load.said == ""
