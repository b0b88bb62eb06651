import re
from pathlib import Path

import nbclient
import nbformat
import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def outputs(path):
    return [output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])]


@each_notebook
def test_it_runs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")


@each_notebook
def test_it_reads_well_unrun(path):
    assert path.stat().st_size < 500_000
    assert outputs(path)
    assert not [o for o in outputs(path) if o.output_type == "error" or o.get("name") == "stderr"]
    assert not re.search(
        r"site-packages|[ \"'](/home|/root|/tmp|/usr|/Users)/", path.read_text(encoding="utf-8")
    )


def test_they_hold_at_least_ten_pictures():
    assert sum("image/png" in output.get("data", {}) for path in NOTEBOOKS for output in outputs(path)) >= 10
