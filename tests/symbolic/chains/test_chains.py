from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy

from tavc import core, symbolic
from tavc.core import F2, MM1, NBM, OBM, Area, BatchMeans, Combination, CvM, Markov, Spectral, parse
from tavc.symbolic import b, m
from tavc.symbolic.chains import routes, short_runs
from tavc.symbolic.processes.models import model_of

TWO = Markov([[0.9, 0.1], [0.3, 0.7]], [2, -1])
THREE = Markov([[0.5, 0.5, 0], [0, 0.25, 0.75], [0.5, 0, 0.5]], [0, 1, 3])
CHAINS = {
    "two states": TWO,
    "independent": Markov([[0.25, 0.75], [0.25, 0.75]], [0, 1]),
    "alternating": Markov([[0, 1], [1, 0]], [0, 3]),
    "not reversible": THREE,
    "period 2": Markov([[0, 0.25, 0.75], [1, 0, 0], [1, 0, 0]], [0, 1, 5]),
    "period 3": Markov([[0, 0.5, 0.5, 0], [0, 0, 0, 1], [0, 0, 0, 1], [1, 0, 0, 0]], [1, 0, 4, 2]),
    "a Jordan block at 0": Markov([[0, 0.5, 0.5], [0, 0.5, 0.5], [0.25, 0.25, 0.5]], [0, 1, 3]),
    "a Jordan block at -1/2": Markov([[0, 1, 0], [0, 0, 1], [0.25, 0.75, 0]], [4, 1, 0]),
    "a transient state": Markov([[0.5, 0.25, 0.25], [0, 0.2, 0.8], [0, 0.6, 0.4]], [9, 0, 1]),
}
each_chain = pytest.mark.parametrize("chain", CHAINS.values(), ids=CHAINS)
RAW = parse("Formula(Sum(Y[i]*Y[i + 1] + Y[i]**2, (i, 1, n - 1))/n)")  # it sees the mean


def over_all_paths(chain, n, first, second):
    """The first mean and the covariance, from the probability of every path."""
    step = sympy.Matrix(chain.transitions)
    (law,) = (step.T - sympy.eye(step.rows)).nullspace()
    forms = [np.array(symbolic.quadratic_form(e, n).tolist(), dtype=float) for e in (first, second)]
    paths = np.array(list(product(range(step.rows), repeat=n)))
    chances = np.array(law / sum(law), dtype=float)[paths[:, 0], 0]
    chances = chances * np.array(step, dtype=float)[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    y = np.array(chain.values, dtype=float)[paths]
    u, v = ((y @ form * y).sum(axis=1) for form in forms)
    return chances @ u, chances @ ((u - chances @ u) * (v - chances @ v))


def by_sums(monkeypatch):
    monkeypatch.setattr(routes, "is_exact", lambda _: False)
    monkeypatch.setattr(routes, "_MAX_SYMBOLIC_ORDER", 0)
    monkeypatch.setattr(routes, "_way_out", lambda _: None)


def by_matrix(function, estimator, n, chain):
    return function(symbolic.quadratic_form(estimator, n), n, chain)


def is_right(value, exact):
    """To the last digit that it shows."""
    digits = mpmath.libmp.prec_to_dps(value._prec) - 1 if value.is_Float else 40
    return abs((sympy.Rational(value.evalf(60)) - exact).evalf(60)) <= abs(exact) / 10**digits


def test_reference_values():
    symmetric = Markov([[0.75, 0.25], [0.25, 0.75]], [1, -1])
    for chain, expected in (
        (symmetric, "3, 69/64, 3943/4096"),
        (THREE, "219/128, 4725/2048, 10434695/4194304"),
    ):
        found = symbolic.tavc(chain), symbolic.mean(NBM(2), 6, chain), symbolic.variance(NBM(2), 6, chain)
        assert found == tuple(map(sympy.Rational, expected.split(",")))
    assert float(symbolic.variance(NBM(2), 4, MM1(0.5))) == pytest.approx(16.73344595167, abs=1e-11)
    assert float(symbolic.variance(NBM(4000), 160_000, MM1(0.8))) == pytest.approx(445_984.467, abs=5e-4)


@each_chain
def test_short_runs_against_all_paths(chain):
    skew = np.triu(np.arange(36).reshape(6, 6) % 5 - 1)
    pairs = [(e, e) for e in (NBM(2), OBM(3), Area(4, F2), Spectral(3), RAW)]
    for first, second in [*pairs, (skew, CvM(3)), (lambda y: y[0] * y[4], skew)]:
        mean, covariance = over_all_paths(chain, 6, first, second)
        assert float(symbolic.mean(first, 6, chain)) == pytest.approx(mean, abs=1e-11)
        assert float(symbolic.covariance(first, second, 6, chain)) == pytest.approx(covariance, abs=1e-9)


@each_chain
def test_autocovariances(chain):
    for lag in (0, 1, 2, 5):
        expected, _ = over_all_paths(chain, 6, *[lambda y, lag=lag: y[0] * y[lag]] * 2)
        assert float(symbolic.autocovariance(chain, lag) + model_of(chain).mean ** 2) == pytest.approx(
            expected
        )
    assert float(symbolic.variance_of_mean(chain, 10**9)) == pytest.approx(
        float(symbolic.tavc(chain)), abs=1e-7
    )


@each_chain
def test_sums_against_matrices_on_every_chain(chain, monkeypatch):
    exact = [by_matrix(symbolic.mse, e, 17, chain) for e in (NBM(5), OBM(5))]
    by_sums(monkeypatch)
    for estimator, expected in zip((NBM(5), OBM(5)), exact, strict=True):
        assert is_right(symbolic.mse(estimator, 17, chain), expected)


@pytest.mark.parametrize(
    "pair",
    [
        *(
            (e, e)
            for e in (Area(6, F2, overlapping=False), CvM(5), Spectral(7, core.FLAT_TOP), core.DBM(2), RAW)
        ),
        (BatchMeans(6, 2), NBM(4)),
        (core.Periodogram(4), Combination([(OBM(6), 2), (OBM(3), -1)])),
        (core.PartialSum(4), core.SampleVariance()),
        (Area(6, core.Cosine(1)), core.SampleVariance()),
    ],
    ids=str,
)
def test_sums_against_matrices_for_every_estimator(pair, monkeypatch):
    exact = symbolic.covariance(*pair, 23, THREE)
    by_sums(monkeypatch)
    assert is_right(symbolic.covariance(*pair, 23, THREE, digits=15), exact)


def test_the_queues_modes_against_its_matrices(monkeypatch):
    exact = symbolic.mse(OBM(5), 20, MM1(0.1), target="variance_of_mean")
    by_sums(monkeypatch)
    assert exact.is_Rational
    assert is_right(symbolic.mse(OBM(5), 20, MM1(0.1), target="variance_of_mean"), exact)


@pytest.mark.parametrize("chain", [THREE, MM1(0.3)], ids=repr)
def test_doubles_show_only_right_digits(chain, monkeypatch):
    form = symbolic.quadratic_form(OBM(6), 30) + sympy.eye(30)
    exact = symbolic.variance(form, 30, chain)
    monkeypatch.setattr(short_runs, "_MAX_BALL_CELLS", 0)
    rounded = symbolic.variance(form, 30, chain)
    assert rounded.is_Float and rounded._prec > 30 and is_right(rounded, exact)


def test_twenty_states_that_hide_two():
    """The values see only which half the chain is in, and the halves are a chain of their own."""
    inner = np.random.default_rng(1).integers(1, 9, (20, 2, 10)) ** 3
    halves = [[Fraction(999, 1000), Fraction(1, 1000)], [Fraction(3, 1000), Fraction(997, 1000)]]
    rows = [
        [
            halves[at // 10][half] * Fraction(int(x), int(row.sum()))
            for half, row in enumerate(inner[at])
            for x in row
        ]
        for at in range(20)
    ]
    small = symbolic.variance(OBM(1000), 10**5, Markov(halves, [0, 1]))
    assert is_right(symbolic.variance(OBM(1000), 10**5, Markov(rows, [0] * 10 + [1] * 10)), small)


def test_a_variance_of_zero_on_a_long_run():
    cycle = Markov([[0, 1, 0], [0, 0, 1], [1, 0, 0]], [0, 1, 5])
    assert float(symbolic.variance(NBM(300), 30_000, cycle)) == 0


def test_closed_forms_for_two_states():
    p, q = sympy.symbols("p q")
    chain, point = (
        Markov([[1 - p, p], [q, 1 - q]], [2, -1]),
        {p: sympy.Rational(1, 10), q: sympy.Rational(3, 10)},
    )
    assert sympy.cancel(symbolic.tavc(chain) - 9 * p * q * (2 - p - q) / (p + q) ** 3) == 0
    closed = symbolic.variance(NBM(m), b * m, chain)
    for sizes in ({b: 2, m: 1}, {b: 2, m: 3}, {b: 5, m: 4}):
        expected = by_matrix(symbolic.variance, NBM(sizes[m]), sizes[b] * sizes[m], TWO)
        assert closed.subs(point | sizes) == expected
    assert symbolic.mse(OBM(2), 5, chain).subs(point) == symbolic.mse(OBM(2), 5, TWO)
    overlapping = symbolic.variance(OBM(m), b * m, TWO)
    assert overlapping.subs({b: 6, m: 3}) == by_matrix(symbolic.variance, OBM(3), 18, TWO)
    assert symbolic.limit(b * overlapping, m, b) == symbolic.tavc(TWO) ** 2 * 4 / 3


def test_symbols_and_roots_in_a_larger_chain(monkeypatch):
    x = sympy.Symbol("x")

    def chain(x):
        return Markov([[x, 1 - x, 0], [0, 0.25, 0.75], [0.5, 0, 0.5]], [0, 1, 6 * x])

    assert symbolic.tavc(chain(x)).subs(x, sympy.S.Half) == symbolic.tavc(THREE)
    formula, root = symbolic.mse(NBM(2), 6, chain(x)), sympy.sqrt(2) / 2
    assert formula.subs(x, sympy.S.Half) == symbolic.mse(NBM(2), 6, THREE)
    by_sums(monkeypatch)
    assert is_right(symbolic.mse(NBM(2), 6, chain(root)), formula.subs(x, root))


@pytest.mark.parametrize("chain", [TWO, CHAINS["independent"], MM1(0.5)], ids=repr)
def test_what_needs_normal_data_is_refused(chain):
    for request in (symbolic.distribution, symbolic.coverage, lambda e, n, p: symbolic.cumulant(e, n, 3, p)):
        with pytest.raises(core.NotExact, match="normal"):
            request(NBM(2), 8, chain)


def test_limits_are_named():
    with pytest.raises(core.NotExact, match="two states"):
        symbolic.variance(NBM(m), b * m, THREE)
    with pytest.raises(core.TooLarge, match="digits"):
        symbolic.variance(NBM(100), 10**4, MM1(0.8), digits=50)
