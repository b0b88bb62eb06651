import gzip
import json

import pytest

from tavc.numeric.files.formats import json_table

X = [0.1, -2.5e-7, 3, 1 / 3]
RECORDS = [{"x": x, "note": 'a "b"\n\t#c'} for x in X]
LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)
FORMS = {
    "lines": LINES,
    "blank lines": "\n" + LINES.replace("\n", "\r\n\r\n"),
    "comments": "# seed 1\n" + LINES.replace("}\n", "}\n// saved\n", 1) + "# end",
    "fenced": f"```json\n{json.dumps(RECORDS)}\n```\n",
    "UTF-16": LINES.encode("utf-16"),
    "marked": LINES.encode("utf-8-sig"),
    "gzip": gzip.compress(LINES.encode()),
    "list": json.dumps(RECORDS),
    "indented": json.dumps(RECORDS, indent=2),
    "indented records": "".join(json.dumps(record, indent=2) for record in RECORDS),
    "rows": json.dumps([["x", "ok"], *([x, "a"] for x in X)]),
    "columns": json.dumps({"N": 4, "x": X}),
    "wrapped": json.dumps({"seed": 1, "data": RECORDS}),
    "pandas columns": json.dumps({"x": dict(enumerate(X))}),
    "pandas split": json.dumps({"columns": ["x"], "index": [0, 1, 2, 3], "data": [[x] for x in X]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(load, form):
    assert load(FORMS[form]) == {"x": X}


def test_lists_without_names(load):
    assert load(json.dumps(X * 20)) == {"1": X * 20}
    assert load("[1, 2]\n[3, 4]\n") == load("[[1, 2], [3, 4]]") == {"1": [1, 3], "2": [2, 4]}


def test_nested_values_and_gaps(load):
    content = '{"a": {"b": 1}, "v": [2, 3], "ok": true}\n{"v": [4, null], "ok": false}\n'
    assert load(content, "a.b", "v", "ok", skip_missing=True) == {
        "a.b": [1, None],
        "v.1": [2, 4],
        "v.2": [3, None],
        "ok": [1, 0],
    }
    assert "line 2, column 'a.b'" in load.refusal(content)
    assert load(content, "a.b", where=(("ok", "true"),)) == {"a.b": [1]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINES[:-5], "line 4: the JSON is cut off"),
        (json.dumps(X)[:-1], "cut off"),
        ('{"x": 1}\n{"x": 2}\n{"x": "abc"}\n', "line 3, column 'x': 'abc' is not a number"),
        ("[1, 2, null]", "record 3, column 1: the value is missing"),
        ('[1, 2, {"x": 3}]', "record 3"),
        ("[]", "no rows"),
        ('{"x": [1, 2], "y": [1]}', "differ in length"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_refusals(load, content, message):
    assert message in load.refusal(content)


def test_a_cut_off_line_can_be_left_out(load):
    assert load(LINES[:-5], last_line=3) == {"x": X[:3]}


def test_a_late_key_is_mentioned(load_once, monkeypatch):
    monkeypatch.setattr(json_table, "HEAD_CELLS", 1)
    assert list(load_once('{"x": 1}\n' * 20 + '{"x": 1, "y": 2}\n')) == ["x"]
    assert "'y' first appears in line 21" in load_once.said


@pytest.mark.parametrize("title", ["[run 1]", '{"seed": 1}', "[1] first try"])
def test_a_title_in_brackets_is_no_json(load_once, title):
    assert load_once(f"{title}\nx,y\n1,2\n3,4\n") == {"x": [1, 3], "y": [2, 4]}
