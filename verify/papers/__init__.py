"""The papers' claims: the only place where a printed formula is typed in.

Each module or sub-package here is one paper, and `compact_dpbm` is the paper "compact-dpbm". The first
paragraph of its docstring is the citation. Its claims are the `@claim` functions in it, at any depth.
Modules whose names start with an underscore are helpers. Read `yeh2000/coefficients.py` first.
"""

import importlib
import pkgutil
import re
from types import ModuleType

from ...core import BadParameter
from ..claim import Claim


def names() -> list[str]:
    """The papers, in alphabetical order."""
    found = (module.name for module in pkgutil.iter_modules(__path__))
    return sorted(name.replace("_", "-") for name in found if not name.startswith("_"))


def citation(paper: str) -> str:
    return " ".join((_module(paper).__doc__ or paper).split("\n\n")[0].split())


def claims_of(paper: str) -> list[Claim]:
    """A paper's claims in the order of their labels, with eq2 before eq10."""
    root = _module(paper)
    inner = pkgutil.walk_packages(getattr(root, "__path__", []), f"{root.__name__}.")
    modules = [root, *(importlib.import_module(module.name) for module in inner)]
    found = {value for module in modules for value in vars(module).values() if isinstance(value, Claim)}
    labels = [claim.label for claim in found]
    if not found or len(set(labels)) != len(labels):
        raise RuntimeError(
            f"{paper} must have claims, each with a label of its own, and has {sorted(labels)}"
        )
    return sorted(found, key=lambda claim: re.sub(r"\d+", lambda digits: digits[0].zfill(9), claim.label))


def _module(paper: str) -> ModuleType:
    if paper not in names():
        raise BadParameter(f"there is no paper {paper!r}: choose from {', '.join(names())}")
    return importlib.import_module(f".{paper.replace('-', '_')}", __name__)
