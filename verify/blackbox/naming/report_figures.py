"""A report that comes with a picture: of matrices, of lag weights, or of both."""

import base64
import importlib.util
import io
from typing import Any

import numpy as np

from ....core import BadParameter
from ...display import Report
from ..calling.replies import Array
from .polarisation import MAX_MATRIX


class Pictured(Report):
    """A subclass gives `matrices` and `drawn_weights`. With Matplotlib, a notebook shows the picture."""

    def matrices(self) -> tuple[Array, Array, str] | None:
        """The function's matrix, the one to hold it against, and the name of that one."""
        raise NotImplementedError

    def drawn_weights(self) -> tuple[float, ...] | None:
        """The lag weights that belong in the picture."""
        raise NotImplementedError

    @property
    def has_picture(self) -> bool:
        return self.drawn_weights() is not None or self.matrices() is not None

    def plot(self, axes: Any = None) -> Any:
        """Draw the picture, and return its axes.

        Three axes take the function's matrix, the expected one and their difference. One takes the lag weights.
        Without `axes` there is a new figure with all that is known, and the matrices' axes come back if any.
        """
        from ...plots.comparison import comparison
        from ...plots.lag_weights import lag_weights

        if axes is None:
            import matplotlib.pyplot as plt

            return self._fill(plt.figure)[1]
        if np.size(axes) == 1 and (weights := self.drawn_weights()):
            lag_weights(np.ravel(axes)[0], weights)
            return axes
        if (matrices := self.matrices()) is None:
            raise BadParameter(
                f"there is no matrix to draw: that takes a quadratic form and n ≤ {MAX_MATRIX}"
            )
        found, expected, name = matrices
        return comparison(axes, found, expected, name=name)

    def figure(self) -> Any:
        """The picture as a Matplotlib figure of its own, which pyplot does not show."""
        from matplotlib.figure import Figure

        return self._fill(Figure)[0]

    def _fill(self, new_figure: Any) -> tuple[Any, Any]:
        has_weights, has_matrices = self.drawn_weights() is not None, self.matrices() is not None
        if not (has_weights or has_matrices):
            raise BadParameter(
                f"there is no matrix to draw, and no lag weights: a matrix takes a quadratic form and n ≤ {MAX_MATRIX}"
            )
        width = 11 + 3 * has_weights if has_matrices else 6
        figure = new_figure(figsize=(width, 3.3), layout="constrained")
        panels = np.ravel(figure.subplots(1, 3 * has_matrices + has_weights))
        axes = self.plot(panels[-1]) if has_weights else None
        return figure, self.plot(panels[:3]) if has_matrices else axes

    def _repr_html_(self) -> str:
        if importlib.util.find_spec("matplotlib") is None or not self.has_picture:
            return super()._repr_html_()
        image = io.BytesIO()
        self.figure().savefig(image, format="png", dpi=80)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        shown = "The lag weights" if self.matrices() is None else "The two matrices and their difference"
        return f'{super()._repr_html_()}<img alt="{shown}" src="{source}">'
