"""Each claim about a function fails when that function is broken, by raising or by giving a wrong value.

A claim is about every function of ours that its code names, or that a helper of the papers names for it. So one
that names a function and never calls it, or ignores the result, is caught too.
"""

import dataclasses
import dis
import functools
import inspect
import itertools
import re
import sys
from collections.abc import Hashable
from types import CodeType, ModuleType

import pytest
import sympy

from tavc import numeric, symbolic, verify
from tavc.core import MM1
from tavc.numeric import published
from tavc.numeric.published import chih2019, compact_dpbm, overlapping, spectral, yeh2000
from tavc.verify import budget_factor, counting, efficiency, experiments, mse_efficiency, papers
from tavc.verify.claim import claim, one_audit
from tavc.verify.evidence import cases
from tavc.verify.papers.chih2019 import codewords

CLAIMS = {f"{paper}/{found.label}": found for paper in papers.names() for found in papers.claims_of(paper)}
SHIFTS = [
    codewords.codeword,
    codewords.recursive_shift,
    codewords.closed_shift,
    symbolic.codeword,
    symbolic.shift_index,
]
STEPS = [chih2019.steps, compact_dpbm.steps, yeh2000.steps]
OURS = {
    *(getattr(published, name) for name in published.__all__),
    *filter(inspect.isfunction, (getattr(symbolic, name) for name in symbolic.__all__)),
    *(budget_factor, efficiency, mse_efficiency, counting.cost),
    *(overlapping.obm_step, spectral.partial_sum_step, numeric.estimate, experiments.experiment),
    *SHIFTS,
    *STEPS,
}

# These compare two of a paper's expressions, or one with a definition, and are about no function.
ALGEBRA = {
    "alexopoulos2007": "eq6 eq6/min-max lemma1 table1/arithmetic",
    "chih2019": "eq3",
    "compact-dpbm": "raw-sums",
    "damerdji1997": "cycle-length eq4 eq5 eq7 eq15 eq17 eq17/variances eq19 fejer partial-sum/alpha psi",
    "yeh2000": "eq2",
}


def named(code, scope):
    """What each name in the code stands for, with the attributes of modules."""
    last = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield (last := scope.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(last, ModuleType):
            yield (last := getattr(last, step.argval))
        elif step.opname != "EXTENDED_ARG":
            last = None
            if isinstance(step.argval, CodeType):
                yield from named(step.argval, scope)


@functools.cache
def reached(root):
    """The functions that `root` names, itself or through the papers' helpers."""
    found = [root]
    for function in found:
        source = inspect.unwrap(function)
        if function is root or source.__module__.startswith(papers.__name__):
            values = named(source.__code__, source.__globals__)
            functions = (f for f in values if callable(f) and inspect.isfunction(inspect.unwrap(f)))
            found += [f for f in dict.fromkeys(functions) if f not in found]
    return found


def subjects(found):
    return [function for function in reached(found.gather) if function in OURS]


def spoiled(value):
    if isinstance(value, sympy.logic.boolalg.Boolean) and not isinstance(value, sympy.Expr):
        return ~value
    if isinstance(value, sympy.MatrixBase):
        return value.applyfunc(spoiled)
    if isinstance(value, counting.Cost):
        return counting.Cost(*map(spoiled, dataclasses.astuple(value)))
    return type(value)(map(spoiled, value)) if isinstance(value, list | tuple) else 1 - 3 * value


@functools.cache
def remembered(function):
    """Mutants ask for the same derivations again and again."""
    if not function.__module__.startswith(symbolic.__name__):
        return function
    cached = functools.lru_cache(None, typed=True)(function)
    return lambda *given, **options: (cached if all(isinstance(x, Hashable) for x in given) else function)(
        *given, **options
    )


def wrong(function):
    function, true = remembered(function), function
    if true in STEPS:  # it takes the first observation twice
        return lambda y, *rest, **options: itertools.islice(function([y[0], *y], *rest, **options), 1, None)
    if true is numeric.estimate:
        return lambda data, estimator: function(2 * data, estimator)
    if true is experiments.experiment:
        return lambda found, _, n, __, *rest, **options: function(
            found, MM1(0.1), n // 5, 20, *rest, **options
        )
    return lambda *arguments, **options: spoiled(function(*arguments, **options))


def raising(function):
    def broken(*arguments, **options):
        raise RuntimeError("broken")

    return broken


SOUND = {}  # the shared results that no mutant had a part in


def survives(found, function, breaking):
    """Whether the claim keeps its verdict with the function broken, wherever the papers' code can see it."""

    def untouched(memory):
        return {
            key: value
            for key, value in memory.items()
            if function not in reached(key[0]) and OURS.issuperset(filter(callable, key[1]))
        }

    memory = untouched(SOUND)
    homes = [module for name, module in sys.modules.items() if name.startswith((papers.__name__, __name__))]
    homes += [published, symbolic, numeric, chih2019, compact_dpbm, yeh2000]
    changes = {other: remembered(other) for other in subjects(found)} | {function: breaking(function)}
    with pytest.MonkeyPatch.context() as patch:
        for home, (true, changed) in itertools.product(homes, changes.items()):
            if getattr(home, true.__name__, None) is true:
                patch.setattr(home, true.__name__, changed)
        with one_audit(memory):
            finding = found.judge("paper")
    SOUND.update(untouched(memory))
    return finding.ok


@pytest.mark.parametrize("name", [name for name, found in CLAIMS.items() if subjects(found)])
def test_a_claim_fails_when_a_function_that_it_names_is_broken(name):
    mutants = itertools.product(subjects(CLAIMS[name]), (raising, wrong))
    assert [f"{how.__name__} {f.__name__}" for f, how in mutants if survives(CLAIMS[name], f, how)] == []


def test_a_second_audit_takes_nothing_from_the_first(monkeypatch):
    monkeypatch.setattr(papers, "claims_of", lambda _: [CLAIMS["chih2019/property1"]])
    assert verify.claims("chih2019").ok
    monkeypatch.setattr(symbolic, "codeword", raising(symbolic.codeword))
    assert not verify.claims("chih2019").ok


def test_only_pure_algebra_is_about_no_function():
    listed = {f"{paper}/{label}" for paper, labels in ALGEBRA.items() for label in labels.split()}
    assert {name for name, found in CLAIMS.items() if not subjects(found)} == listed


def test_every_published_procedure_has_a_claim():
    covered = {function.__name__ for found in CLAIMS.values() for function in subjects(found)}
    assert set(published.__all__) <= covered


def test_a_claim_is_about_the_procedures_in_its_statement():
    for name, found in CLAIMS.items():
        spoken = {
            getattr(published, f"{kind}_{number}")
            for kind, number in re.findall(r"(sum|var)\.(\d)", found.statement)
        }
        assert spoken <= set(subjects(found)), name


@pytest.mark.parametrize("label", ["property1", "property2", "proposition1", "proposition2", "conclusion"])
def test_chihs_results_are_about_the_shift_functions(label):
    wanted = (
        {codewords.codeword, symbolic.codeword} if label == "property1" else set(SHIFTS) - {symbolic.codeword}
    )
    assert wanted <= set(subjects(CLAIMS[f"chih2019/{label}"]))


@pytest.mark.parametrize(
    ("gather", "missed"),
    [
        (lambda: cases("never called", [("", callable(published.sum_1), True)]), [raising, wrong]),
        (lambda: cases("result ignored", [("", published.sum_1([1]) is None, False)]), [wrong]),
        (lambda: cases("against itself", [("", published.sum_1([1]), published.sum_1([1]))]), [wrong]),
        (lambda: cases("sound", [("", published.sum_1([1, 3]), 2)]), []),
    ],
)
def test_a_hollow_claim_is_caught(gather, missed):
    hollow = claim("hollow", "sum.1 returns the mean.", "checked")(gather)
    assert subjects(hollow) == [published.sum_1]
    assert [how for how in (raising, wrong) if survives(hollow, published.sum_1, how)] == missed
