"""A claim of a paper, and what came of testing it."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from .evidence import VERDICTS, Evidence

Result = TypeVar("Result")

_memory: ContextVar[dict[Any, Any]] = ContextVar("memory")


@contextlib.contextmanager
def one_audit(memory: dict[Any, Any] | None = None) -> Iterator[None]:
    """Within it, each `shared` result is worked out once. The next audit starts afresh."""
    token = _memory.set(_memory.get({}) if memory is None else memory)
    try:
        yield
    finally:
        _memory.reset(token)


def shared(work: Callable[..., Result]) -> Callable[..., Result]:
    """Mark a derivation or a proof that several claims rest on."""

    @functools.wraps(work)
    def remembering(*arguments: Any) -> Result:
        memory, key = _memory.get({}), (remembering, arguments)
        if key not in memory:
            memory[key] = work(*arguments)
        return memory[key]

    return remembering


@dataclass(frozen=True)
class Finding:
    """The outcome of one claim. `verdict` was computed on this run, and `recorded` is the one expected."""

    id: str
    paper: str
    statement: str
    verdict: str
    evidence: str
    recorded: str
    note: str = ""

    @property
    def ok(self) -> bool:
        return self.verdict == self.recorded


@dataclass(frozen=True)
class Claim:
    """A statement of a paper, with the function that gathers its evidence."""

    label: str
    statement: str
    recorded: str
    note: str
    gather: Callable[..., Evidence]

    def judge(self, paper: str, full: bool = False) -> Finding:
        """Gather the evidence. An error on the way is a failed claim."""
        options = {"full": full} if "full" in inspect.signature(self.gather).parameters else {}
        try:
            with one_audit():
                evidence = self.gather(**options)
            if not isinstance(evidence, Evidence):
                raise TypeError(f"the claim returned {evidence!r}, which is not evidence")
        except Exception as error:
            evidence = Evidence("failed", f"The check raised {type(error).__name__}: {error}")
        name = f"{paper}/{self.label}"
        return Finding(name, paper, self.statement, evidence.verdict, evidence.text, self.recorded, self.note)


def claim(
    label: str, statement: str, verdict: str = "proved", note: str = ""
) -> Callable[[Callable[..., Evidence]], Claim]:
    """Make a claim of a function that returns `Evidence`. The audit finds it in its module of `papers`.

    `verdict` is only the record: the audit fails unless the evidence earns just that verdict.
    `note` states a limit or a slip that does not overturn the claim, and goes into docs/errata.md.
    A function with a parameter `full` is told whether the long audit was asked for.

    >>> from tavc.verify.evidence import cases
    >>> @claim("eq1", "The first n odd numbers sum to n².", "checked")
    ... def odd_numbers():
    ...     return cases("n = 1…9", ((f"n = {n}", n**2, sum(range(1, 2 * n, 2))) for n in range(1, 10)))
    >>> finding = odd_numbers.judge("example")
    >>> finding.id, finding.ok, finding.evidence
    ('example/eq1', True, 'Exactly equal in 9 cases: n = 1…9.')
    """
    if verdict not in VERDICTS:
        raise ValueError(f"a recorded verdict is one of {', '.join(VERDICTS)}, not {verdict!r}")
    return lambda gather: Claim(label, statement, verdict, note, gather)
