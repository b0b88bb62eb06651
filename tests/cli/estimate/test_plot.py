import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure

from tavc import numeric
from tavc.cli.estimate.trace import MAX_BINS, Trace
from tavc.core import AR1
from tavc.verify.plots.runs import Outline, scale_profile, trace


@pytest.mark.parametrize("n", [1, MAX_BINS, MAX_BINS + 1, 20_011])
def test_a_trace_holds_each_bins_extremes_and_mean(n):
    generator = np.random.default_rng(n)
    values, outline = generator.normal(size=n), Trace()
    for piece in np.split(values, np.sort(generator.integers(n, size=30))):
        outline.add(piece)
    bins = np.split(values, range(outline.width, n, outline.width))
    assert len(bins) <= MAX_BINS
    assert outline.low.tolist() == [part.min() for part in bins]
    assert outline.high.tolist() == [part.max() for part in bins]
    assert outline.means == pytest.approx([part.mean() for part in bins])
    assert outline.positions[-1] == n - (len(bins[-1]) - 1) / 2


def test_the_chosen_scale_is_marked():
    result = numeric.estimate(numeric.simulate(AR1(0.5), n=2000, seed=1))
    axes = scale_profile(Figure().subplots(), [result.scales], [(result.batch_size, result.sigma2)])
    curve, star = axes.lines
    assert curve.get_xydata().tolist() == [list(pair) for pair in result.scales]
    assert star.get_xydata().tolist() == [[result.batch_size, result.sigma2]]


def test_the_trace_marks_the_mean_and_the_warmup():
    axes = trace(Figure().subplots(), [Outline([1, 2], [5, 1], [4, 0], [6, 2], warmup=1)], mean=1.25)
    _, mean, cut = axes.lines
    assert (mean.get_ydata()[0], cut.get_xdata()[0]) == (1.25, 1.5)


@pytest.mark.parametrize("estimator", ["Auto()", "OBM(2)", "Regenerative(0)"])
def test_names_stay_plain_text(tavc, tmp_path, estimator):
    rows = "".join(f"{group},{i % 3},7\n" for group in ("$a", r"_$\b$") for i in range(20))
    (tmp_path / "run.csv").write_text(f"_g,$\\nothing$,flat\n{rows}")
    with rc_context({"svg.fonttype": "none"}):
        done = tavc(
            "estimate", tmp_path / "run.csv", "--by", "_g", "-e", estimator, "--plot", tmp_path / "run.svg"
        )
    assert done.status == 0, done.err
    picture = (tmp_path / "run.svg").read_text()
    assert all(f">{text}<" in picture for text in (r"$\nothing$", r"_g=_$\b$", "batch size", "flat"))


def test_a_far_warmup_does_not_flatten_the_trace():
    values = np.array([-1000, -500, 1, 3, 2, 1])
    axes = trace(Figure().subplots(), [Outline(np.arange(1, 7), values, values, values, warmup=2)])
    assert axes.get_ylim() == (-1, 5)
    assert "off the scale" in axes.get_xlabel()
    assert trace(Figure().subplots(), [values]).get_ylim()[0] < -1000


def test_a_column_that_overflows_is_left_out_of_the_plot(tavc, tmp_path):
    (tmp_path / "run.csv").write_text("a,b\n" + "1e308,1\n-1e308,2\n" * 30)
    done = tavc("estimate", tmp_path / "run.csv", "--plot", tmp_path / "run.png")
    assert done.status == 0, done.err
    assert "1 of the 2 columns" in done.err
