import numpy as np
import pytest

from tavc.core import BadData, BadParameter
from tavc.numeric.files import FileNote, FileWarning, read


@pytest.fixture
def path(tmp_path):
    (tmp_path / "run.csv").write_text("run,x,y,z\na,1,1,inf\nb,2,NA,0\na,3,3,0\nb,4,4,0\n")
    return tmp_path / "run.csv"


def plain(found):
    return {
        name: [*map(np.ndarray.tolist, v)] if isinstance(v, list) else v.tolist() for name, v in found.items()
    }


def test_options(path):
    assert plain(read(path, columns=["x"])) == plain(read(str(path), 2)) == {"x": [1, 2, 3, 4]}
    assert plain(read(path, "x", warmup="25%", lines=(None, 5))) == {"x": [2, 3, 4]}
    assert plain(read(path, "x", where={"run": "b"}, warmup=1)) == {"x": [4]}
    assert np.isnan(read(path, "y", missing="keep")["y"]).tolist() == [False, True, False, False]
    found = read(path, ["x", "y"], by="run", missing="skip", warn=False)
    assert (plain(found), found.runs) == ({"x": [[1, 3], [2, 4]], "y": [[1, 3], [4]]}, ("a", "b"))


def test_notes_and_warnings(path):
    with pytest.warns(UserWarning) as caught:
        found = read(path, missing="skip")
    assert list(found) == ["x", "y"]
    assert [warning.category for warning in caught] == [FileNote, FileWarning, FileWarning]
    assert found.notes == ("left out, as not numeric: run",)
    assert "'inf' is not a finite number" in found.warnings[1]


def test_errors_are_the_commands(path, tavc):
    with pytest.raises(BadData) as caught:
        read(path, "y")
    assert tavc("estimate", path, "-c", "y").err == f"tavc: {caught.value}\n"
    with pytest.raises(BadParameter, match="COLUMN=VALUE"):
        read(path, where="x>=2")
