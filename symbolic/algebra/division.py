"""Quotients, common divisors and factors of polynomials.

Their cost cannot be told in advance: (x²⁰⁰ − 1)/(x − 1) has more terms than its parts. Where the worst case is
past the budget, the step runs in a process of its own, which can be stopped.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

import flint
import psutil

from ...core.budget import MAX_BYTES, charge
from .costs import Poly, height, monomials, refusal

_SAFE_WORDS = 10**7  # in the longest result that the degrees allow
_SAFE_PAIRS = 10**9
_MAX_TEXT = 2**25

# The other process imports FLINT alone, to start quickly. Its own limits end it if this one is killed.
_PROGRAM = """
import json, sys
sys.path[:], step, size, texts = json.load(sys.stdin)
import flint
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
except (ImportError, ValueError, OSError):
    pass
context = flint.fmpq_mpoly_ctx.get(("x", size), "lex")
one, *others = (flint.fmpq_mpoly(text, context) for text in texts)
if step == "factors":
    constant, factors = one.factor()
    found = [constant, *(part for factor in factors for part in factor)]
elif step == "quotient":
    found = [one // others[0]]
else:
    shared = one.gcd(others[0])
    found = [one / shared, others[0] / shared]
print(*found, sep="\\n")
"""


def cofactors(one: Poly, other: Poly) -> tuple[Poly, Poly]:
    """Each over their greatest common divisor."""
    if min(len(one), len(other)) > 1:
        degrees = [max(pair) for pair in zip(one.degrees(), other.degrees(), strict=True) if min(pair) > 0]
        if degrees and not _is_safe(degrees, one, other):
            first, second = _apart("cofactors", one, other)
            return first, second
    shared = one.gcd(other)
    return one / shared, other / shared


def quotient(top: Poly, bottom: Poly) -> Poly:
    """top/bottom, less the remainder."""
    total = top.total_degree() - bottom.total_degree()
    if len(bottom) == 1 or _is_safe([total for degree in bottom.degrees() if degree > 0], top, bottom):
        return top // bottom
    return _apart("quotient", top, bottom)[0]


def factors(poly: Poly) -> tuple[Any, list[tuple[Poly, int]]]:
    """A constant, and the irreducible factors with their powers."""
    if len(poly) <= 1 or _is_safe(list(poly.degrees()), poly):
        return poly.factor()
    constant, *rest = _apart("factors", poly)
    powers = (int(power.leading_coefficient().p) for power in rest[1::2])
    return constant.leading_coefficient(), list(zip(rest[::2], powers, strict=True))


def _is_safe(degrees: list[int], *polys: Poly) -> bool:
    """Whether a step is short even if its result has every term within these degrees."""
    words = 1 + max(map(height, polys)) // 64
    terms = monomials(degrees, max(poly.total_degree() for poly in polys))
    # A division of dense polynomials is quadratic in the degree, and its coefficients may grow with it.
    return (
        terms * (words + max(degrees, default=0) // 64) <= _SAFE_WORDS
        and len(polys[0]) * len(polys[-1]) * words**2 <= _SAFE_PAIRS
    )


def _apart(step: str, *polys: Poly) -> list[Poly]:
    context, used = polys[0].context(), 0.0
    too_much = refusal(f"dividing a polynomial of degree {polys[0].total_degree()}")
    if sum(len(poly) * (20 + height(poly) // 3) for poly in polys) > _MAX_TEXT:
        raise too_much
    request = json.dumps([list(map(str, sys.path)), step, context.nvars(), list(map(str, polys))])
    # In a virtual environment on Windows, sys.executable is only a launcher of this one.
    command = [getattr(sys, "_base_executable", sys.executable), "-I", "-S", "-c", _PROGRAM]
    with TemporaryFile("w+") as given, TemporaryFile("w+") as found:
        given.write(request)
        given.seek(0)
        process = subprocess.Popen(command, stdin=given, stdout=found, stderr=subprocess.DEVNULL)
        try:
            while process.poll() is None:
                with suppress(psutil.Error):
                    watched = psutil.Process(process.pid)
                    if watched.memory_info().rss > MAX_BYTES // 2:
                        raise too_much
                    before, used = used, sum(watched.cpu_times()[:2])
                    charge(used - before)
                time.sleep(0.005)
        finally:
            process.kill()
            status = process.wait()
        found.seek(0)
        text = found.read(_MAX_TEXT)
    if status or len(text) == _MAX_TEXT:
        raise too_much
    return [flint.fmpq_mpoly(line, context) for line in text.splitlines()]
