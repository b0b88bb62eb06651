"""Public output of the programs that users run. It is not part of the project, so these tests may skip."""

import json
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("TAVC_DATA") or Path(__file__).parents[3] / "shared" / "data").resolve()
LISTING = DATA / "expected.json"
CASES = json.loads(LISTING.read_text()) if LISTING.is_file() else [None]

pytestmark = pytest.mark.skipif(
    not LISTING.is_file(),
    reason="no real output files: set TAVC_DATA, or put shared/data beside the checkout",
)


@pytest.fixture
def record(tavc, monkeypatch):
    monkeypatch.chdir(DATA)

    def record(*arguments):
        done = tavc("estimate", *arguments, "--json")
        assert done.status == 0, done.err
        [found] = json.loads(done.out)
        return found

    return record


@pytest.mark.parametrize("case", CASES, ids=lambda case: case and case["file"])
def test_count_and_mean(record, case):
    found = record(case["file"], *case["options"])
    assert (found["n"], found["mean"]) == (case["n"], pytest.approx(case["mean"], rel=1e-13))


@pytest.mark.parametrize(
    ("file", "deviation", "digits"),
    [("Michelso", 0.0790105478190518, 11), ("NumAcc1", 1, 14), ("NumAcc4", 0.1, 8)],
)
def test_certified_standard_deviations(record, file, deviation, digits):
    found = record(f"nist_{file}.txt", "--estimator", "SampleVariance()")
    assert found["sigma2"] ** 0.5 == pytest.approx(deviation, rel=10**-digits)


@pytest.mark.parametrize(
    ("arguments", "published"),
    [
        ("cmdstan_bernoulli_chain_1.csv -c theta", 0.00610844),
        ("qmcpack_H.s000.scalar.dat -c LocalEnergy", 0.000568),
        ("qmcpack_vmc.s000.scalar.dat -c LocalEnergy --warmup 5", 0.00380164),
    ],
)
def test_standard_errors_are_near_those_of_the_programs_own_tools(record, arguments, published):
    assert record(*arguments.split())["standard_error"] == pytest.approx(published, rel=0.25)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("cmdstan_eight_schools_output.csv -c lp__", "short"),
        ("cmdstan_mix_output.1.csv cmdstan_mix_output.2.csv -c mu.1", "disagree"),
        ("co2.csv -c co2 --missing skip", "59 missing"),
        ("co2.csv -c co2 --missing skip", "drift"),
    ],
)
def test_warnings(record, arguments, word):
    assert word in " ".join(record(*arguments.split())["warnings"])


def test_a_strong_warmup_is_dropped(record):
    found = record("beast2_tutorial_run1.log", "-c", "posterior", "--warmup", "auto")
    assert 20 <= found["warmup"] <= 100
    assert found["mean"] > -9110
