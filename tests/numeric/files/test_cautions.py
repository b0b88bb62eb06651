import random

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
