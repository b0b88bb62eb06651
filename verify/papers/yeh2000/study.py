"""§5: the paper's Monte Carlo study, computed without simulation.

The k of one row of Table 1 share a batch size, and so an estimator. Its seven rows cover k = 2…80.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy

from .... import symbolic
from ....core import AR1, EAR1, NBM, PartialBatch, Process
from ....core.parameters import symbol
from ....symbolic import b, m, p
from ...claim import claim, shared
from ...evidence import Evidence, cases, facts, limited, together
from ...prover.balls import enclosure
from .algorithm import TABLE_1, TABLE_1_N

PHI = Fraction(85, 100)
WEIGHTS = (Fraction(1, 2), 1, 2, 10, 50, None)  # None is TBM

# The last k for which w = 1 is best. The paper says only "when k is small".
LAST_WIN = {AR1(PHI): 9, EAR1(PHI): 18}

_CLOSE = 0.007


@shared
def _closed_form(process: Process, truncated: bool) -> Any:
    """One derivation serves every k and w, and three claims."""
    estimator, n = NBM(m) if truncated else PartialBatch(m, symbol("w")), b * m + p
    return symbolic.mse(estimator, n, process, target="variance_of_mean")


@shared
def _scale() -> Any:
    """n·Var(Ȳ), which is the same for both processes, as R(h) = φʰ."""
    phi, n = sympy.Rational(PHI), TABLE_1_N
    return enclosure((1 + phi) / (1 - phi) - 2 * phi * (1 - phi**n) / (n * (1 - phi) ** 2), {}).real


@shared
def relative_mse(process: Process, row: tuple[int, int], w: Any) -> Any:
    """The MSE on the paper's scale, where Var(Ȳ) = 1, as a ball that surely holds it."""
    values = dict(zip((b, m, p), TABLE_1[row], strict=True)) | {symbol("w"): w or 0}
    return enclosure(_closed_form(process, w is None), values).real / _scale() ** 2


def _table(process: Process, weights: Iterable[Any]) -> dict[tuple[int, int], dict[Any, Any]]:
    return {row: {w: relative_mse(process, row, w) for w in weights} for row in TABLE_1}


def _is_less(first: Any, second: Any) -> bool:
    """Balls compare as true only if all their points do."""
    if not (first < second or first > second):
        raise ArithmeticError(f"{first} and {second} cannot be ordered")
    return first < second


def _beats(errors: dict[Any, Any], rivals: Iterable[Any]) -> bool:
    return all(_is_less(errors[1], errors[w]) for w in rivals if w != 1)


def _name(row: tuple[int, int]) -> str:
    return f"k = {row[0]}" if row[0] == row[1] else f"k = {row[0]}…{row[1]}"


@claim(
    "sec5.2",
    "At n = 1153, PBM with w = 1 has the least MSE of the six estimators for small k, and nearly for large k.",
    "checked",
    note="Small means k ≤ 9 on AR(1), and k ≤ 18 on EAR(1). At every larger k, w = 2 does better, by little. "
    "The section's first sentence, that w = 1 beats every other w, needs this limit.",
)
def best_weight() -> Evidence:
    tables = {process: _table(process, WEIGHTS) for process in LAST_WIN}
    rows = [
        (f"{process!r}, {_name(row)}", process, row, errors)
        for process, table in tables.items()
        for row, errors in table.items()
    ]

    def shown(errors: dict[Any, Any]) -> str:
        return f"where the MSE is {float(errors[1]):.5f} at w = 1 and {float(errors[2]):.5f} at w = 2"

    wins = " and ".join(f"k = 2…{last} on {process!r}" for process, last in LAST_WIN.items())
    return limited(
        together(
            cases(
                f"w = 1 beats w = 0.5, 2, 10, 50 and TBM for {wins}, and loses to w = 2 in the other rows of "
                "Table 1",
                (
                    (at, [row[1] <= LAST_WIN[process]] * 2, [_beats(errors, WEIGHTS), _beats(errors, [2])])
                    for at, process, row, errors in rows
                ),
            ),
            facts(
                f"it never loses by more than {_CLOSE}, on the scale where Var(Ȳ) = 1",
                (
                    (at, all(_is_less(errors[1] - rival, _CLOSE) for rival in errors.values()))
                    for at, _, _, errors in rows
                ),
            ),
        ),
        "as a claim for every k",
        facts(
            "every k", ((f"{at}, {shown(errors)}", _beats(errors, WEIGHTS[:-1])) for at, _, _, errors in rows)
        ),
    )


def _against_truncation(process: Process) -> Evidence:
    table = _table(process, (1, None))
    figures = "; ".join(f"{_name(row)}: {float(e[1]):.5f}, {float(e[None]):.5f}" for row, e in table.items())
    return together(
        cases(
            f"whether w = 1 beats TBM in each row of Table 1. Their MSEs, without simulation, are {figures}",
            ((_name(row), row[1] <= LAST_WIN[process], _beats(e, [None])) for row, e in table.items()),
        ),
        facts(
            f"it never loses by more than {_CLOSE}",
            ((_name(row), _is_less(errors[1] - errors[None], _CLOSE)) for row, errors in table.items()),
        ),
    )


@claim(
    "fig11",
    "On AR(1) with φ = 0.85, PBM with w = 1 has less MSE than TBM for small k, and close to it for large k.",
    "checked",
    note="Small means k ≤ 9. At the k = 10…15 that §3.2 recommends, TBM is ahead, by half a percent.",
)
def fig11() -> Evidence:
    return _against_truncation(AR1(PHI))


@claim("fig12", "The same holds on EAR(1) with φ = 0.85.", "checked", note="Here small means k ≤ 18.")
def fig12() -> Evidence:
    return _against_truncation(EAR1(PHI))
