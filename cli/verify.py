"""`tavc verify`: the audit of the papers' claims, and of every stream against its exact form."""

import gc
import json
from collections.abc import Sequence
from typing import Annotated, Any

import typer


def run(
    paper: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Audit one paper in detail, such as yeh2000, and no streams."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Run the simulations at the papers' own sizes. It takes minutes.")
    ] = False,
    details: Annotated[
        bool, typer.Option("--details", help="Show every claim and stream, with its evidence.")
    ] = False,
) -> None:
    """Test the papers' claims, and every stream against its exact form. Exit with 1 if any fails."""
    from rich.console import Console

    from .. import verify
    from ..verify.overview import Overview

    console = Console(stderr=True)
    if console.is_terminal:
        console.print("Testing the claims…", style="dim")
    with _second_process() as worker:
        pending = worker.submit(verify.streams, full=full) if paper is None else None
        audit = verify.claims(paper, full=full)
        streams = pending.result() if pending else verify.streams([])
    overview = Overview(audit, streams, details=details or paper is not None)
    if as_json:
        print(json.dumps(_document(audit, streams), indent=2, allow_nan=False))
    else:
        overview.show()
    if not overview.ok:
        raise typer.Exit(1)


def _second_process() -> Any:
    """The streams are checked beside the claims, which nearly halves the wait."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    return ProcessPoolExecutor(1, get_context("spawn"), gc.set_threshold, gc.get_threshold())


def _document(audit: Sequence[Any], streams: Sequence[Any]) -> dict[str, Any]:
    fields = ("id", "paper", "verdict", "evidence", "statement", "note", "recorded", "ok")
    return {
        "claims": [{field: getattr(finding, field) for field in fields} for finding in audit],
        "streams": [
            {"estimator": repr(c.estimator), "ok": bool(c.ok), "evidence": c.evidence} for c in streams
        ],
    }
