"""The weight that an estimator gives each lag."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core import BadParameter

_MOST_STEMS = 80


def lag_weights(axes: Any, weights: Sequence[float]) -> Any:
    """Draw weights from lag 0 on, and the zeros after the last of them. Returns the axes."""
    from matplotlib.ticker import MaxNLocator

    values = np.array(weights, dtype=float)
    if values.ndim != 1 or not len(values):
        raise BadParameter(f"expected a list of weights from lag 0 on, not an array of shape {values.shape}")
    last = len(values) - 1
    shown = np.append(values, np.zeros(2 + last // 6))
    if len(shown) <= _MOST_STEMS:
        axes.vlines(range(len(shown)), 0, shown, linewidth=1)
    axes.plot(shown, "o" if len(shown) <= _MOST_STEMS else "-", markersize=4)
    axes.axhline(0, color="grey", linewidth=0.6)
    axes.axvline(last + 0.5, color="grey", linestyle=":")
    axes.set(xlabel="lag", ylabel="weight")
    axes.set_title(f"lag weights, to lag {last}", fontsize="medium")
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    return axes
