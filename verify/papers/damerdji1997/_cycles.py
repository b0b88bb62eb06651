"""Eq 18 for any cycles, and the invariants with which the two regenerative procedures compute it."""

from typing import Any

import sympy

from ....core.parameters import flag
from ....numeric.published.regenerative import Cycles
from ...induction.builtins import Arithmetic
from ...induction.sums import P, Y, summed
from ...induction.trial import Trial
from ...induction.values import Row
from ._runs import mean, proves

l = sympy.Symbol("l", integer=True, positive=True)
T: Any = sympy.Function("T", integer=True)  # how many observations come before cycle i + 1
length = T(l) - T(0)


def cost(i: Any) -> Any:
    return P(T(i)) - P(T(i - 1))


def tau(i: Any) -> Any:
    return T(i) - T(i - 1)


def _cycles_are_yielded(trial: Trial) -> None:
    """A cycle began after `first` observations, and holds r. If none has begun, r = 0."""
    first, r = sympy.symbols("first r", integer=True, nonnegative=True)
    begun = trial.decide(r > 0)
    for begins in (True, False):
        source, zero, trial.flops = Cycles.__new__(Cycles), trial.number(0), sympy.S.Zero
        source.n = sympy.Symbol("n", integer=True, positive=True) if begun else 0  # pyright: ignore
        held = {"y": trial.number(P(first + r) - P(first)), "tau": trial.number(r)}
        value = trial.number(Y(first + r + 1))
        after, given = trial.step(
            Cycles.__iter__, self=source, value=value, begins=begins, zero=zero, complete=0, **held
        )
        trial.require(
            given == [tuple(held.values())] * (begins and begun), "a cycle is yielded as the next begins"
        )
        count = 1 if begins else (r + 1) * int(begun)
        trial.same(after["tau"], count, "the cycle's length")
        trial.same(after["y"], P(first + r + 1) - P(first + r + 1 - count), "the cycle's sum")
        trial.equal(trial.flops, 2 * (begins or begun), "the count of flops")
        trial.require(trial.truth(source.n) == (begins or begun), "time runs from the first cycle")


@proves("any ℓ ≥ 2 cycles", _cycles_are_yielded)
def of_cycles(trial: Trial, procedure: Any) -> tuple[Any, Any]:
    def cycle(t: Any) -> Any:
        trial.flops += 2 * tau(t + 1)
        return trial.number(cost(t + 1)), trial.number(tau(t + 1))

    def products(left: Any, right: Any) -> Any:
        return lambda t: summed(
            lambda i: (left(i) - mean(left, t + 1)) * (right(i) - mean(right, t + 1)), 1, t + 1
        )

    trial.assume(l >= 2, length >= l)
    cycles: Any = Row(trial, l, cycle, once=True)
    cycles.arithmetic = Arithmetic(trial)
    trial.lemmas |= {Cycles: lambda *_: cycles, flag: flag}
    trial.invariants |= {
        "y_mean": lambda t: mean(cost, t + 1),
        "tau_mean": lambda t: mean(tau, t + 1),
        "cost": lambda t: summed(cost, 1, t + 1),
        "time": lambda t: summed(tau, 1, t + 1),
        "s11": products(cost, cost),
        "s12": products(cost, tau),
        "s22": products(tau, tau),
    }
    alpha = summed(cost, 1, l) / length
    eq18 = summed(lambda i: (cost(i) - alpha * tau(i)) ** 2, 1, l) / length
    return trial.call(procedure, None, corrected=True), eq18
