import gzip
import io
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

MATRIX = np.arange(21.0).reshape(7, 3)
COLUMNS = {str(i + 1): MATRIX[:, i].tolist() for i in range(3)}


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    for module in ("npy", "parquet"):
        monkeypatch.setattr(f"tavc.numeric.files.formats.{module}.CHUNK_BYTES", 64)


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def as_parquet(**columns):
    buffer = io.BytesIO()
    parquet.write_table(pa.table(columns), buffer, row_group_size=2)
    return buffer.getvalue()


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "f2", "i2", "u8"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_matrices(load_once, dtype, order, pack):
    content = pack(npy(MATRIX.astype(dtype, order)))
    assert load_once(content) == COLUMNS
    assert load_once(content, "3") == {"3": COLUMNS["3"]}


def test_vectors_and_records(load_once):
    assert load_once(npy(np.array([True, False]))) == {"1": [1, 0]}
    records = np.array([("a", 1.5), ("b", 2.5), ("a", 3.5)], [("run", "U1"), ("x", "f8")])
    assert load_once(npy(records), by="run") == {("x", "a"): [1.5, 3.5], ("x", "b"): [2.5]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.zeros((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (npy(np.zeros(0)), r"shape \(0,\)"),
        (npy(np.array([1, None])), "Python objects"),
        (npy(np.array([1j, 2])), "complex128, not real numbers"),
        (npy(MATRIX)[:-1], "cut off"),
        (npy(MATRIX)[:30], "header is damaged"),
        (npy(MATRIX) * 2, "more data follow"),
        (npy(np.append(np.ones(20), np.nan)), "row 21, column '1': the value is missing; --missing skip"),
        (npy(np.array([1, np.inf])), "row 2.*inf is not a finite"),
        (as_parquet(x=[1.0, 2, 3, None]), "row 4, column 'x': the value is missing"),
        (as_parquet(x=["a"]), "holds string"),
        (as_parquet(x=[1.0])[:-5], "Parquet file cannot be read"),
    ],
    ids=range(12),
)
def test_refusals(load_once, content, message):
    with pytest.raises(ValueError, match=message):
        load_once(content, "1")


def test_parquet(load_once):
    content = as_parquet(
        run=["a", "b", "a", None],
        x=[1.5, None, float("nan"), 4],
        big=[2**53 + 1, 2, 3, 4],
        price=[Decimal("0.10"), Decimal("2.30"), Decimal("4.35"), Decimal("1.00")],
        __index_level_0__=[0, 1, 2, 3],
    )
    expected = {"x": [1.5, None, None, 4], "big": [2**53, 2, 3, 4], "price": [0.1, 2.3, 4.35, 1]}
    assert load_once(content, skip_missing=True) == expected
    assert load_once(gzip.compress(content), "PRICE") == {"price": expected["price"]}
    found = load_once(content, "price", by="run", skip_missing=True)
    assert found == {("price", "a"): [0.1, 4.35], ("price", "b"): [2.3], ("price", None): [1]}
    with pytest.raises(ValueError, match="row 4, column 'run'"):
        load_once(content, "price", by="run")


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
def test_names_in_utf8(load_once):
    assert load_once(npy(np.array([(1.5, 2)], [("σ", "f8"), ("é温𝛍", "i4")]))) == {"σ": [1.5], "é温𝛍": [2]}


def test_a_page_that_fails_its_checksum(load_once):
    buffer = io.BytesIO()
    options = {"compression": "none", "use_dictionary": False, "write_statistics": False}
    parquet.write_table(pa.table({"x": [1.5, 2.5]}), buffer, write_page_checksum=True, **options)
    assert load_once(buffer.getvalue()) == {"x": [1.5, 2.5]}
    assert "checksum" in load_once.refusal(buffer.getvalue().replace(np.float64(2.5).tobytes(), bytes(8)))


def test_a_wide_table_is_read_some_columns_at_a_time(load_once, monkeypatch):
    monkeypatch.setattr("tavc.numeric.files.formats.parquet.COLUMNS_AT_ONCE", 2)
    content = as_parquet(g=[*"abababa"], **COLUMNS)
    assert load_once(content, where=(("g", "b"),)) == {name: x[1::2] for name, x in COLUMNS.items()}
    assert load_once(content, by="g")["3", "a"] == COLUMNS["3"][::2]


def test_columns_that_are_not_finite(load_once):
    content = as_parquet(x=[1.0, 2, 3], y=[1, 2, np.inf], z=pa.array([None] * 3, "f8"))
    assert load_once(content)["x"] == [1, 2, 3]
    assert list(load_once.remarks.spoiled) == ["z", "y"]
    for gap in ([None, None, 3.0], [1.0, 2, None]):
        assert "--missing skip" in load_once.refusal(as_parquet(x=[1.0, 2, 3], y=gap))


def test_times_are_watched(load_once):
    load_once(as_parquet(step=[*range(20), 5], x=[1.0] * 21), "x")
    assert "goes back at row 21" in load_once.said
