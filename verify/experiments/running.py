"""Running the replications here or on an executor, so that whatever has finished survives a stop."""

import math
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, as_completed
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...core import BadParameter
from .trials import OUTCOME, Block, Plan, run_block

# A task is about a second's work, but there are enough to share out and few enough to queue at once.
VALUES_PER_TASK = 4 * 10**7
VALUES_PER_CALL = 10**4
FEWEST_TASKS, MOST_TASKS = 64, 20_000


class Harvest:
    """The outcomes that have come in, in whatever order, and why any others are missing."""

    def __init__(self, replications: int, methods: int) -> None:
        self._outcomes = np.empty((replications, methods), OUTCOME)
        self.finished = np.zeros(replications, dtype=bool)
        self.errors: dict[int, tuple[int, str]] = {}
        self.interrupted = False
        self.loss: Exception | None = None

    def add(self, block: Block) -> None:
        rows = slice(block.replications.start, block.replications.stop)
        self._outcomes[rows] = block.outcomes
        for column, error in block.errors.items():
            self.errors[column] = min(error, self.errors.get(column, error))
        self.finished[rows] = True

    def outcomes(self, column: int) -> np.ndarray:
        return self._outcomes[self.finished, column]

    def first_error(self, column: int) -> str | None:
        return "replication {}: {}".format(*self.errors[column]) if column in self.errors else None


def run(plan: Plan, replications: int, executor: Any, progress: bool | None) -> Harvest:
    harvest = Harvest(replications, len(plan.methods))
    try:
        with _progress_bar(replications, progress) as advance:

            def keep(block: Block) -> None:
                harvest.add(block)
                advance(len(block.replications))

            if executor is None:
                for replication in range(replications):
                    keep(run_block(plan, range(replication, replication + 1)))
            else:
                harvest.loss = _share_out(plan, replications, executor, keep)
    except KeyboardInterrupt:
        harvest.interrupted = True
    if harvest.loss is not None and not harvest.finished.any():
        raise _explained(harvest.loss)
    return harvest


def _share_out(
    plan: Plan, replications: int, executor: Any, keep: Callable[[Block], None]
) -> Exception | None:
    """Returns the first error that cost a task. A method's own errors are outcomes, and cost none."""
    if hasattr(executor, "get_executor"):
        # A Dask client. Its scheduler runs the tasks of a lost worker again.
        executor = executor.get_executor(pure=False)
    futures: list[Future[Block]] = []
    losses: list[Exception] = []
    try:
        for task in _tasks(plan, replications):
            try:
                futures.append(executor.submit(run_block, plan, task))
            except Exception as error:
                losses.append(error)
                break
        for future in _as_done(futures):
            try:
                keep(future.result())
            except Exception as error:
                losses.append(error)
    finally:
        for future in futures:
            future.cancel()
    return next(iter(losses), None)


def _as_done(futures: list[Future[Block]]) -> Iterator[Future[Block]]:
    """Like `as_completed`, but it wakes now and then: for Ctrl-C, and for tasks cancelled without notice."""
    pending = set(futures)
    while pending:
        try:
            for future in as_completed(pending, timeout=0.5):
                pending.remove(future)
                yield future
        except TimeoutError:
            cancelled = {future for future in pending if future.cancelled()}
            pending -= cancelled
            yield from cancelled


def _tasks(plan: Plan, replications: int) -> list[range]:
    work = (plan.n + VALUES_PER_CALL) * (len(plan.methods) + 1)
    size = max(
        min(VALUES_PER_TASK // work, replications // FEWEST_TASKS), math.ceil(replications / MOST_TASKS)
    )
    return [range(start, min(start + size, replications)) for start in range(0, replications, size)]


def _explained(error: Exception) -> Exception:
    if isinstance(error, pickle.PickleError) or any(
        word in str(error) for word in ("pickle", "local object")
    ):
        return BadParameter(
            f"a function could not be sent to the workers ({error}): "
            "define it at the top level of a module, or use threads or a Dask client"
        )
    return error


@contextmanager
def _progress_bar(total: int, wanted: bool | None) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    if not (console.is_terminal or _has_widgets(console) if wanted is None else wanted):
        yield lambda count: None
        return
    columns = ("Replications", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    # No thread draws it, since a process pool might fork while that thread held the console's lock.
    bar = Progress(
        *columns, console=console, transient=wanted is None, auto_refresh=False, redirect_stdout=False
    )
    task, drawn = bar.add_task("", total=total), console.get_time()

    def advance(count: int) -> None:
        nonlocal drawn
        bar.advance(task, count)
        if console.get_time() > drawn + 0.1:
            bar.refresh()
            drawn = console.get_time()

    with bar:
        yield advance


def _has_widgets(console: Any) -> bool:
    """Rich draws a live bar in a notebook only through ipywidgets."""
    from importlib.util import find_spec

    return console.is_jupyter and find_spec("ipywidgets") is not None
