"""An estimator in any language, as a program that reads numbers and prints one."""

import contextlib
import math
import os
import re
import reprlib
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from typing import IO, Any

import numpy as np

from ....core import BadParameter
from ....core.parameters import real
from .command_lines import split
from .replies import Array, NoNumber, Reply, shorten, timed_out

MAX_TIMEOUT = 86_400
MAX_OUTPUT = 2**24

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?|nan?)", re.IGNORECASE | re.ASCII)
_R_INDEX = re.compile(r"^\s*\[\d+\]", re.MULTILINE)


class _TimedOut(Exception):
    pass


class Command:
    """A program as a function of a series. `command` builds one."""

    def __init__(self, arguments: list[str], many: bool | None, timeout: float) -> None:
        self.arguments = arguments
        self.many = many
        self.timeout = timeout

    def __repr__(self) -> str:
        return f"command({shlex.join(self.arguments)!r})"

    def __call__(self, series: Any) -> float:
        (reply,) = self.replies([np.asarray(series)], self.timeout)
        if reply.failure:
            raise NoNumber(f"{self!r} {reply.failure}")
        return reply.value

    def replies(self, series: list[Array], timeout: float) -> list[Reply]:
        """One reply for each series, from as few starts as the program allows."""
        replies: list[Reply] = []
        try:
            if self.many is not False and (together := self._together(series, timeout)):
                return together
            # One series can spoil a start for all, so then each gets its own.
            for one in series:
                replies.append(self._alone(one, timeout))
        except _TimedOut:
            replies += [timed_out(timeout)] * (len(series) - len(replies))
        return replies

    def _together(self, series: list[Array], timeout: float) -> list[Reply] | None:
        """The replies from one start, if the program gives a number for each line, however many there are."""
        if len(series) == 1 and self.many:
            return None
        try:
            values = self._run(series, timeout, in_rows=True)
            if not self.many:
                self._run(series[:1] if len(series) > 1 else series * 2, timeout, in_rows=True)
        except NoNumber:
            return None
        self.many = True
        return list(map(Reply, values))

    def _alone(self, series: Array, timeout: float) -> Reply:
        try:
            (value,) = self._run([series], timeout, in_rows=bool(self.many))
        except NoNumber as error:
            return Reply(failure=str(error))
        if self.many is None and len(series) > 1 and math.isfinite(value):
            self.many = False
        return Reply(value)

    def _run(self, series: list[Array], timeout: float, in_rows: bool) -> list[float]:
        separator = " " if in_rows else "\n"
        # Files, not pipes: the program may read nothing, or leave a child that keeps its output open.
        with (
            tempfile.TemporaryFile() as data,
            tempfile.TemporaryFile() as out,
            tempfile.TemporaryFile() as err,
        ):
            for one in series:
                data.write(f"{separator.join(map(repr, one.tolist()))}\n".replace("nan", "NaN").encode())
            data.seek(0)
            try:
                process = subprocess.Popen(
                    self.arguments, stdin=data, stdout=out, stderr=err, start_new_session=True
                )
            except OSError as error:
                raise NoNumber(f"could not start: {error.strerror}") from None
            status = _wait(process, timeout, [out, err])
            if status != 0:
                said = _text(err).strip() or _text(out)  # Rscript reports a missing file on standard output
                raise NoNumber(f"exited with status {status}: {shorten(said[-280:])}".removesuffix(": "))
            return _numbers(_text(out), len(series))


def command(line: str | Sequence[Any], *, many: bool | None = None, timeout: float = 30.0) -> Command:
    """A program as a function for `identify`, `check` and `stress`.

    `line` is a list of arguments, or text that is split at spaces outside quotes. A Windows path keeps its
    backslashes. No shell is involved, and the data go to standard input only. `timeout` is in seconds, for
    each start.

    With `many=False` the program reads one series, a number on each line, and prints one number. With
    `many=True` it reads a series from each line and prints a number for each, which saves most starts.
    By default the first calls find out which it does.

    >>> import sys
    >>> total = command([sys.executable, "-c", "import sys; print(sum(map(float, sys.stdin)))"])
    >>> total([1, 2, 3.5])
    6.5
    """
    try:
        arguments = split(line) if isinstance(line, str) else [os.fspath(part) for part in line]
    except (TypeError, ValueError) as error:
        raise BadParameter(f"cannot read the command {reprlib.repr(line)}: {error}") from None
    if not arguments:
        raise BadParameter("the command is empty")
    if shutil.which(arguments[0]) is None:
        raise BadParameter(f"cannot run {arguments[0]!r}: there is no such program, or it is not executable")
    return Command(arguments, many, time_limit(timeout))


def time_limit(seconds: float) -> float:
    if not 0 < real("timeout", seconds) <= MAX_TIMEOUT:
        raise BadParameter(f"timeout must be above 0 and at most {MAX_TIMEOUT} seconds, not {seconds}")
    return float(seconds)


def _wait(process: subprocess.Popen[bytes], timeout: float, outputs: list[IO[bytes]]) -> int:
    deadline = time.monotonic() + timeout
    try:
        while time.monotonic() < deadline:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
            if any(os.fstat(output.fileno()).st_size > MAX_OUTPUT for output in outputs):
                raise NoNumber(f"printed more than the limit of {MAX_OUTPUT} bytes")
            if process.returncode is not None:
                return process.returncode
        raise _TimedOut
    finally:
        if process.returncode is None:
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()


def _text(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode("utf-8-sig", "replace")


def _numbers(output: str, count: int) -> list[float]:
    words = _R_INDEX.sub("", output).lower().split()
    if len(words) != count or not all(map(_NUMBER.fullmatch, words)):
        printed = reprlib.repr(output.strip()) if words else "nothing"
        raise NoNumber(f"printed {printed}, not one number")
    return [math.nan if word.endswith("na") else float(word.replace("d", "e")) for word in words]
