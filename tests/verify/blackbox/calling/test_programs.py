import shutil
import sys

import pytest

from tavc import verify
from tavc.core import BadParameter, SampleVariance

pytestmark = pytest.mark.skipif(not shutil.which("awk"), reason="awk is not installed")

VARIANCE = "m = 0; s = 0; for (i = 1; i <= n; i++) m += y[i] / n; for (i = 1; i <= n; i++) s += (y[i] - m)^2"


def single(result="s / (n - 1)", style="%.17g"):
    return ["awk", f'{{y[++n] = $1}} END {{{VARIANCE}; printf "{style}\\n", {result}}}']


def many(result="s / (n - 1)", style="%.17g"):
    return ["awk", f'{{n = split($0, y); {VARIANCE}; printf "{style}\\n", {result}}}']


def python(source, *arguments, **options):
    return verify.command([sys.executable, "-Sc", source, *arguments], **options)


@pytest.mark.parametrize(
    ("program", "is_many", "style"),
    [(single, False, "%g"), (many, True, "%.17g"), (many, True, "%.8f"), (many, True, "[1] %.6E")],
)
def test_both_protocols_and_any_printing(program, is_many, style):
    command = verify.command(program("sqrt(s / (n - 1) / n)", style))
    found = verify.identify(command, n=9)
    assert (found.estimator, found.scale_formula, found.is_root) == (SampleVariance(), "1/n", True)
    assert command.many is is_many
    assert verify.check(command, SampleVariance(), n=9, scale="1/n", is_root=True).ok


def test_many_series_share_a_start(tmp_path):
    log = tmp_path / "starts"
    program = many()[1] + f' END {{print NR >> "{log}"}}'
    verify.identify(verify.command(["awk", program]))
    sizes = [int(line) for line in log.read_text().split()]
    assert len(sizes) < 15 and sum(sizes) > 300


def test_printing_excuses_no_more_than_its_rounding():
    assert not verify.check(verify.command(many("s / (n - 1) * 1.000001", "%.7g")), SampleVariance(), n=9).ok
    assert not verify.check(verify.command(many("s / n", "%g")), SampleVariance(), n=1000).ok
    assert "too few" in verify.check(verify.command(many(style="%.2g")), SampleVariance(), n=1000).diagnosis


def test_stress_claims_no_more_digits_than_are_printed():
    report = verify.stress(verify.command(many(style="%.7g")), n=50, long_runs=[])
    assert report.ok and max(report.digits.values()) == 7


def test_text_is_split_but_never_given_to_a_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = f"{sys.executable} -Sc 'import sys; print(len(sys.argv))' $HOME ; touch made > out 'a b'"
    assert verify.command(line)([1.0]) == 8
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import sys; sys.exit('no luck')", "status 1: no luck"),
        ("print('se = 3')", "printed 'se = 3'"),
        ("print('no file'); raise SystemExit(2)", "status 2: no file"),
        ("pass", "printed nothing"),
        ("print(1, 2)", "not one number"),
        ("while True: print('x' * 2**20)", "more than the limit"),
    ],
)
def test_a_program_that_gives_no_number(source, words):
    with pytest.raises(ValueError, match=words):
        python(source)([1.0, 2.0])


def test_other_languages_spellings():
    assert python("print('1.5D-03')")([1]) == 0.0015
    assert str(python("print('[1] NA')")([1])) == "nan"


def test_a_program_that_hangs():
    assert "timed out" in verify.identify(python("import time; time.sleep(60)", timeout=0.2)).problem


@pytest.mark.parametrize("line", ["", "awk 'open", "no-such-program-here", [3]])
def test_a_bad_command_line(line):
    with pytest.raises(BadParameter):
        verify.command(line)


def test_a_threshold_is_not_taken_for_rounding():
    verdict = verify.check(verify.command(many("(s < 1e-5 ? 0 : s / (n - 1))", "%g")), SampleVariance(), n=9)
    assert "right on some data" in verdict.diagnosis and verdict.counterexample.got == 0


def test_fixed_places_pass_with_a_note():
    verdict = verify.check(verify.command(many(style="%f")), SampleVariance(), n=9)
    assert verdict.ok and "fixed number of places" in str(verdict)
