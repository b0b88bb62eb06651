"""The options of `tavc estimate`, and the order of its steps. Heavy modules load only once it runs."""

import json
import os
import sys
from contextlib import ExitStack
from typing import Annotated, Any

import typer

from ...core import BadParameter


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def run(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Text tables, JSON, .npy, Parquet, xlsx or ArviZ's NetCDF; - is standard input.",
        ),
    ],
    column: Annotated[
        list[str] | None,
        _option(
            "NAME|N",
            "A name, the name of a vector, or a position from 1. Repeatable. [default: every numeric column]",
            "--column",
            "-c",
        ),
    ] = None,
    estimator: Annotated[
        str, _option("TEXT", 'Such as "OBM(100)". [default: Auto()]', "--estimator", "-e")
    ] = "Auto()",
    compare: Annotated[
        bool,
        typer.Option("--compare", help="Also show what the rules of ArviZ, emcee, coda and others give."),
    ] = False,
    weights: Annotated[
        str | None, _option("COLUMN", "A column of multiplicities, importance weights or durations.")
    ] = None,
    time: Annotated[
        str | None, _option("COLUMN", "A column of times. Each value holds until the next row's time.")
    ] = None,
    quantile: Annotated[
        list[float] | None, _option("P", "Also estimate this quantile, such as 0.9. Repeatable.")
    ] = None,
    level: Annotated[float, _option("P", "The confidence level. [default: 0.95]")] = 0.95,
    warmup: Annotated[
        str | None,
        _option(
            "N|P%|auto",
            "Drop each run's first N observations, a percentage, or as many as MSER-5 finds. "
            "[default: what the file declares]",
        ),
    ] = None,
    missing: Annotated[
        str, _option("error|skip", "What to do at a blank or NA cell. [default: error]")
    ] = "error",
    by: Annotated[str | None, _option("COLUMN", "A column that tells independent runs apart.")] = None,
    where: Annotated[
        list[str] | None, _option("COLUMN=VALUE", "Read only the rows that have this value. Repeatable.")
    ] = None,
    table: Annotated[
        str | None, _option("K|NAME", "Which of a file's tables, sheets or groups to read, counted from 1.")
    ] = None,
    index: Annotated[str | None, _option("FILE", "The index file of CODA output.")] = None,
    plot: Annotated[
        str | None, _option("FILE", "Draw the trace, and the estimate against batch size.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a list with an object for each column.")
    ] = False,
    delimiter: Annotated[
        str | None, _option("TEXT", "comma, semicolon, tab, space, none, or a sign.")
    ] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1251 or shift-jis.")] = None,
    header: Annotated[str | None, _option("LINE|none", "The line that names the columns.")] = None,
    lines: Annotated[str, _option("FIRST:LAST", "Read these lines only. Either end may be left out.")] = ":",
    comment: Annotated[
        list[str] | None, _option("TEXT|none", "What begins a comment. Repeatable. [default: #]")
    ] = None,
) -> None:
    """Estimate the mean of each column, with an error bar that allows for correlation.

    Several files, or the groups of --by, are independent runs, and are pooled. The delimiter, decimal mark,
    encoding and header are worked out from each file, unless an option gives them.
    """
    from ...core import parse
    from ...numeric import files as reading
    from ...numeric import stream
    from ...numeric.files.source.scratch import Scratch
    from .held import hold_runs
    from .series import Plan, finish_runs
    from .summary import Columns
    from .terminal import messages_on_stderr, printable, progress_bar
    from .text_table import as_text

    shares = tuple(dict.fromkeys(quantile or ()))
    _check_arguments(files, level, shares, index)
    request = reading.make_request(
        columns=column or (),
        by=by,
        missing=missing,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        header=header,
        lines=lines,
        comments=comment or (),
        table=table,
        where=where or (),
        warmup=warmup,
        weights=weights,
        time=time,
    )
    chosen: Any = parse(estimator)
    plan = Plan(chosen, request.warmup or 0, plots=plot is not None, compares=compare, quantiles=shares)
    if plot is not None:
        from .plot import check_target

        check_target(plot)
    variables = None if index is None else reading.load_index(index, request)
    columns, notes = Columns(files, request), []
    with messages_on_stderr(), ExitStack() as stack:
        # An estimator that cannot run is refused before any file is read.
        stream(plan.estimator)
        # These take several passes, and a quantile takes them over all the files together.
        holds = shares or weights is not None or time is not None
        scratch = stack.enter_context(Scratch()) if holds else None
        for path in files:
            name, remarks = reading.file_name(path), reading.Remarks()
            with progress_bar(name) as progress:
                chunks = reading.read_chunks(path, request, remarks, variables, progress)
                if scratch:
                    runs = hold_runs(chunks, plan, request, remarks, scratch, name)
                else:
                    runs = finish_runs(chunks, plan)
                columns.add(name, runs, remarks)
            notes += [f"{name}: {note}" for note in remarks.notes.values()]
        summaries = columns.summaries(plan, level, notes)
        if plot is not None:
            from .plot import draw

            draw(summaries, plot, notes)
    for note in notes:
        print(printable(f"tavc: note: {note}", sys.stderr), file=sys.stderr)
    records = [summary.record for summary in summaries]
    print(json.dumps(records, indent=2, allow_nan=False) if as_json else as_text(summaries))


def _check_arguments(files: list[str], level: float, shares: tuple[float, ...], index: str | None) -> None:
    for p in shares:
        if not 0 < p < 1:
            raise BadParameter(f"--quantile takes a number between 0 and 1, such as 0.9, not {p:g}")
    if not 0 < level < 1:
        raise BadParameter(f"--level takes a number between 0 and 1, such as 0.95, not {level:g}")
    if [*files, index].count("-") > 1:
        raise BadParameter("standard input can be read only once")
    for path in files:
        if path != "-":
            os.stat(path)
