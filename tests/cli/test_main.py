import importlib.metadata
import io
import json
import sys

import pytest

from tavc.cli.encoding import any_text_printable
from tavc.cli.main import COMMANDS, main


@pytest.fixture(params=["cp1252", "ascii"])
def narrow(request, monkeypatch, tmp_path):
    """Run a command line with both outputs in a narrow encoding, and return its status and all that it wrote."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.csv").write_text("σ²😀\n" + "1\n3\n2\n6\n" * 20, encoding="utf-8")

    def run(*arguments):
        out, err = (io.TextIOWrapper(io.BytesIO(), request.param, write_through=True) for _ in range(2))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            status = main(list(arguments))
        assert out.errors == err.errors == "strict"
        return status, *(stream.buffer.getvalue().decode(request.param) for stream in (out, err))

    return run


def test_the_version(tavc):
    run = tavc("--version")
    assert (run.status, run.out) == (0, f"tavc {importlib.metadata.version('tavc')}\n")


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        *(((command, "--help"), "Usage") for command in COMMANDS),
        (("moments", "NBM(m)", "--n", "b*m", "--process", "MA1(θ)", "--limit", "m"), "-> oo"),
        (("verify", "--paper", "compact-dpbm"), "DPBM"),
        (("check", "statistics:variance", "--n", "6"), "SampleVariance"),
        (("estimate", "run.csv", "--estimator", "NBM(2)"), "80"),
    ],
)
def test_commands_print_in_a_narrow_encoding(narrow, arguments, wanted):
    status, out, _ = narrow(*arguments)
    assert status == 0
    assert wanted in out


def test_json_keeps_every_character(narrow):
    _, out, _ = narrow("estimate", "run.csv", "--estimator", "NBM(2)", "--json")
    assert json.loads(out)[0]["column"] == "σ²😀"


def test_a_refusal_prints_in_a_narrow_encoding(narrow):
    status, _, err = narrow("estimate", "σ.csv")
    assert status == 2
    assert "sigma.csv" in err


def test_what_ascii_lacks_is_spelled(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    with any_text_printable():
        print('"σ² ≥ 10⁻¹² − γ₁, é😀"', end="")
    assert json.loads(sys.stdout.buffer.getvalue().decode("ascii")) == "sigma^2 >= 10^-12 - gamma_1, é😀"
