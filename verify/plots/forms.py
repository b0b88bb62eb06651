"""An estimator's quadratic form as a picture."""

from typing import Any

import numpy as np

from ... import symbolic
from ...core import Estimator


def form_map(axes: Any, estimator: Estimator, n: int) -> Any:
    """The matrix Q from above. Lighter is larger.

    >>> from matplotlib.figure import Figure
    >>> from tavc.core import OBM
    >>> form_map(Figure().subplots(), OBM(4), 20).get_title()
    'OBM(4), n = 20'
    """
    image = axes.imshow(
        symbolic.float_form(estimator, n), cmap="cividis", extent=(0.5, n + 0.5, n + 0.5, 0.5)
    )
    axes.figure.colorbar(image, ax=axes, shrink=0.8, label="q(i, j)")
    axes.set(xlabel="j", ylabel="i")
    axes.locator_params(integer=True)
    axes.set_title(f"{estimator!r}, n = {n}", fontsize="medium")
    return axes


def form_surface(axes: Any, estimator: Estimator, n: int) -> Any:
    """The matrix Q as a surface over (i, j), as Yeh & Schmeiser (2000) draw it. It needs `projection="3d"`."""
    i, j = np.mgrid[1 : n + 1, 1 : n + 1]
    q = symbolic.float_form(estimator, n)
    axes.plot_surface(i, j, q, cmap="cividis", rcount=n, ccount=n, linewidth=0, antialiased=False)
    axes.view_init(elev=32, azim=-65)
    axes.set_box_aspect(None, zoom=0.85)
    axes.set(xlabel="i", ylabel="j")
    axes.set_zlabel("q(i, j)", labelpad=10)
    axes.locator_params(nbins=4)
    axes.tick_params(axis="z", pad=6)
    axes.set_title(f"{estimator!r}, n = {n}", fontsize="medium")
    return axes
