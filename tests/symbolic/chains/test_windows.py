"""The ways out in doubles, against exact values."""

import pytest
import sympy

from tavc import symbolic
from tavc.core import F2, G4, MM1, NBM, OBM, Area, Combination, Cosine, CvM, Markov, TooLarge
from tavc.symbolic import t
from tavc.symbolic.chains import routes, short_runs, windows
from tavc.symbolic.moments.solving import POSERS

THREE = Markov([[0.5, 0.5, 0], [0, 0.25, 0.75], [0.5, 0, 0.5]], [0, 1, 3])
PERIODIC = Markov([[0, 0.25, 0.75], [1, 0, 0], [1, 0, 0]], [0, 1, 5])


def by_windows(function, *arguments, **keywords):
    problem = POSERS[function](*arguments, **keywords)
    assert windows.is_quick_by_windows(problem)
    return float(short_runs.twice_in_doubles(problem, problem.estimators[0].m, windows.by_windows))


@pytest.fixture
def slow_sums(monkeypatch):
    def refuse(*_):
        raise TooLarge("the sums take too long")

    return lambda: monkeypatch.setattr(routes, "within", refuse)


@pytest.mark.parametrize("chain", [THREE, PERIODIC, MM1(0.5)], ids=["three", "periodic", "queue"])
@pytest.mark.parametrize("n", [5, 7, 10, 17])
@pytest.mark.parametrize("overlapping", [True, False])
def test_windows_give_what_the_matrices_give(chain, n, overlapping):
    area, cvm = Area(5, F2, overlapping=overlapping), CvM(5, G4, overlapping=overlapping)
    for function, arguments, keywords in [
        (symbolic.variance, [cvm], {}),
        (symbolic.mse, [area], {"target": "variance_of_mean"}),
        (symbolic.covariance, [area, cvm], {}),
    ]:
        exact = float(function(*arguments, n, chain, **keywords))
        assert by_windows(function, *arguments, n, chain, **keywords) == pytest.approx(exact, rel=1e-9)


def test_windows_give_what_the_sums_give_on_a_long_run():
    request = Area(200), 10**9, THREE
    assert by_windows(symbolic.variance, *request) == pytest.approx(
        float(symbolic.variance(*request, digits=15)), rel=1e-9
    )


@pytest.mark.parametrize("weight", [Cosine(1), sympy.exp(t)])
def test_a_weight_whose_sums_are_out_of_reach(slow_sums, weight):
    slow_sums()
    found = symbolic.variance(Area(20, weight), 300, THREE)
    by_matrix = short_runs.in_doubles(POSERS[symbolic.variance](Area(20, weight), 300, THREE))
    assert float(found) == pytest.approx(float(by_matrix), rel=1e-9)
    assert 0 < symbolic.variance(Area(20, weight), 10**6, THREE) < found / 1000


def test_any_estimator_on_a_short_run_has_a_way_out(slow_sums):
    request = Combination({OBM(10): 2, NBM(5): -1}), 300, THREE
    exact = symbolic.variance(*request, digits=15)
    slow_sums()
    assert float(symbolic.variance(*request)) == pytest.approx(float(exact), rel=1e-9)
