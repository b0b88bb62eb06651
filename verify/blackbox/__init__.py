"""Anyone's implementation, examined through its values alone: identified, compared and stressed.

Read `naming/identify.py` first. Imports run one way: `suite.py`, `comparing`, `stressing`, `naming`, `calling`.
"""

from .calling.programs import Command, command
from .calling.streaming_objects import streaming
from .comparing.check import check
from .comparing.verdict import Counterexample, Verdict
from .naming.identify import identify
from .naming.report import Identity
from .stressing.stress import Stress, stress
from .stressing.trials import Trial
from .suite import NamedCheck, checks, parametrize_with_checks

__all__ = [
    "Command",
    "Counterexample",
    "Identity",
    "NamedCheck",
    "Stress",
    "Trial",
    "Verdict",
    "check",
    "checks",
    "command",
    "identify",
    "parametrize_with_checks",
    "streaming",
    "stress",
]
