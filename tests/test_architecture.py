"""Layers and their folders import only downwards, and the two layers in the middle never meet."""

import ast
import functools
import graphlib
import importlib
import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tavc import core

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "core": set(),
    "symbolic": {"core"},
    "numeric": {"core"},
    "verify": {"core", "symbolic", "numeric"},
    "cli": {"core", "symbolic", "numeric", "verify"},
}
# The parts of a folder, from the top. Each may import only those after it.
# A module beside them may stand anywhere that makes no cycle.
ORDER = {
    "symbolic": "design distributions moments ranges chains derivation lags forms formulas processes algebra",
    "numeric": (
        "files influence runs streaming rules auto freedom formulas kernels published simulation "
        "shapes expressions compiling"
    ),
    "numeric/files": "formats rows layout source common",
    "verify": "blackbox papers induction stream_checks experiments plots identities prover",
    "verify/blackbox": "comparing stressing naming calling",
}
MOST_FILES = 21
SOURCES = [file for layer in MAY_IMPORT for file in sorted((ROOT / layer).rglob("*.py"))]
FOLDERS = sorted({file.parent.relative_to(ROOT).as_posix() for file in SOURCES})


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


def module_of(file):
    return package_of(file) if file.stem == "__init__" else f"{package_of(file)}.{file.stem}"


@functools.cache
def import_graph():
    """Each module, and those of ours that it imports, inside functions too."""
    modules = {module_of(file): file for file in SOURCES}
    return {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(file)}
        & set(modules)
        for module, file in modules.items()
    }


def test_there_is_no_import_cycle():
    graphlib.TopologicalSorter({m: used - {m} for m, used in import_graph().items()}).prepare()


@pytest.mark.parametrize("folder", ORDER)
def test_imports_follow_the_order_of_the_folders(folder):
    order, prefix = ORDER[folder].split(), f"tavc.{folder.replace('/', '.')}."
    assert {path.parent.name for path in (ROOT / folder).glob("*/__init__.py")} == set(order)

    def rank(module):
        part = module.removeprefix(prefix).split(".")[0]
        return order.index(part) if part in order else None

    edges = [(module, other) for module, used in import_graph().items() for other in used]
    assert [(a, b) for a, b in edges if None not in (rank(a), rank(b)) and rank(b) < rank(a)] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_is_small_and_says_where_to_start(folder):
    names = {file.name for file in (ROOT / folder).glob("*.py")} - {"__init__.py"}
    assert len(names) <= MOST_FILES
    told = ast.get_docstring(ast.parse((ROOT / folder / "__init__.py").read_text(encoding="utf-8")))
    named = re.findall(r"[\w/]+\.py\b", told)
    assert named and all((ROOT / folder / name).is_file() for name in named)


# A Formula is a SymPy expression, so it alone may load SymPy.
SPELLINGS = [repr(example) for example in core.examples() if not isinstance(example, core.Formula)]


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        (
            f"from tavc.core import *; [repr(parse(text)) for text in {SPELLINGS}]",
            {"sympy", "numba", "numpy"},
        ),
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
