"""The definitions in doubles, against the symbolic layer's matrices and moments."""

import ast
from pathlib import Path

import pytest

from tavc import symbolic
from tavc.core import G2, G4, CvM, Polynomial, examples
from tavc.verify import stream_checks
from tavc.verify.stream_checks.freedom import degrees_of_freedom
from tavc.verify.stream_checks.references import reference
from tavc.verify.stream_checks.runs import seeded_run
from tavc.verify.stream_checks.sizes import resized
from tavc.verify.stream_checks.written import is_written

QUADRATIC = [estimator for estimator in examples() if estimator.is_quadratic and not is_written(estimator)]


@pytest.mark.parametrize("example", QUADRATIC, ids=repr)
def test_a_definition_is_its_quadratic_form(example):
    for size, n in [(5, 7), (9, 40), (70, 137)]:
        estimator, run = resized(example, size), seeded_run(n)
        if found := reference(estimator, run):
            form = symbolic.float_form(estimator, n)
            assert found.sigma2 == pytest.approx(run.centred @ form @ run.centred, rel=1e-10)


@pytest.mark.parametrize(
    ("estimator", "n"),
    [
        (CvM(1000, G2), 1000),
        (CvM(1000, G2), 1400),
        (CvM(1000, G4), 10**6),
        (CvM(5000, Polynomial([1, 3]), overlapping=False), 10**6),
        *((resized(e, 9), 12) for e in QUADRATIC if hasattr(e, "weight")),
    ],
    ids=repr,
)
def test_degrees_of_freedom_are_the_exact_ones(estimator, n):
    wanted = float(symbolic.degrees_of_freedom(estimator, n))
    assert degrees_of_freedom(estimator, n) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize("name", ["references", "auto_rule", "freedom", "weights", "runs"])
def test_the_references_import_nothing_that_they_check(name):
    tree = ast.parse(Path(stream_checks.__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
    imports = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports
    assert not [line for line in imports if "numeric" in line]
