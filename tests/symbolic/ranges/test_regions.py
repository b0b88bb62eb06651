"""Closed forms on both sides of their range, against dense matrices built from the definitions."""

import random
from itertools import product

import pytest
import sympy

from tavc import core, symbolic
from tavc.core import BadParameter, NotEnoughData
from tavc.symbolic import b, i, j, k, m, n, p

ESTIMATORS = [
    core.NBM,
    core.OBM,
    core.Area,
    core.CvM,
    core.PartialBatch,
    core.Spectral,
    core.Periodogram,
    core.PartialSum,
    lambda m: core.Spectral(m, core.PARZEN),
    lambda m: core.Area(m, overlapping=False),
    lambda m: core.BatchMeans(2 * m, m),
    lambda m: core.Combination({core.OBM(m + 1): 2, core.OBM(m): -1}),
]
LENGTHS = [n, b * m, m + p, b * m + p, 2 * m + 1, sympy.Integer(9)]
PROCESSES = [core.IID(), core.IID(kurtosis=9), core.MA1(0.5), core.AR1(-0.5), core.Stationary([3, 2, 1])]
LONGEST = 11


def draws(seed):
    """Each estimator once, with a form of n and a process. The costly processes are for means."""
    chance = random.Random(seed)
    for position, family in enumerate(ESTIMATORS):
        length, process = LENGTHS[(position + seed) % len(LENGTHS)], chance.choice(PROCESSES)
        moment = "variance" if isinstance(process, core.IID) else "mean"
        yield pytest.param(moment, family, length, process, id=f"{moment}-{family(m)!r}-{length}-{process!r}")


def points(length):
    sizes = sorted(length.free_symbols | {m}, key=str)
    for values in product(range(1, LONGEST + 1), repeat=len(sizes)):
        point = dict(zip(sizes, map(sympy.Integer, values), strict=True))
        if length.xreplace(point) <= LONGEST:
            yield point


def is_defined(family, point, length):
    try:
        family(int(point[m])).require(int(length.xreplace(point)))
    except (BadParameter, NotEnoughData):
        return False
    return True


@pytest.mark.parametrize(("moment", "family", "length", "process"), [*draws(0)])
def test_the_value_is_right_on_both_sides_of_the_range(moment, family, length, process, reference):
    function, chance = getattr(symbolic, moment), random.Random(0)
    value, cases = (function(family(m), length, process, piecewise=flag) for flag in (False, True))
    holds = getattr(value, "valid_for", sympy.true)
    sides = {True: [], False: [], None: []}
    for point in points(length):
        sides[bool(holds.subs(point)) if is_defined(family, point, length) else None].append(point)
    assert sides[True] or sides[False]
    for side, among in sides.items():
        for point in chance.sample(among, min(len(among), 6 if side is False else 2)):
            if side is None:
                assert cases.subs(point) is sympy.nan, point
                continue
            q = reference.form(family(int(point[m])), int(length.xreplace(point)))
            expected = reference.mean(q, process) if moment == "mean" else reference.covariance(q, q, process)
            in_turn = value
            for pair in chance.sample(list(point.items()), len(point)):
                in_turn = in_turn.subs(*pair)
            for found in (value.subs(point), in_turn, cases.subs(point)):
                assert reference.agrees(found, expected), point


@pytest.mark.parametrize(
    "ask",
    [
        lambda m, n, **more: symbolic.bias(
            core.OBM(m), n, core.Stationary([4, 2, 1, 0.5]), target="variance_of_mean", **more
        ),
        lambda m, n, **more: symbolic.mse(core.Area(m), n, **more),
        lambda m, n, **more: symbolic.covariance(core.OBM(m), core.Area(m), n, **more),
        lambda m, n, **more: symbolic.degrees_of_freedom(core.OBM(m), n, **more),
        lambda m, n, **more: symbolic.cumulant(core.NBM(m), 2 * m + n, 3, **more),
        lambda m, n, **more: symbolic.variance_of_mean(core.Stationary([9, *[1] * 8]), n, **more),
        lambda m, n, **more: symbolic.lag_covariance(core.CvM(m), n, **more),
    ],
    ids=["bias", "mse", "covariance", "freedom", "cumulant", "variance_of_mean", "lag_covariance"],
)
def test_every_function_knows_its_range(ask):
    value, cases = ask(m, k), ask(m, k, piecewise=True)
    outside = 0
    for size, length in ((2, 3), (5, 6), (5, 7), (3, 8)):
        point = {m: size, k: length}
        outside += not value.valid_for.subs(point)
        assert value.subs(point) == cases.subs(point) == ask(size, length)
    assert outside


def test_the_entries_of_a_form_outside_the_range():
    value, cases = (symbolic.coefficient(core.NBM(m), b * m + p, piecewise=flag) for flag in (False, True))
    form, sizes = symbolic.quadratic_form(core.NBM(2), 5), {b: 1, m: 2, p: 3}
    assert not value.valid_for.subs(sizes)
    for found in (value.subs(sizes), cases.subs(sizes)):
        assert sympy.Matrix(5, 5, lambda r, c, found=found: found.subs({i: r + 1, j: c + 1})) == form


def test_batches_within_the_reach_of_many_autocovariances():
    process = core.Stationary([30, *[1] * 14])
    cases = symbolic.mean(core.NBM(m), b * m, process, piecewise=True)
    for size, count in ((13, 2), (7, 3), (1, 4)):
        assert cases.subs({m: size, b: count}) == symbolic.mean(core.NBM(size), size * count, process)
