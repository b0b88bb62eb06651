import sys

import h5netcdf
import numpy as np
import pytest

from tavc import numeric
from tavc.numeric.files import read
from tavc.numeric.files.formats import netcdf

DRAWS = np.random.default_rng(1).normal(size=(2, 60, 3))


@pytest.fixture
def path(tmp_path):
    with h5netcdf.File(tmp_path / "fit.nc", "w") as file:
        for name, shift in (("sample_stats", 9), ("posterior", 0), ("warmup_posterior", 99)):
            group = file.create_group(name)
            group.dimensions = {"chain": 2, "draw": 60, "school": 2}
            group.create_variable("school", ("school",), data=np.array([b"a", b"b"]))
            group.create_variable("mu", ("chain", "draw"), data=DRAWS[..., 0] + shift)
            group.create_variable("theta", ("school", "draw", "chain"), data=DRAWS[..., 1:].T)
    return tmp_path / "fit.nc"


def test_the_posterior_has_a_row_for_each_chain(path, monkeypatch):
    monkeypatch.setattr(netcdf, "CHUNK_BYTES", 500)
    found = read(path, warn=False)
    assert (list(found), found.runs) == (["mu", "theta[a]", "theta[b]"], ("0", "1"))
    assert np.array_equal(np.stack(list(found.values()), axis=-1), DRAWS)
    assert list(read(path, "theta", warn=False)) == ["theta[a]", "theta[b]"]
    assert np.array_equal(read(path, "mu", table="sample_stats", where="chain=1")["mu"], DRAWS[1:, :, 0] + 9)


def test_the_chains_are_pooled(path, tavc):
    done = tavc("estimate", path, "-c", "mu", "--json")
    pooled = numeric.pool([numeric.estimate(chain) for chain in DRAWS[..., 0]])
    assert '"runs": 2' in done.out
    assert f'"standard_error": {pooled.standard_error!r}' in done.out


def test_refusals(path, load_once, monkeypatch):
    assert "posterior, sample_stats" in load_once.refusal(path.read_bytes(), table="prior")
    assert "cannot be read" in load_once.refusal(path.read_bytes()[:900])
    h5netcdf.File(path, "w").close()
    assert "chain and draw" in load_once.refusal(path.read_bytes())
    monkeypatch.setitem(sys.modules, "h5netcdf", None)
    assert "tavc[netcdf]" in load_once.refusal(path.read_bytes())
