import hashlib
import json
import os
import pickle
import runpy
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

from tavc import core, numeric
from tavc.core import BadData
from tavc.numeric.streaming.checkpoint import VERSION

FIXTURES = Path(__file__).parents[1] / "checkpoints"
WRITER = runpy.run_path(FIXTURES / "write.py")
DATA, SAVED = WRITER["DATA"], WRITER["SAVED"]


@pytest.fixture
def path(tmp_path):
    stream = numeric.stream(core.OBM(4))
    stream.extend(DATA[:SAVED])
    stream.save(tmp_path / "run.tavc")
    return tmp_path / "run.tavc"


@pytest.mark.parametrize("number", [float, Fraction, mpmath.mpf])
def test_a_resumed_stream_gives_the_unbroken_result(each, number, tmp_path):
    data = DATA if number is float else DATA[:70]
    with mpmath.workdps(30):
        try:
            stream = each.stream(number)
        except core.NotExact:
            stream = each.stream(mpmath.mpf)
    each.extend(stream, data[:-31]).save(tmp_path / "run")
    resumed = each.extend(numeric.load(tmp_path / "run"), data[-31:])
    assert resumed.result() == each.extend(stream, data[-31:]).result()


def test_every_estimator_has_a_saved_file(each):
    assert (FIXTURES / str(VERSION) / WRITER["file_name"](each.estimator)).exists()


@pytest.mark.parametrize("file", sorted(FIXTURES.glob("*/*.tavc")), ids=lambda f: f"{f.parent.name}/{f.stem}")
def test_saved_files_of_every_format_resume(file):
    stream = numeric.load(file)
    assert (stream.n, WRITER["file_name"](stream.estimator)) == (SAVED, file.name)
    stream.extend(DATA[SAVED:])
    resumed, unbroken = stream.result(), numeric.estimate(DATA, stream.estimator)
    assert (resumed.mean, resumed.sigma2) == pytest.approx((unbroken.mean, unbroken.sigma2), rel=1e-11)


def test_truncation_anywhere_is_noticed(path):
    contents = path.read_bytes()
    for length in [0, 5, 18, 40, 90, len(contents) // 2, len(contents) - 1]:
        path.write_bytes(contents[:length])
        with pytest.raises(BadData, match=r"truncated|damaged"):
            numeric.load(path)


def test_a_changed_byte_anywhere_is_noticed(path):
    contents = path.read_bytes()
    for place in [*range(100), *range(100, len(contents), 97)]:
        path.write_bytes(contents[:place] + bytes([contents[place] ^ 1]) + contents[place + 1 :])
        with pytest.raises(BadData, match=r"altered|damaged"):
            numeric.load(path)


def test_a_newer_format_asks_for_an_upgrade(path):
    path.write_bytes(path.read_bytes().replace(b"checkpoint 1", b"checkpoint 99", 1))
    with pytest.raises(BadData, match="newer format version 99"):
        numeric.load(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda saved: saved.update(estimator="OBM(400)"),
        lambda saved: saved.update(estimator="print(1)"),
        lambda saved: saved.update(waiting=256),
        lambda saved: saved.update(number="complex"),
        lambda saved: saved.pop("kernels"),
        lambda saved: saved["kernels"][0]["progress"].update(filled=10**9),
        lambda saved: saved["kernels"][0]["cell"].update(width=0),
    ],
)
def test_a_wrong_state_with_a_right_checksum_is_refused(path, change):
    header, _, body = path.read_text().split("\n")
    saved = json.loads(body)
    change(saved)
    body = json.dumps(saved)
    path.write_text(f"{header}\nsha256 {hashlib.sha256(body.encode()).hexdigest()}\n{body}")
    with pytest.raises(BadData, match="valid stream"):
        numeric.load(path)


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*run\.tavc"):
        numeric.stream(core.NBM(2)).save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_stream_that_would_not_load_is_not_saved(path):
    before, broken = path.read_bytes(), numeric.load(path)
    broken._ledger.kernels[0].run.count += 1
    with mpmath.workprec(2 * 10**6):
        too_precise = numeric.stream(core.NBM(2), mpmath.mpf)
    for stream, cause in [(broken, "counters"), (too_precise, "precision")]:
        with pytest.raises(BadData, match=f"not saved.*{cause}"):
            stream.save(path)
    assert path.read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot open a folder")
def test_the_file_is_synced_and_then_its_folder(tmp_path, monkeypatch):
    path, synced = tmp_path / "run", []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, path.exists())))
    numeric.stream(core.NBM(2)).save(path)
    assert synced == [(path.stat().st_ino, False), (tmp_path.stat().st_ino, True)]


def test_pickles_of_the_first_release_resume():
    """They were made after 300 doubles, and after 30 Fractions and mpf of 40 digits."""
    streams = pickle.loads((FIXTURES / "release-0.1.0.pickle").read_bytes())
    for stream, number, n in zip(streams, [float, Fraction, mpmath.mpf], [300, 30, 30], strict=True):
        stream.extend(DATA[n : 2 * n])
        with mpmath.workdps(40):
            unbroken = numeric.estimate(DATA[: 2 * n], core.OBM(4), number)
        wanted = pytest.approx(unbroken.sigma2, rel=1e-11) if number is float else unbroken.sigma2
        assert stream.result().sigma2 == wanted
