import pytest

CHAIN = "".join(f"{i % 10 + 1}\t{i}.5\n" for i in range(30))
INDEX = "alpha\t1\t10\nb[1,2] 11 20\nsigma 21 30\n"


def test_variables_are_cut_from_the_second_column(load):
    found = load(CHAIN, index=INDEX)
    assert found == {
        name: [i + 0.5 for i in range(start, start + 10)]
        for name, start in (("alpha", 0), ("b[1,2]", 10), ("sigma", 20))
    }
    assert load(CHAIN, "SIGMA", "1", index=INDEX) == {"sigma": found["sigma"], "alpha": found["alpha"]}


def test_rows_outside_the_index_are_counted(load):
    assert len(load(CHAIN, index="alpha 1 10\n")["alpha"]) == 10
    assert "20 of the 30 rows" in load.said


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ("a 1 10\nb 11 31\n", "30 rows, but the index has 'b' end at row 31"),
        ("a 1 10\nb 10 20\n", "overlap"),
        ("a 1 10\nb 11\n", "line 2"),
        ("a 5 4\n", "line 1"),
        ("", "no variables"),
    ],
)
def test_a_wrong_index(load, index, message):
    with pytest.raises(ValueError, match=message):
        load(CHAIN, index=index)
