import numpy as np
import pytest

from tavc import numeric
from tavc.core import BadData, BadParameter

xr = pytest.importorskip("xarray")

DRAWS = np.random.default_rng(1).normal(size=(3, 200, 2, 2))
DATA = xr.Dataset(
    {"mu": (("chain", "draw"), DRAWS[..., 0, 0] ** 2), "b": (("chain", "draw", "school", "j"), DRAWS)},
    coords={"chain": range(3), "draw": range(200), "school": ["A", "B"]},
)
NAMES = ["mu", "b[A,0]", "b[A,1]", "b[B,0]", "b[B,1]"]


@pytest.fixture(scope="module")
def wanted():
    return list(zip(NAMES, [numeric.chains(DATA.mu.values), *numeric.chains(DRAWS).values()], strict=True))


def inference_data(**groups):
    return pytest.importorskip("arviz").InferenceData(**groups)


def tree(**groups):
    return xr.DataTree.from_dict(groups)


@pytest.mark.parametrize(
    "form",
    [
        lambda data: data,
        lambda data: data.transpose("school", "draw", "j", "chain"),
        lambda data: data.stack(sample=("chain", "draw")),
        lambda data: tree(prior=data + 1, posterior=data),
        lambda data: tree(prior=data + 1, posterior=data)["posterior"],
        lambda data: inference_data(prior=data + 1, posterior=data),
        lambda data: inference_data(prior=data),
    ],
)
def test_every_container_gives_the_pooled_elements(form, wanted):
    data = form(DATA)
    assert list(numeric.table(data).items()) == list(numeric.chains(data).items()) == wanted
    with pytest.raises(BadData, match=r"numeric\.table"):
        numeric.estimate(data)


def test_a_data_array(wanted):
    assert list(numeric.table(DATA.b).items()) == wanted[1:]
    assert numeric.chains(DATA.mu.T) == numeric.table(DATA.mu)["mu"] == wanted[0][1]
    assert numeric.chains({"m": DATA.mu.T})["m"] == wanted[0][1]
    assert numeric.table(DATA.sel(chain=1))["mu"] == numeric.estimate(DATA.mu.sel(chain=1))
    for draws in (DATA.mu, DATA.mu.T, DATA.mu.stack(sample=("draw", "chain"))):
        with pytest.raises(BadData, match=r"numeric\.chains"):
            numeric.estimate(draws)


def test_a_frame_of_chains_says_how_to_pool_them(wanted):
    frame = DATA.mu.to_dataframe()
    assert "to_xarray" in repr(numeric.table(frame))
    assert "to_xarray" in repr(numeric.table(frame.reset_index()))
    assert numeric.table(frame.to_xarray())["mu"] == wanted[0][1]


def test_groups(wanted):
    data = tree(prior=DATA, sample_stats=DATA + 1)
    assert list(numeric.table(data, group="prior").items()) == wanted
    with pytest.raises(BadData, match="prior, sample_stats with group="):
        numeric.table(data)
    with pytest.raises(BadParameter, match="no group 'post'"):
        numeric.table(data, group="post")


def test_other_variables_are_listed_and_faults_are_named():
    found = numeric.table(DATA.assign(size=("school", [3, 4]), text=DATA.mu.astype(str)))
    assert (list(found), found.skipped) == (NAMES, ("text",))
    assert "size: Left out, as it has no draws" in repr(found)
    with pytest.raises(BadData, match=r"'b\[A,0\]': chain 0: .* position 5.* NaN"):
        numeric.table(DATA.b.where(DATA.draw != 5))
    with pytest.raises(BadData, match="only some draws"):
        numeric.table(DATA.stack(sample=("chain", "draw")).isel(sample=slice(250)))
    with pytest.raises(BadData, match="rename"):
        numeric.table(DATA.rename(draw="step"))


def test_data_without_draws_are_columns_as_before():
    assert numeric.table(xr.Dataset({"x": ("time", DRAWS[0, :, 0, 0])}))["x"] == numeric.estimate(
        DRAWS[0, :, 0, 0]
    )
    assert numeric.table(xr.DataArray(DRAWS[0, :, 0])) == numeric.table(DRAWS[0, :, 0])
