import pytest

LONG = "chain,name,value\n" + "".join(
    f"{chain},mu,{chain}{i}.5\n{chain},state,ok\n{chain},note,NA\n{chain},who,ann\n"
    for i in range(3)
    for chain in (1, 2)
)


def test_where(load):
    mu = ("name", "mu")
    assert load(LONG, where=(mu, ("chain", "2.0"))) == {"value": [20.5, 21.5, 22.5]}
    assert len(load(LONG, "value", where=(mu, ("chain", "1"), ("chain", "2")))["value"]) == 6
    assert list(load(LONG, where=(mu, ("chain", "2")), by="chain")) == [("value", "2")]
    assert "which holds mu, state, note, who" in load.refusal(LONG, where=(("name", "nu"),))
    assert "line 4" in load.refusal(LONG, "value", where=(("name", "note"),))
    load(LONG, "value", where=(mu, ("name", "nu")))
    assert "no row has 'nu'" in load.said


def test_long_integers_are_compared_exactly(load):
    assert load(f"seed,x\n{2**60},1\n{2**60 + 1},2\n", where=(("seed", str(2**60)),)) == {"x": [1]}


NAMES = "B\tb.1.1\tb.1.2\tb.2.1\tbeta.1\tc[1]\tc[2]\td[x]\td[y]\tTemp[K]\tE(eV)\tz\tz.1"


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("b", "b.1.1 b.1.2 b.2.1"),
        ("B", "B"),
        ("b.1", "b.1.1 b.1.2"),
        ("b[1,2]", "b.1.2"),
        ("Beta", "beta.1"),
        ("C", "c[1] c[2]"),
        ("d", "d[x] d[y]"),
        ("Temp", "Temp[K]"),
        ("temp", "Temp[K]"),
        ("E", "E(eV)"),
        ("z", "z"),
    ],
)
def test_vectors_and_units(load_once, wanted, found):
    assert list(load_once(NAMES + ("\n" + "\t".join(["1.5"] * 13)) * 2, wanted)) == found.split()


@pytest.mark.parametrize("cell", ["inf", "-Inf", "NaN", "-nan", "1.#INF"])
@pytest.mark.parametrize("first", [0, 15])
def test_a_column_that_is_not_finite_is_given_up(load, cell, first):
    content = "x,y\n" + "1.5,2\n" * first + f"1.5,{cell}\n" * 5
    assert load(content)["x"] == [1.5] * (first + 5)
    assert f"line {first + 2}, column 'y'" in load.remarks.spoiled["y"]
    assert cell in load.refusal(content, "y")
    assert cell in load.refusal(f"x,y\n1,2\n{cell},{cell}\n")


@pytest.mark.parametrize(
    "content",
    ["ok\nTrue\nFalse\nTrue\n", "who,ok\na,true\nb,false\nc,true\n", 'Run 5\n"ok"\nTRUE\nFALSE\nTRUE\n'],
)
def test_a_table_of_true_and_false_alone(load, content):
    assert load(content) == load(content, "ok") == {"ok": [1, 0, 1]}
