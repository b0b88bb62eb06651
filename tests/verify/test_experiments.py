import _thread
import functools
import json
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from tavc import core, numeric, symbolic, verify
from tavc.core import AR1, EAR1, IID, MA1, MM1, NBM, OBM, QUADRATIC, Area, Regenerative, Spectral
from tavc.verify.experiments import Figure

MOMENTS = ("mean", "bias", "variance", "mse")


def small(methods, **options):
    return verify.experiment(
        methods, AR1(0.5), **{"n": 60, "replications": 130, "seed": 1, "exact": False} | options
    )


def agrees(figure):
    return abs(figure.value - figure.exact) < 4 * figure.standard_error


def spawned_pool(workers):
    return ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))


@pytest.mark.parametrize(
    ("process", "known"),
    [
        (AR1(0.5), (*MOMENTS, "coverage")),
        (EAR1(0.5), MOMENTS),
        (IID(2, kurtosis=5), MOMENTS),
        (MM1(0.3), MOMENTS),
        (core.Markov([[0.5, 0.5, 0], [0, 0.25, 0.75], [0.5, 0, 0.5]], [0, 1, 3]), MOMENTS),
        (core.ARMA([1, -0.25], [0.5]), (*MOMENTS, "coverage")),
    ],
    ids=repr,
)
def test_simulated_figures_agree_with_the_exact_ones(process, known):
    study = verify.experiment([NBM(40), Area(40)], process, n=400, replications=1000, seed=1)
    assert study.complete
    assert study.target == float(symbolic.tavc(process))
    for row in study:
        assert [name for name in (*MOMENTS, "coverage") if getattr(row, name).exact is not None] == list(
            known
        )
        assert all(agrees(getattr(row, name)) for name in known)
        assert row.coverage.value > 0.85  # so the interval is held against the right mean
        assert row.time.value > 0


def test_standard_errors_are_those_of_chi_squared():
    count, law = 20_000, stats.chi2(4, scale=1 / 4)
    (row,) = verify.experiment(lambda y: y.var(ddof=1), IID(), n=5, replications=count, seed=2)
    spread = law.var() * math.sqrt((law.stats("k") + 2) / count)
    covered = 1 - 2 * stats.t.sf(stats.norm.ppf(0.975), 4)
    assert row.bias.standard_error == pytest.approx(law.std() / math.sqrt(count), rel=0.04)
    assert row.variance.standard_error == pytest.approx(spread, rel=0.2)
    assert row.mse.standard_error == pytest.approx(spread, rel=0.2)
    assert row.coverage.standard_error == pytest.approx(math.sqrt(covered * (1 - covered) / count), rel=0.04)
    assert abs(row.coverage.value - covered) < 4 * row.coverage.standard_error


@pytest.mark.parametrize("power", [-400, 400])
def test_standard_errors_scale_with_the_data(power):
    scale = Fraction(2) ** power
    plain, scaled = (
        verify.experiment(NBM(2), IID(v), 10, 30, 1, exact=False)[np.int64(0)] for v in (1, scale)
    )
    for name in ("variance", "mse"):
        assert getattr(scaled, name).standard_error == getattr(plain, name).standard_error * float(scale**2)


def test_a_level_must_be_a_number():
    with pytest.raises(core.BadParameter, match="level"):
        verify.experiment(NBM(2), IID(), 10, level=symbolic.m / (symbolic.b + 1))


def test_every_method_gets_the_same_series_even_after_one_that_writes_to_it():
    def vandal(y):
        y[:] = 0
        return 1

    study = small({"vandal": vandal, "own": lambda y: numeric.estimate(y, OBM(6)), "ours": OBM(6)})
    assert np.array_equal(study["own"].estimates, study[OBM(6)].estimates)
    assert study["own"].coverage == study["ours"].coverage
    assert np.array_equal(small(OBM(6), replications=20)[0].estimates, study[2].estimates[:20])


def test_the_seed_repeats_a_study():
    first = small(OBM(6), seed=None)
    assert small(OBM(6), seed=first.seed) == first
    assert small(OBM(6), seed=None).rows != first.rows


def test_negative_estimates_are_counted_and_do_not_cover():
    estimator, process = Spectral(8, QUADRATIC), MA1(-0.5)
    study = verify.experiment(estimator, process, n=20, replications=1500, seed=3)
    (row,) = study
    chance = float(symbolic.distribution(estimator, 20, process).cdf(0))
    assert stats.binomtest(row.negative, 1500, chance).pvalue > 1e-4
    assert row.failed == 0
    assert agrees(row.coverage) and agrees(row.bias)
    assert f"{row.negative} of 1,500 estimates were negative" in str(study)


def test_failures_are_counted_and_reported():
    def fussy(y):
        if y[0] > 0:
            raise KeyError("[bold]no[/bold]")
        return 1e6

    study = small([lambda y: y[0], fussy])
    positive = study[0].estimates > 0
    row = study[fussy]
    assert np.array_equal(np.isnan(row.estimates), positive)
    assert (row.failed, row.mean.value, row.coverage.value) == (positive.sum(), 1e6, (~positive).mean())
    assert f"First in replication {positive.argmax()}: KeyError: '[bold]no[/bold]'" in str(study)


@pytest.mark.parametrize("answer", [math.nan, math.inf, None, "3", 1j, True, np.ones(2)], ids=repr)
def test_an_answer_that_is_no_number_is_a_failure(answer):
    study = small(lambda y: answer, replications=3)
    assert (study[0].failed, study[0].bias.value) == (3, None)
    assert "not a finite real number" in str(study)
    json.dumps(study.to_dicts(), allow_nan=False)


def test_estimators_that_are_not_quadratic_have_no_exact_values():
    study = verify.experiment([core.Auto(), Regenerative()], MM1(0.3), n=2000, replications=200, seed=1)
    assert all(row.bias.exact is None and row.failed == 0 and row.coverage.value > 0.85 for row in study)
    assert small(Regenerative(), replications=5)[0].failed == 5


def test_slow_exact_values_are_left_out_unless_asked_for():
    options = {"n": 1001, "replications": 2}
    quick, full = (small(OBM(20), **options, exact=exact) for exact in (None, True))
    assert (
        quick[0].variance.exact == full[0].variance.exact == float(symbolic.variance(OBM(20), 1001, AR1(0.5)))
    )
    assert quick[0].coverage.exact is None
    assert "exact=True" in str(quick)
    assert full[0].coverage.exact == float(symbolic.coverage(OBM(20), 1001, AR1(0.5)))
    assert small(OBM(20), **options)[0].bias.exact is None


def test_a_slow_variance_comes_from_eigenvalues_where_it_can():
    estimator = core.Combination({NBM(6): 2, NBM(3): -1})
    found = small(estimator, replications=2, exact=None)[0].variance.exact
    assert found == pytest.approx(float(symbolic.variance(estimator, 60, AR1(0.5))), rel=1e-12)
    study = small(estimator, n=3000, replications=2, exact=None)
    assert study[0].variance.exact is None
    assert "exact values of variance." in str(study)


def test_rows_by_name_and_as_records():
    study = small([OBM(6), lambda y: 1, lambda y: 2, functools.partial(np.var, ddof=1)], replications=1)
    assert [row.name for row in study] == ["OBM(6)", "<lambda>", "<lambda> #3", "var"]
    record = study.to_dicts()[2]
    assert (record["bias"], record["bias_se"], record["mse"]) == (-1, None, 1)
    assert "&lt;lambda&gt;" in study._repr_html_()
    with pytest.raises(KeyError, match="the rows are OBM"):
        study[OBM(7)]


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (Figure(-0.123456, 0.00234), "-0.1235 ± 0.0023"),
        (Figure(430984.2, 7654.3), "431,000 ± 7,700"),
        (Figure(1.23456e-20, 2.3e-23), "1.2346e-20 ± 2.3e-23"),
        (Figure(2.0, 0.0), "2 ± 0"),
        (Figure(2.0, None), "2"),
        (Figure(None, None), "–"),
    ],
)
def test_a_figure_shows_the_digits_that_it_has(figure, text):
    assert str(figure) == text


def test_the_table_is_the_same_for_any_workers():
    methods = [OBM(6), Spectral(8, QUADRATIC), np.var, math.sqrt]
    expected = small(methods)
    for executor in (ThreadPoolExecutor(1), ThreadPoolExecutor(5), spawned_pool(2)):
        with executor:
            study = small(methods, executor=executor)
        assert study == expected
        assert np.array_equal(study[0].estimates, expected[0].estimates)


def test_a_function_that_cannot_be_sent_is_named_as_the_cause():
    with spawned_pool(1) as pool, pytest.raises(core.BadParameter, match="top level of a module"):
        small(lambda y: 1, replications=2, executor=pool)


def test_a_pool_that_breaks_midway_keeps_what_finished():
    class Breaking(ThreadPoolExecutor):
        room = 10

        def submit(self, *arguments):
            self.room -= 1
            if self.room < 0:
                raise BrokenProcessPool("a worker died")
            return super().submit(*arguments)

    with Breaking(2) as pool:
        with pytest.warns(RuntimeWarning, match="lost 110 replications"):
            study = small(OBM(6), executor=pool)
        with pytest.raises(BrokenProcessPool):
            small(OBM(6), executor=pool)
    assert not study.complete
    assert study.rows == small(OBM(6), replications=20).rows


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_table(tmp_path):
    distributed = pytest.importorskip("distributed")
    fatal, marker, home = small(lambda y: y[0])[0].estimates[65], tmp_path / "lost", os.getpid()

    def variance(y):
        if y[0] == fatal and os.getpid() != home and not marker.exists():
            marker.touch()
            os._exit(1)
        return y.var()

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            **loopback,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        study = small([OBM(6), variance], executor=client)
        again = small([OBM(6), variance], executor=client)
    assert marker.exists()
    assert study.complete
    assert study == again == small([OBM(6), variance])


@pytest.mark.parametrize("disguised", [False, True])
def test_an_interrupt_returns_the_finished_replications(disguised):
    calls = iter(range(1000))

    def tiring(y):
        if next(calls) == 7:
            raise (SystemError if disguised else KeyboardInterrupt) from KeyboardInterrupt()
        return y.var()

    study = small([OBM(6), tiring])
    assert (study.interrupted, study.complete, study.replications, study.requested) == (True, False, 7, 130)
    assert study[0] == small(OBM(6), replications=7)[0]
    assert "7 of 130 replications" in str(study)


@pytest.fixture
def interruptible():
    """A shell's background job starts with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_an_interrupt_cancels_the_tasks_that_wait(interruptible):
    calls, release = [], threading.Event()

    def stuck(y):
        calls.append(1)
        if len(calls) == 1:
            release.wait(0.3)  # for the other tasks to be queued
            _thread.interrupt_main()
            release.wait(60)
        return 1

    with ThreadPoolExecutor(1) as pool:
        study = small(stuck, executor=pool)
        release.set()
    assert (study.interrupted, study.replications) == (True, 0)
    assert len(calls) <= 2  # the task that was running
    assert "0 of 130 replications" in str(study)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_gets_the_table():
    code = (
        "import signal; from tavc import core, verify;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "print(verify.experiment(core.OBM(10), core.IID(), n=1000, replications=10**7, seed=1))"
    )
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1"}
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as child:
        os.close(terminal)
        try:
            shown = b""
            while shown.count(b"Replications") < 4:
                shown += os.read(screen, 4096)
            child.send_signal(signal.SIGINT)
            out = child.communicate(timeout=60)[0].decode()
        finally:
            child.kill()
            os.close(screen)
    assert child.returncode == 0
    assert "of 10,000,000 replications" in out and "Interrupted" in out and "OBM(10)" in out


def test_no_progress_bar_off_a_terminal_unless_asked_for(capsys):
    small(OBM(6), replications=3)
    assert capsys.readouterr() == ("", "")
    small(OBM(6), replications=3, progress=True)
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("methods", "options", "error", "words"),
    [
        ([], {}, core.BadParameter, "at least one"),
        ([OBM], {}, core.BadParameter, "expected an estimator"),
        ("OBM(6)", {}, core.BadParameter, "expected an estimator"),
        (OBM(symbolic.m), {}, core.BadParameter, "number"),
        (OBM(60), {}, core.NotEnoughData, "at least 61"),
        (OBM(6), {"replications": 0}, core.BadParameter, "replications must be"),
        (OBM(6), {"replications": 10**9}, core.TooLarge, "limit"),
        (OBM(6), {"n": 10**12}, core.TooLarge, "limit"),
        (OBM(6), {"seed": 1.5}, core.BadParameter, "seed"),
        (OBM(6), {"level": 95}, core.BadParameter, "level"),
        (OBM(6), {"executor": 4}, core.BadParameter, "executor"),
        (OBM(6), {"executor": ThreadPoolExecutor}, core.BadParameter, "executor"),
    ],
)
def test_bad_input(methods, options, error, words):
    with pytest.raises(error, match=words):
        small(methods, **options)
