"""The first rows of a Stan CSV file that its comments declare to be no draws."""

import re
from typing import NamedTuple

_SETTING = re.compile(r"#\s*(\w+)\s*=\s*(\w+)")
# Stan writes this below the last row of warm-up.
END_OF_WARMUP = "Adaptation terminated"


class Declared(NamedTuple):
    rows: int
    meaning: str


def declared_rows(comments: list[str], names: list[str]) -> Declared | None:
    """CmdStan has `num_warmup` and `save_warmup = 1`, later `true`. RStan and Stan 1 have `warmup=`."""
    settings: dict[str, str] = {}
    for match in filter(None, (_SETTING.match(text.strip(' "')) for text in comments)):
        settings.setdefault(match[1], match[2].lower())
    if not ("lp__" in names or settings.keys() & {"stan_version_major", "save_warmup"}):
        return None
    if settings.get("method") == "variational" or settings.get("algorithm") in ("meanfield", "fullrank"):
        return Declared(1, "the mean of Stan's variational fit")
    # The fixed_param sampler has no warm-up, whatever is set.
    if "fixed_param" in (settings.get("algorithm"), settings.get("sampler_t")):
        return None
    if settings.get("save_warmup") not in ("1", "true") or any(END_OF_WARMUP in text for text in comments):
        return None
    warmup, thin = settings.get("num_warmup", settings.get("warmup", "")), settings.get("thin", "1")
    if not (warmup.isdecimal() and thin.isdecimal() and int(warmup) and int(thin)):
        return None
    # Iterations 0, thin, 2·thin, … of the warm-up are saved.
    return Declared(-(-int(warmup) // int(thin)), "Stan's saved warm-up")
