"""Programs written against a release keep working: its names, arguments and flags are all still there."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("*.json"))


def accepts(today, released):
    """Whether every call that fitted the released parameters fits today's, and means the same."""
    if released is None or today is None:
        return released is None

    def keeps(new, old):
        return new == old or ("=" not in old and new.split("=")[0] == old)

    def positional(parameters):
        return [p for p in parameters if not p.startswith("*")]

    in_order = positional(today)[: len(positional(released))]
    return (
        len(in_order) == len(positional(released))
        and all(map(keeps, in_order, positional(released)))
        and all(any(keeps(new.lstrip("*"), old.lstrip("*")) for new in today) for old in released)
        and all("=" in new or new.startswith("**") or new in released for new in today)
    )


@pytest.mark.parametrize(
    ("today", "kept"),
    [
        (["x", "m=1", "*flags=None"], True),
        (["x=0", "m=1", "w=2", "flags=None", "*new=3"], True),
        (["m=1", "x", "*flags=None"], False),
        (["y", "m=1", "*flags=None"], False),
        (["x", "m=2", "*flags=None"], False),
        (["x", "*m=1", "*flags=None"], False),
        (["x", "m=1"], False),
        (["x", "m=1", "*flags=None", "*needed"], False),
        (None, False),
    ],
)
def test_a_changed_signature_is_noticed(today, kept):
    assert accepts(today, ["x", "m=1", "*flags=None"]) is kept


def test_released_names_arguments_and_flags_remain():
    today = runpy.run_path(str(HERE / "interface.py"))["interface"]()
    assert RELEASES
    for release in RELEASES:
        names, flags = json.loads(release.read_text()).values()
        assert [name for name in names if name not in today["names"]] == []
        assert {n: today["names"][n] for n, p in names.items() if not accepts(today["names"][n], p)} == {}
        assert flags.items() <= today["flags"].items()
