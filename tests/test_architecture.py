"""The layers import only downwards, and the two in the middle never meet."""

import ast
import importlib
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "core": set(),
    "symbolic": {"core"},
    "numeric": {"core"},
    "verify": {"core", "symbolic", "numeric"},
    "cli": {"core", "symbolic", "numeric", "verify"},
}


def package_of(file):
    return ".".join(["tavc", *file.parent.relative_to(ROOT).parts])


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package_of(file))
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_follow_the_layers(layer):
    used = {
        name for file in (ROOT / layer).rglob("*") if file.suffix in (".py", ".pyi") for name in imports(file)
    }
    assert {name.split(".")[1] for name in used if name.startswith("tavc.")} - {layer} == MAY_IMPORT[layer]


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from tavc.core import *; [parse(repr(e)) for e in examples()]", {"sympy", "numba", "numpy"}),
        ("from tavc import core, symbolic; symbolic.mean(core.OBM(4), 20)", {"numba", "tavc.numeric"}),
        ("from tavc import numeric; numeric.estimate(range(99)).interval()", {"sympy", "tavc.symbolic"}),
        ("from tavc.cli.main import main; main(['--help'])", {"sympy", "numba", "numpy", "pyarrow"}),
    ],
    ids=["core", "symbolic", "numeric", "help"],
)
def test_heavy_packages_load_only_where_needed(code, absent):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "tavc" in loaded
    assert absent.isdisjoint(loaded)


@pytest.mark.parametrize("layer", ["core", "symbolic", "numeric", "verify"])
def test_every_export_exists(layer):
    package = importlib.import_module(f"tavc.{layer}")
    assert [name for name in package.__all__ if not hasattr(package, name)] == []
