"""Anyone's implementation, examined through its values alone: identified, compared and stressed."""

from .adapter import streaming
from .checking import check
from .external import Command, command
from .identification import identify
from .identity import Identity
from .stressing import Stress, stress
from .suite import NamedCheck, checks, parametrize_with_checks
from .trials import Trial
from .verdict import Counterexample, Verdict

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
