import math

import pytest

from tavc.numeric import files
from tavc.numeric.files.rows import threads
from tavc.numeric.files.source import blocks


@pytest.fixture
def use_fast_reader(monkeypatch):
    """Treat a small file as a large one: compiled code reads it, in blocks of a few lines."""

    def use(block_bytes=48):
        monkeypatch.setattr(threads, "FAST_FROM_BYTES", 0)
        monkeypatch.setattr(threads, "CAREFUL_BYTES", 0)
        monkeypatch.setattr(blocks, "BLOCK_BYTES", block_bytes)

    return use


class Loader:
    """Writes a file and reads it: a list for each column or (column, group). None is a skipped cell."""

    def __init__(self, path):
        self.path = path

    def __call__(self, content, *columns, index=None, **options):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        request, self.remarks, found = files.Request(columns, **options), files.Remarks(), {}
        if index is not None:
            self.path.with_name("index").write_text(index)
            index = files.load_index(str(self.path.with_name("index")), request)
        for chunk in files.read_chunks(str(self.path), request, self.remarks, index):
            for name, values in zip(chunk.names, chunk.values.tolist(), strict=True):
                for row, value in enumerate(values):
                    key = (name, chunk.labels.names[chunk.labels.codes[row]]) if chunk.labels else name
                    found.setdefault(key, []).append(None if math.isnan(value) else value)
        return found

    def refusal(self, content, *columns, **options):
        with pytest.raises(ValueError) as caught:
            self(content, *columns, **options)
        return str(caught.value)

    @property
    def said(self):
        return " ".join([*self.remarks.notes.values(), *self.remarks.warnings.values()])


@pytest.fixture
def load_once(tmp_path):
    return Loader(tmp_path / "run")


@pytest.fixture(params=["careful", "fast"])
def load(request, load_once, use_fast_reader):
    """Each test runs on both readers."""
    if request.param == "fast":
        use_fast_reader()
    return load_once
