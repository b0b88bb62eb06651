import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure

from tavc import numeric
from tavc.cli.trace import MAX_BINS, Trace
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
