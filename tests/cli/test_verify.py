import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tavc import verify
from tavc.cli import verify as command
from tavc.core import OBM, examples
from tavc.verify import papers
from tavc.verify.papers.compact_dpbm import estimator
from tavc.verify.stream_checks import StreamCheck, StreamChecks

PAPER = "compact-dpbm"


def test_every_claim_earns_its_recorded_verdict_and_every_stream_is_its_form(tavc_process):
    run = tavc_process("verify", "--json")
    claims, streams = json.loads(run.out).values()
    assert [entry for entry in claims + streams if not entry["ok"]] == []
    assert {claim["paper"] for claim in claims} == set(papers.names())
    assert [stream["estimator"] for stream in streams] == list(map(repr, examples()))
    assert run.status == 0


def test_json_for_one_paper(tavc):
    run = tavc("verify", "--paper", PAPER, "--json")
    document = json.loads(run.out)
    assert (run.status, run.err, document["streams"]) == (0, "", [])
    assert all(claim["paper"] == PAPER and claim["evidence"] for claim in document["claims"])
    assert {claim["id"]: claim["verdict"] for claim in document["claims"]}[
        f"{PAPER}/step2.2.2"
    ] == "corrected"


def test_a_changed_formula_fails_the_run(tavc, monkeypatch):
    monkeypatch.setitem(estimator.SHIFTS, "B", 1)
    run = tavc("verify", "--paper", PAPER)
    assert run.status == 1
    assert f"{PAPER}/eq6" in run.out.splitlines()[-1] and "FAILED" in run.out.splitlines()[-1]


def test_a_claim_that_raises_fails_the_run_without_a_traceback(tavc, monkeypatch):
    monkeypatch.delitem(estimator.SHIFTS, "B")
    run = tavc("verify", "--paper", PAPER, "--json")
    assert (run.status, run.err) == (1, "")
    assert any("raised KeyError" in claim["evidence"] for claim in json.loads(run.out)["claims"])


@pytest.mark.parametrize("ok", [True, False])
def test_streams_follow_the_claims_and_count_too(tavc, monkeypatch, ok):
    def streams(full):
        return StreamChecks([StreamCheck(OBM(4), ok, f"[full is {full}]")])

    monkeypatch.setattr(papers, "names", lambda: [PAPER])
    monkeypatch.setattr(verify, "streams", streams)
    monkeypatch.setattr(command, "_second_process", ThreadPoolExecutor)
    text, document = tavc("verify", "--full", "--details"), tavc("verify", "--json")
    assert text.status == document.status == (0 if ok else 1)
    assert text.out.index(f"{PAPER}/eq1") < text.out.index("[full is True]")
    assert json.loads(document.out)["streams"] == [
        {"estimator": "OBM(4)", "ok": ok, "evidence": "[full is False]"}
    ]


@pytest.fixture
def one_paper(monkeypatch):
    """An audit of one paper, and of the stream checks that a test appends."""
    checks = [StreamCheck(OBM(4), True, "[evidence of OBM(4)]")]
    monkeypatch.setattr(papers, "names", lambda: [PAPER])
    monkeypatch.setattr(verify, "streams", lambda full: StreamChecks(checks))
    monkeypatch.setattr(command, "_second_process", ThreadPoolExecutor)
    return checks


def test_the_first_screen_has_counts_corrections_streams_and_a_verdict(tavc, one_paper):
    run, audit = tavc("verify"), verify.claims(PAPER)
    lines = run.out.splitlines()
    counts = [sum(finding.verdict == verdict for finding in audit) for verdict in lines[0].split()[2:]]
    assert lines[2].split() == [PAPER, str(len(audit)), *map(str, counts)]
    assert sum(counts) == len(audit)
    assert [line.split()[0] for line in lines if line.startswith(f"{PAPER}/")] == [
        finding.id for finding in audit if finding.verdict == "corrected"
    ]
    assert "Streams: 1 of 1" in run.out and "[evidence" not in run.out
    assert (run.status, lines[-1].split(":")[0]) == (0, "All is well")
    assert len(lines) <= 12


def test_failures_show_in_full_on_the_first_screen(tavc, one_paper, monkeypatch):
    one_paper.append(StreamCheck(OBM(5), False, "[evidence of OBM(5)]"))
    monkeypatch.setitem(estimator.SHIFTS, "B", 1)
    run = tavc("verify")
    assert run.status == 1
    assert "[evidence of OBM(5)]" in run.out and "[evidence of OBM(4)]" not in run.out
    assert "The record says" in run.out and "Streams: 1 of 2" in run.out and "All is well" not in run.out
    assert all(word in run.out.splitlines()[-1] for word in ("FAILED", f"{PAPER}/eq6", "OBM(5)"))


@pytest.mark.parametrize("name", ["yeh", "", "_batching", "../audit"])
def test_an_unknown_paper_is_one_line_that_lists_the_papers(tavc, name):
    run = tavc("verify", "--paper", name)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert "yeh2000" in run.err
