import json
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

from tavc import core, numeric
from tavc.core import AR1, OBM, Andrews, Auto, BadData, BadParameter, Geyer, NotEnoughData, Rule, Sokal, Stan
from tavc.core.definition import kinds

RUN = numeric.simulate(AR1(0.7), n=900, seed=1)


def test_auto_and_every_rule_give_their_own_results():
    found = numeric.compare(iter(RUN))
    assert {type(estimator) for estimator in found} == {Auto, *kinds(Rule)}
    assert dict(found) == {estimator: numeric.estimate(RUN, estimator) for estimator in found}
    assert not found.failures


def test_the_table_has_the_error_the_window_and_the_package():
    found = numeric.compare(RUN)
    error = found[Sokal()].standard_error
    ratio = f"{error / found[Auto()].standard_error:.2f}"
    cells = ["Sokal()", f"{error:#.4g}", ratio, f"M = {found[Sokal()].window}", "emcee"]
    lines = repr(found).splitlines()
    assert " ".join(cells) in [" ".join(line.split()) for line in lines]
    assert max(map(len, lines[: len(found) + 1])) <= 100
    rows = ElementTree.fromstring(found._repr_html_()).iter("tr")
    assert [*cells, "autocorr.integrated_time(x)"] in [[cell.text for cell in row] for row in rows]
    assert found.to_pandas().loc["Sokal()", "standard_error"] == error


@pytest.mark.parametrize(
    "data", [RUN[:5], np.diff(RUN, 2), [3] * 50, [1, -1] * 30, range(99), [1, 2]], ids=len
)
def test_awkward_series_still_print_and_give_strict_json(data):
    found = numeric.compare(data)
    records = json.loads(found.to_json(), parse_constant=pytest.fail)
    assert len(records) == len(found) + len(found.failures) == len(numeric.compare(RUN))
    for text in [*found.failures.values(), *(text for result in found.values() for text in result.warnings)]:
        assert text in repr(found)


def test_a_failure_does_not_stop_the_others():
    found = numeric.compare(iter([1, 3, 2, 6, 4]), [Stan("posterior"), Andrews(), Geyer(), OBM(2)], Fraction)
    assert list(found) == [Geyer(), OBM(2)]
    assert found[Geyer()].sigma2 == Fraction(348, 125)
    assert "at least 6" in found.failures[Stan("posterior")] and "irrational" in found.failures[Andrews()]


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        (([1, 2, np.nan, 4],), BadData, "position 2"),
        ((np.ones((9, 2)),), BadData, "1-D"),
        (([],), NotEnoughData, "at least 2"),
        ((RUN, Sokal()), BadParameter, "a list"),
        ((RUN, ["Sokal()"]), BadParameter, "a list"),
        ((RUN, []), BadParameter, "a list"),
    ],
)
def test_what_nothing_can_use_is_an_error(arguments, error, cause):
    with pytest.raises(error, match=cause):
        numeric.compare(*arguments)


def test_a_bad_level_is_an_error():
    with pytest.raises(core.BadParameter, match="level"):
        numeric.compare(RUN).records(95)
