"""What a column's name says that it is: a time, a count of steps, or weights."""

import re
from enum import Enum


class Role(Enum):
    """A `COUNT` numbers the rows, and unlike a `TIME` does not say how long each lasts."""

    TIME = (
        r"(?:sim|simulation|simulated)?(?:time|clock)(?:in)?(?:[fpnuμm]?s|sec|seconds|min|minutes|h|hours|days)?"
        r"|t|t[fpnuμm]s|timestamp|datetime|(?:time|md|mc|global|n)?step"
    )
    COUNT = r"(?:mcmc)?(?:iter|iteration|draw|sample|state|gen|generation|sweep|cycle|frame|steps|tick)"
    WEIGHTS = (
        r"(?:importance|sample|sampling|block|walker|event|stat|statistical|posterior|norm|normali[sz]ed)?"
        r"weights?|multiplicity"
    )
    LOG_WEIGHTS = r"(?:log|ln)(?:importance)?(?:weights?|wt?)"


def role(name: str) -> Role | None:
    """A time may have a unit, as in "Time (ps)". A weight that has one is a mass."""
    name = name[:100].casefold()
    bare = re.sub(r"\s*(?:[(\[][^\d()\[\]]*[)\]]|/ ?\w{1,3})$", "", name)
    letters = re.sub(r"[\s_.#\"-]", "", bare)
    roles = Role if bare == name else (Role.TIME, Role.COUNT)
    return next((role for role in roles if re.fullmatch(role.value, letters)), None)
