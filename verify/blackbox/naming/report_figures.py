"""A report that comes with a picture of matrices."""

import base64
import importlib.util
import io
from typing import Any

from ....core import BadParameter
from ...display import Report
from ..calling.replies import Array
from .polarisation import MAX_MATRIX

_FIGURE: dict[str, Any] = {"figsize": (11, 3.3), "layout": "constrained"}


class Pictured(Report):
    """A subclass gives `matrices`. With Matplotlib, a notebook shows the picture under the tables."""

    def matrices(self) -> tuple[Array, Array, str] | None:
        """The function's matrix, the one to hold it against, and the name of that one."""
        raise NotImplementedError

    def plot(self, axes: Any = None) -> Any:
        """Draw the function's matrix, the expected one and their difference. Returns the three axes."""
        from ...plots.comparison import comparison

        if (matrices := self.matrices()) is None:
            raise BadParameter(
                f"there is no matrix to draw: that takes a quadratic form and n ≤ {MAX_MATRIX}"
            )
        found, expected, name = matrices
        if axes is None:
            import matplotlib.pyplot as plt

            _, axes = plt.subplots(1, 3, **_FIGURE)
        return comparison(axes, found, expected, name=name)

    def figure(self) -> Any:
        """The picture as a Matplotlib figure of its own, which pyplot does not show."""
        from matplotlib.figure import Figure

        figure = Figure(**_FIGURE)
        self.plot(figure.subplots(1, 3))
        return figure

    def _repr_html_(self) -> str:
        if importlib.util.find_spec("matplotlib") is None or self.matrices() is None:
            return super()._repr_html_()
        image = io.BytesIO()
        self.figure().savefig(image, format="png", dpi=80)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        return f'{super()._repr_html_()}<img alt="The two matrices and their difference" src="{source}">'
