"""Pictures. Each function takes Matplotlib axes first, draws on them and returns them.

Read `runs.py` first.
"""

from .batching import collapsing, shift_tree
from .comparison import comparison
from .exact import curves, digits_kept, moment_curves
from .forms import form_map, form_surface
from .lag_weights import lag_weights
from .runs import scale_profile, trace

__all__ = [
    "collapsing",
    "comparison",
    "curves",
    "digits_kept",
    "form_map",
    "form_surface",
    "lag_weights",
    "moment_curves",
    "scale_profile",
    "shift_tree",
    "trace",
]
