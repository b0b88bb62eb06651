"""Two quadratic forms side by side, and their difference."""

from typing import Any

import numpy as np

from ...core import BadParameter

# A difference below this share of the largest entry is rounding, and is not blown up to fill the colours.
_ROUNDING = 1e-9


def comparison(axes: Any, found: Any, expected: Any, *, name: str = "expected") -> Any:
    """Draw a function's matrix, the expected one and their difference on three axes, and return the axes.

    The first two share their colours. Lighter is larger, and mid-grey is 0. Rows and columns count from 1.
    """
    from matplotlib.ticker import MaxNLocator

    found, expected = np.array(found, dtype=float), np.array(expected, dtype=float)
    if found.ndim != 2 or found.shape != expected.shape or found.shape[0] != found.shape[1]:
        raise BadParameter(
            f"expected two square matrices of one size, not {found.shape} and {expected.shape}"
        )
    if np.size(axes) != 3:
        raise BadParameter(f"the comparison needs three axes, not {np.size(axes)}")

    difference = found - expected
    largest = max(np.abs(found).max(), np.abs(expected).max()) or 1.0
    is_equal = np.abs(difference).max() <= _ROUNDING * largest
    panels = [
        ("the function", found, largest),
        (name, expected, largest),
        ("no difference", difference, largest)
        if is_equal
        else ("difference", difference, np.abs(difference).max()),
    ]
    edge = len(found) + 0.5
    for panel, (title, matrix, limit) in zip(np.ravel(axes), panels, strict=True):
        image = panel.imshow(
            matrix,
            cmap="cividis",
            vmin=-limit,
            vmax=limit,
            extent=(0.5, edge, edge, 0.5),
            interpolation="nearest",
        )
        panel.set_title(title, parse_math=False, fontsize="medium", wrap=True)
        panel.set(xlabel="j", ylabel="i")
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(5, integer=True))
        panel.figure.colorbar(image, ax=panel, shrink=0.85)
    return axes
