from fractions import Fraction

import numpy as np
import pytest
from matplotlib.figure import Figure

from tavc import symbolic
from tavc.core import IID, NBM
from tavc.verify import plots


@pytest.fixture
def axes():
    return Figure().subplots()


def test_a_form_is_drawn_from_its_exact_values(axes):
    assert plots.form_map(axes, NBM(2), 4) is axes
    assert (4 * axes.images[0].get_array()[0]).tolist() == [1, 1, -1, -1]
    surface = plots.form_surface(Figure().add_subplot(projection="3d"), NBM(2), 4)
    assert surface.zz_dataLim.intervalx.tolist() == [-0.25, 0.25]


def test_moment_curves(axes):
    plots.moment_curves(axes, {"NBM": NBM}, [2, 4], 12, IID(), symbolic.variance, xlabel="m")
    assert axes.lines[0].get_ydata().tolist() == [2 / 5, 1]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("m", "variance")


def test_digits_kept(axes):
    plots.digits_kept(
        axes, {"given": lambda run: run}, lambda run: Fraction(1), {1: 1.0, 2: 1.001, 3: 50.0, 4: np.nan}
    )
    assert axes.lines[0].get_ydata() == pytest.approx([16, 3, 0, 0])


def test_the_tree_ends_in_the_reversed_binary_digits(axes):
    leaves = [text.get_text() for text in plots.shift_tree(axes, 3).texts][-8:]
    assert [int(leaf.split("→")[1]) for leaf in leaves] == [0, 4, 2, 6, 1, 5, 3, 7]
