"""`tavc check`: identify, compare and stress a Python function or a program."""

import contextlib
import importlib
import importlib.util
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer
from typer import Argument, Option


def run(
    function: Annotated[
        str | None, Argument(metavar="[MODULE:FUNCTION]", help="Such as mine:obm or code/mine.py:obm.")
    ] = None,
    command: Annotated[
        str | None,
        Option(help="A program that reads numbers on standard input and prints one. No shell is used."),
    ] = None,
    against: Annotated[
        str | None, Option(help='What it should equal, such as "OBM(4)", "Sokal(c=5)" or "Formula(...)".')
    ] = None,
    n: Annotated[int | None, Option("--n", help="The length of the series. [default: as needed]")] = None,
    scale: Annotated[str | None, Option(help='With --against: a factor, such as "1/n" or "1/(bm)".')] = None,
    root: Annotated[bool, Option("--root", help="With --against: it returns the square root.")] = False,
    output: Annotated[
        str | None,
        Option(
            help='With --against: it returns "sigma2", "variance of the mean", "standard error", "tau" or "ess".'
        ),
    ] = None,
    rtol: Annotated[
        float | None, Option(help="With --against: the relative tolerance. [default: 1e-9]")
    ] = None,
    stress: Annotated[bool, Option("--stress", help="Also measure the digits kept on hard data.")] = False,
    many: Annotated[
        bool | None,
        Option(
            "--many/--single", help="Whether the program answers a series on each line. [default: find out]"
        ),
    ] = None,
    timeout: Annotated[float, Option(help="The time limit for one call, in seconds.")] = 30.0,
    isolate: Annotated[bool, Option(help="Call a Python function in a forked process.")] = True,
    plot: Annotated[
        Path | None, Option(help="Save a picture of the matrices or the lag weights in this file.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Name the estimator that a function or a program computes, or check it against one."""
    from ..verify import blackbox

    if (function is None) == (command is None):
        raise ValueError('give either MODULE:FUNCTION or --command "PROGRAM ARGUMENTS"')
    if against is None and (scale is not None or root or output is not None or rtol is not None):
        raise ValueError("--scale, --root, --output and --rtol need --against")
    if command is None and many is not None:
        raise ValueError("--many and --single need --command")
    if plot and importlib.util.find_spec("matplotlib") is None:
        raise ValueError('--plot needs Matplotlib: pip install "tavc[plot]"')
    calling: dict[str, Any] = {"timeout": timeout, "isolate": isolate}
    length: dict[str, Any] = {} if n is None else {"n": n}
    with _output_aside():
        subject = _load(function) if function is not None else blackbox.command(str(command), many=many)
        if against is None:
            report = blackbox.identify(subject, **length, **calling)
            ok = report.problem is None
            length = length or {"n": max(1000, 4 * report.n)}
        else:
            options = {"scale": 1 if scale is None else scale, "is_root": root, "output": output, **calling}
            options |= {} if rtol is None else {"rtol": rtol}
            report = blackbox.check(subject, against, n, **options)
            ok = report.ok
            length = length or {
                "n": max(filter(report.target.accepts, [1000, *report.lengths]))
            }  # enough for its batches
        stressed = blackbox.stress(subject, **length, **calling) if stress else None

    if as_json:
        document = report.to_dict() | ({} if stressed is None else {"stress": stressed.to_dict()})
        print(json.dumps(document, indent=2, allow_nan=False))
    else:
        report.show()
        if stressed is not None:
            print()
            stressed.show()
    if plot and not report.has_picture:
        print(f"tavc: {plot} was not written, since there is no matrix and no lag window", file=sys.stderr)
    elif plot:
        report.figure().savefig(plot, dpi=150)
    if not ok or (stressed is not None and not stressed.ok):
        raise typer.Exit(1)


@contextlib.contextmanager
def _output_aside() -> Iterator[None]:
    """What their code prints, also from a library or a child process, must not spoil the JSON."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _load(name: str) -> Any:
    """The object that "module:function" or "file.py:function" names."""
    from ..verify.blackbox.calling.replies import describe

    source, _, attributes = name.rpartition(":")
    if not (source and attributes):
        raise ValueError(f"expected MODULE:FUNCTION, such as mine:obm or code/mine.py:obm, not {name!r}")
    if source.endswith(".py") and not os.path.isfile(source):
        raise ValueError(f"there is no file {source}")
    try:
        found: Any = _import(source)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot import {source}: {describe(error)}") from None
    for attribute in attributes.split("."):
        if not hasattr(found, attribute):
            raise ValueError(f"{source} has no function {attributes!r}")
        found = getattr(found, attribute)
    if not callable(found):
        raise ValueError(f"{name} is not a function")
    return found


def _import(source: str) -> ModuleType:
    """As `python` itself would, look first in the current folder, or in the file's."""
    path = Path(source if source.endswith(".py") else f"{source}.py").resolve()
    sys.path.insert(0, str(path.parent if source.endswith(".py") else Path.cwd()))
    importlib.invalidate_caches()
    if not path.is_file():
        return importlib.import_module(source)
    # A file may share its name with a module that is loaded already, such as stats.py or random.py.
    name = f"_checked_{path.stem}" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
