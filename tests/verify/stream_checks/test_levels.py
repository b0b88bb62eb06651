import pytest

from tavc.numeric.auto import multiscale
from tavc.verify.stream_checks.levels import check_levels


def test_every_level_is_its_quadratic_form():
    assert "exactly at n ≤ 42" in check_levels()


@pytest.mark.parametrize("lag", range(6))
def test_a_fault_at_any_lag_is_caught(monkeypatch, lag):
    tally = multiscale._tally

    def faulty(cells, differences):
        differences[lag] += 1
        return tally(cells, differences)

    monkeypatch.setattr(multiscale, "_tally", faulty)
    with pytest.raises(AssertionError, match=rf"BatchMeans\({lag + 2}, 1\)"):
        check_levels()
