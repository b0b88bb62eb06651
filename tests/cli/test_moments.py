import json

import pytest


def test_formulas_come_with_their_range(tavc):
    run = tavc("moments", "NBM(m)", "--n", "b*m")
    assert run.status == 0
    assert run.out.splitlines()[1:] == [
        "mean      1",
        "bias      0",
        "variance  2/(b - 1)",
        "mse       2/(b - 1)",
        "mean, bias, variance, mse: proved for b >= 2",
    ]


def test_a_limit_that_leaves_the_range_is_derived_anew(tavc):
    found = json.loads(tavc("moments", "OBM(m)", "--n", "m + p", "--limit", "p", "--json").out)
    assert (found["variance"], found["valid_for"]["variance"]) == ("0", "True")


def test_every_formula_has_its_range_or_its_cases(tavc):
    options = ["--n", "n", "--process", "Stationary([3, 2, 1])", "--constants", "--json"]
    ranges = json.loads(tavc("moments", "NBM(1)", *options).out)["valid_for"]
    assert ranges["variance_of_mean"] == "n >= 2"
    limits = json.loads(tavc("moments", "Area(m)", "--limit", "m", "--json").out)
    assert limits["valid_for"]["variance"] == "b >= 2"
    assert "(2 - 4/m**2 + 2/m**4, Eq(b, 1) & (m >= 2))" in tavc("moments", "Area(m)", "--piecewise").out


def test_latex(tavc):
    assert r"1 - \frac{1}{m^{2}}" in tavc("moments", "Area(m)", "--latex").out


def test_json_with_every_number(tavc):
    options = "--n 20 --json --cumulant 3 --dof --cdf 1 --quantile 0.5 --coverage 0.9 --covariance NBM(10)"
    found = json.loads(tavc("moments", "NBM(5)", *options.split()).out)
    assert (found["estimator"], found["variance"], found["cumulant_3"]) == ("NBM(5)", "2/3", "8/9")
    expected = {
        "dof": 3,
        "cdf_1": 0.60837482,
        "quantile_0.5": 0.78865796,
        "coverage_0.9": 0.9,
        "covariance": 2 / 3,
    }
    assert {name: found["values"][name] for name in expected} == pytest.approx(expected, abs=1e-7)


def test_limits_series_and_constants(tavc):
    found = json.loads(tavc("moments", "Area(m)", "--limit", "m", "--constants", "--json").out)
    assert (found["mean"], found["variance"]) == ("1", "(24*b - 31)/(35*(b - 1)**2)")
    assert (found["bias_constant"], found["variance_constant"]) == ("3", "24/35")
    assert "-1/m**2 + O(m**(-4)" in tavc("moments", "Area(m)", "--series", "m", "--order", 4).out


def test_best_batch_size(tavc):
    found = json.loads(
        tavc("moments", "NBM(m)", "--n", 12, "--process", "MA1(1)", "--best-batch-size", "--json").out
    )
    assert found["estimator"] == f"NBM({found['best_batch_size']})"
    assert found["values"]["asymptotic_batch_size"] == pytest.approx(3 ** (1 / 3))


def test_chains_and_queues(tavc):
    run = tavc("moments", "NBM(2)", "--n", 4, "--process", "MM1(1/2)")
    assert run.status == 0
    assert "16.7334" in run.out
    chain = "Markov([[1/2, 1/2, 0], [0, 1/4, 3/4], [1/2, 0, 1/2]], values=[0, 1, 3])"
    assert "10434695/4194304" in tavc("moments", "NBM(2)", "--n", 6, "--process", chain).out
    run = tavc("moments", "NBM(2)", "--n", "2*b", "--process", chain)
    assert run.status == 0
    assert "not available" in run.out and "give numbers" in run.out


@pytest.mark.parametrize(
    "arguments",
    [
        ["NBM(4)"],
        ["NBM(4)", "--n", "7"],
        ["AR1(0.5)", "--n", "9"],
        ["NBM(4)", "--n", "9", "--process", "OBM(3)"],
        ["NBM(4)", "--n", "9", "--process", "AR1(1)"],
        ["NBM(4)", "--n", "__import__('os')"],
        ["NBM(m)", "--limit", "k"],
        ["NBM(m)", "--cdf", "1"],
        ["OBM(m)", "--n", "n", "--limit", "m"],
        ["Regenerative()", "--n", "9"],
    ],
    ids=" ".join,
)
def test_bad_input_is_one_line(tavc, arguments):
    run = tavc("moments", *arguments)
    assert (run.status, run.out, len(run.err.splitlines())) == (2, "", 1)


def test_close_requests_keep_their_own_names(tavc):
    found = json.loads(tavc("moments", "NBM(5)", "--n", 20, "--cdf", 1, "--cdf", 1.0000001, "--json").out)
    assert found["values"]["cdf_1"] < found["values"]["cdf_1.0000001"]


def test_the_other_estimator_takes_the_best_batch_size(tavc):
    options = "--n 8 --process MA1(1) --best-batch-size --covariance NBM(m) --json"
    found = json.loads(tavc("moments", "NBM(m)", *options.split()).out)
    assert found["covariance"] == found["variance"]


def test_limits_in_turn(tavc):
    options = "--n n --process AR1(0.5) --limit n --limit m --json"
    assert json.loads(tavc("moments", "OBM(m)", *options.split()).out)["mean"] == "3"


@pytest.mark.parametrize(("length", "hint"), [("bm", "b*m"), ("10,000", "no commas")])
def test_a_misspelt_n_gets_a_hint(tavc, length, hint):
    assert hint in tavc("moments", "OBM(m)", "--n", length).err


def test_a_formula_that_sees_the_level_says_so(tavc):
    raw, centred = (f"Formula(Sum((Y[i]{centre})**2, (i, 1, n))/n)" for centre in ("", " - Ybar"))
    assert "note: it is not shift-invariant" in tavc("moments", raw, "--n", "n").out
    assert "note" not in tavc("moments", centred, "--n", "n").out


def test_a_critical_value_and_a_chain(tavc):
    found = json.loads(
        tavc("moments", "Spectral(100)", "--n", "100", "--critical-value", "0.95", "--json").out
    )
    assert found["values"]["critical_value_0.95"] == pytest.approx(4.773040, abs=1e-6)
    chain = "Markov([[0.75, 0.25], [0.25, 0.75]], [1, -1])"
    assert "variance  3943/4096" in tavc("moments", "NBM(2)", "--n", "6", "--process", chain).out
