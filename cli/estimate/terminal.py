"""What goes to standard error while files are read."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

# A shorter file is read before a bar could be seen.
BAR_FROM_BYTES = 16 << 20


def printable(text: str, file: TextIO) -> str:
    """Text from a file, with nothing in it that a terminal would obey or could not encode."""
    plain = text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    encoding = getattr(file, "encoding", None) or "utf-8"
    return plain.encode(encoding, "backslashreplace").decode(encoding)


class _Notice(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, since a progress bar stands in for it.
        print(f"tavc: {record.getMessage()}", file=sys.stderr)


@contextmanager
def messages_on_stderr() -> Iterator[None]:
    """Show the library's own messages, such as that it is compiling."""
    logger, handler = logging.getLogger("tavc"), _Notice()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress_bar(name: str) -> Iterator[Callable[[int, int | None], None] | None]:
    """A function to tell of bytes read, which draws a bar. It is None unless standard error is a terminal."""
    bar: Any = None

    def show(done: int, total: int | None) -> None:
        nonlocal bar
        if bar is None:
            if max(done, total or 0) < BAR_FROM_BYTES:
                return
            bar = _new_bar()
            bar.add_task(printable(name, sys.stderr), total=total)
            stack.enter_context(bar)
        bar.update(bar.task_ids[0], completed=done)

    with ExitStack() as stack:
        yield show if sys.stderr.isatty() else None


def _new_bar() -> Any:
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.DownloadColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
