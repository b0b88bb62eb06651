import importlib
import json
import os
import shutil
from pathlib import Path

import pytest


@pytest.fixture
def estimate(tavc_process, tmp_path):
    """Run a copy of the package that has no room for a cache, and return its standard error."""
    site = tmp_path / "site"
    for layer in ("core", "numeric", "cli"):
        source = Path(importlib.import_module(f"tavc.{layer}").__file__).parent
        shutil.copytree(source, site / "tavc" / layer, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not bind root, but a file in the folder's place does.
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    inherited = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}

    def run(home):
        environment = inherited | {"PYTHONPATH": str(site), "HOME": str(home)}
        done = tavc_process(
            "estimate", "-", "--estimator", "NBM(2)", "--json", input=b"1\n3\n2\n6\n4\n8\n", env=environment
        )
        assert done.status == 0, done.err
        assert json.loads(done.out)[0]["mean"] == 4
        return done.err

    return run


def test_a_read_only_installation_compiles_once_and_says_so(estimate, tmp_path):
    assert estimate(home=tmp_path).count("Compiling") == 1
    assert list(tmp_path.rglob("*.nbi"))
    assert "Compiling" not in estimate(home=tmp_path)


def test_it_runs_where_no_folder_is_writable(estimate, tmp_path):
    (tmp_path / "file").touch()
    assert "NUMBA_CACHE_DIR" in estimate(home=tmp_path / "file")
