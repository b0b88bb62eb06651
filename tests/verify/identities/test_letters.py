"""A letter with a meaning gets no arbitrary value in a counterexample."""

import pytest
from sympy import Eq, Function, O, Sum, Symbol, floor, oo, symbols

from tavc import symbolic, verify
from tavc.core import AR1, ARMA, EAR1, IID, MA1, NBM, OBM, Markov, Stationary
from tavc.symbolic import R, Y, Ybar, b, gamma, m, n, sigma2

i, j, h = symbols("i j h", integer=True)
theta = Symbol("theta", real=True)
SQUARES = Sum((Y[i] - Ybar) ** 2, (i, 1, n))


def test_ybar_is_the_mean():
    outcome = verify.formula(SQUARES, Sum(Y[i] ** 2, (i, 1, n)) - n * Ybar**2)
    assert str(outcome) == "Proved. Equal for all positive integer n. Ybar is the mean of Y[1] … Y[n]."
    assert verify.formula(Sum(Y[j] - Ybar, (j, 1, n)), 0).verdict == "proved"


def test_a_false_claim_about_the_mean_is_refuted_on_data_alone():
    outcome = verify.formula(SQUARES, Sum(Y[i] ** 2, (i, 1, n)) - Ybar**2)
    point = outcome.counterexample
    assert outcome.verdict == "refuted"
    assert Ybar not in point
    y = [point[Y[k + 1]] for k in range(point[n])]
    assert (outcome.values[0] - sum((x - sum(y) / len(y)) ** 2 for x in y)).simplify() == 0


def test_a_printed_formula_can_be_compared_with_another_spelling():
    scale = n * m / ((n - m) * (n - m + 1))

    def spelled(last):
        return scale * Sum((Sum(Y[j], (j, i, i + m - 1)) / m - Ybar) ** 2, (i, 1, last))

    assert verify.formula(spelled(n - m + 1), OBM(m).formula, where=n > m).verdict == "proved"
    assert verify.formula(spelled(n - m), OBM(m).formula, where=n > m).verdict == "refuted"


def test_without_n_the_mean_is_not_guessed():
    claim = Sum(Y[i] - Ybar, (i, 1, b * m))
    outcome = verify.formula(claim, 0)
    assert (outcome.verdict, outcome.counterexample) == ("undecided", None)
    assert "there is no n" in outcome.text
    assert verify.formula(claim, Sum(Y[i], (i, 1, b * m)) - b * m * Ybar).verdict == "proved"


def test_the_callers_own_mean_stands():
    first_m = Eq(Ybar, Sum(Y[j], (j, 1, m)) / m)
    assert verify.formula(n * Sum(Y[i] - Ybar, (i, 1, m)), 0, where=first_m).verdict == "proved"


@pytest.mark.parametrize("moved", [False, True])
def test_n_is_the_length_of_the_moments_run(moved):
    variance = symbolic.variance(NBM(m), n).subs(n, b * m) if moved else symbolic.variance(NBM(m), b * m)
    outcome = verify.formula(2 / (n / m - 1), variance)
    assert outcome.verdict == "proved"
    assert "Eq(n, b*m)" in outcome.text
    point = verify.formula(2 * m / n, variance).counterexample
    assert point[n] == point[b] * point[m]


def test_n_is_tied_in_a_limit_too():
    limit = symbolic.limit(symbolic.variance(NBM(m), b * m, AR1(0.5)), m)
    assert verify.formula(18 * m / (n - m), limit).verdict == "proved"


def test_the_callers_own_n_stands():
    assert verify.formula(2 / n, symbolic.variance(NBM(m), b * m), where=Eq(n, b - 1)).verdict == "proved"


def test_runs_of_two_lengths_leave_n_open():
    ratio = symbolic.variance(NBM(m), b * m) / symbolic.variance(NBM(m), 2 * b * m)
    outcome = verify.formula((2 * n - m) / (n - m), ratio)
    assert str(outcome) == "Undecided. The moments are not of one run's length: say what n is."


def test_b_is_not_guessed_but_a_whole_number_of_batches_can_refute():
    variance = symbolic.variance(NBM(m), n)
    outcome = verify.formula(2 / (b - 1), variance)
    assert outcome.verdict == "undecided"
    assert "where=Eq(n, b*m)" in outcome.text
    assert verify.formula(2 / (b - 1), variance, where=Eq(n, b * m)).verdict == "proved"
    assert verify.formula(2 / (floor(n / m) - 1), variance).verdict == "proved"
    point = verify.formula(2 / b, variance).counterexample
    assert point[n] == point[b] * point[m]


def test_a_process_constant_proves_nothing_and_refutes_only_at_its_value():
    spread = symbolic.variance_of_mean(MA1(theta), n)
    assert verify.formula(sigma2 - gamma(1) / n, spread).verdict == "undecided"
    assert verify.formula(sigma2 - gamma(2) / n, spread).verdict == "undecided"
    point = verify.formula(sigma2 + gamma(1) / n, spread).counterexample
    assert (point[sigma2], point[gamma(1)]) == ((1 + point[theta]) ** 2, 2 * point[theta])
    # It would hold with σ² = 1, and only there.
    assert verify.formula(2 * sigma2 / (b - 1), symbolic.variance(NBM(m), b * m)).verdict == "undecided"


@pytest.mark.parametrize("lags", [R, Function("C")])
def test_a_moments_autocovariance_is_even(lags):
    spread = symbolic.variance_of_mean(Stationary(lags), n)
    assert verify.formula(Sum((1 - abs(h) / n) * lags(h), (h, 1 - n, n - 1)), spread).verdict == "proved"
    outcome = verify.formula(Sum(lags(h), (h, 1 - n, n - 1)), spread)
    assert outcome.verdict == "refuted"
    assert lags(-1) not in outcome.counterexample


def test_any_other_function_is_not_but_the_text_says_if_that_is_all():
    outcome = verify.formula(Sum(R(h), (h, -n, n)), R(0) + 2 * Sum(R(h), (h, 1, n)))
    assert outcome.verdict == "refuted"
    assert outcome.text.endswith("It does hold for an even R, such as an autocovariance.")
    assert "even" not in verify.formula(Sum(R(h), (h, -n, n)), 2 * Sum(R(h), (h, 0, n))).text


def test_a_claim_need_hold_only_where_the_process_exists():
    phi, variance = symbols("phi variance")
    expansion = -2 * phi * (b + 1) / ((1 - phi) ** 2 * b * m) + O(1 / m**2, (m, oo))
    outcome = verify.formula(expansion, symbolic.bias(NBM(m), b * m, AR1(phi)))
    assert outcome.verdict == "proved"
    assert "phi < 1 and phi > -1" in outcome.text
    claim = 2 * abs(variance) ** 2 / (b - 1)
    assert verify.formula(claim, symbolic.variance(NBM(m), b * m, IID(variance))).verdict == "proved"


@pytest.mark.parametrize(
    "process",
    [
        lambda u, v: AR1(u),
        lambda u, v: EAR1(u),
        lambda u, v: IID(u, v),
        lambda u, v: ARMA([u], [v]),
        lambda u, v: Stationary([u, v]),
        lambda u, v: Markov([[1 - u, u], [v, 1 - v]], [0, 1]),
    ],
)
def test_a_counterexample_is_a_process(process):
    u, v = symbols("u v")
    outcome = verify.formula(7, symbolic.variance(NBM(1), n, process(u, v)), where=n >= 4)
    point = outcome.counterexample
    assert outcome.values[1] == symbolic.variance(NBM(1), point[n], process(point[u], point.get(v)))


@pytest.mark.parametrize("where", [Eq(n, 12), Eq(n % 2, 0), Eq(n % m, 0), n >= 4 * m])
def test_a_condition_on_n_does_not_untie_it(where):
    assert verify.formula(2 * m / (n - m), symbolic.variance(NBM(m), b * m), where=where).ok
    assert verify.formula(2 * m / n, symbolic.variance(NBM(m), b * m), where=where).verdict == "refuted"


@pytest.mark.parametrize("size", [4, symbolic.k])
def test_b_counts_batches_of_any_size(size):
    variance = symbolic.variance(NBM(size), n)
    assert verify.formula(2 / (b - 1), variance).verdict == "undecided"
    point = verify.formula(2 / b, variance).counterexample
    assert point[n] == point[b] * point.get(size, size)
