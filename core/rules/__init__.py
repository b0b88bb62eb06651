"""The rules of other packages, which choose their window from the data. Read `rule.py` first.

`sums.py` has those that cut off a sum of autocovariances, and `fitted.py` those that fit a model or a pilot.
"""

from .fitted import Andrews, Autoregressive, Lugsail, NeweyWest
from .rule import Package, Rule
from .sums import FirstZero, Geyer, Sokal, Stan, Wolff

__all__ = [
    "Andrews",
    "Autoregressive",
    "FirstZero",
    "Geyer",
    "Lugsail",
    "NeweyWest",
    "Package",
    "Rule",
    "Sokal",
    "Stan",
    "Wolff",
]
