"""The function under examination, behind one safe way to call it."""

import reprlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Self

import numpy as np

from ...core import BadParameter
from .adapter import Streaming
from .external import Command, time_limit
from .replies import Array, Function, Reply
from .workers import CAN_FORK, ForkedWorker, ThreadWorker

TIMEOUT = 30.0

_FORK_HINT = " (if it relies on threads or on a GPU, which a forked process lacks, pass isolate=False)"


class Subject:
    """Calls a function or a command on copies of the data, under a time limit for each call.

    After one call has timed out, `hang` is the reply to all later ones, so the limit is waited for once.
    """

    def __init__(self, function: Function, timeout: float | None = None, isolate: bool = True) -> None:
        if not callable(function):
            hint = ": wrap a command line in verify.command" if isinstance(function, str) else ""
            raise BadParameter(f"expected a function of an array, not {reprlib.repr(function)}{hint}")
        self.command = function if isinstance(function, Command) else None
        self.chunk = function.chunk if isinstance(function, Streaming) else None
        if timeout is None:
            timeout = self.command.timeout if self.command else TIMEOUT
        self.timeout = time_limit(timeout)
        self.changes_argument = False
        self.hang: Reply | None = None
        self._function = function
        self._quiet = np.errstate(all="ignore")  # its answers may be any doubles, whatever np.seterr says
        self._longest = 0
        self._has_answered = False
        self._kind = ForkedWorker if isolate and CAN_FORK else ThreadWorker
        self._worker: ForkedWorker | ThreadWorker | None = None

    def __enter__(self) -> Self:
        self._quiet.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._quiet.__exit__(None, None, None)
        if self._worker and self._worker.is_alive:
            self._worker.close()

    @property
    def is_slow(self) -> bool:
        """Whether each answer costs the start of a program."""
        return self.command is not None and not self.command.many

    @property
    def notes(self) -> tuple[str, ...]:
        notes = ("The function changes its argument, so it was given copies.",) * self.changes_argument
        if self.chunk and self._longest <= self.chunk:
            notes += (f"No series was longer than one chunk of {self.chunk}, so none had chunks to join.",)
        return notes

    def reply(self, series: Array) -> Reply:
        return self.replies([series])[0]

    def replies(self, series: Iterable[Array]) -> list[Reply]:
        if self.command and not self.hang:
            replies = self.command.replies(list(series), self.timeout)
            self.hang = next((reply for reply in replies if reply.timed_out), None)
            return replies
        return [self.hang or self._ask(one) for one in series]

    def _ask(self, series: Array) -> Reply:
        if not (self._worker and self._worker.is_alive):
            self._worker = self._kind(self._function, self.timeout)
        reply = self._worker.ask(series)
        self._longest = max(self._longest, len(series))
        if self._worker.is_alive:
            self._has_answered = True
        elif isinstance(self._worker, ForkedWorker) and not self._has_answered:
            reply = replace(reply, failure=reply.failure + _FORK_HINT)
        self.changes_argument |= reply.changed_argument
        if reply.timed_out:
            self.hang = reply
        return reply


def values_of(replies: Iterable[Reply]) -> Array:
    return np.array([reply.value for reply in replies])
