"""A long closed form shows its main part first, and nothing of it is lost."""

import pytest
import sympy

from tavc import symbolic
from tavc.core import AR1, ARMA, NBM, OBM, PARZEN, Area, Spectral
from tavc.symbolic import b, m
from tavc.symbolic.algebra import typesetting
from tavc.symbolic.ranges.ranged import plain

phi = sympy.Symbol("phi")
CASES = [
    (symbolic.variance, OBM(m), AR1(phi)),
    (symbolic.variance, NBM(m), AR1(0.5)),
    (symbolic.bias, Area(m), AR1(phi)),
    (symbolic.bias, Spectral(m, PARZEN), AR1(phi)),
    (symbolic.mean, OBM(m), ARMA([1, -0.5])),
]


@pytest.mark.parametrize(
    ("moment", "estimator", "process"), CASES, ids=lambda x: getattr(x, "__name__", repr(x))
)
def test_the_text_is_the_whole_formula_and_the_main_part_is_its_bulk(moment, estimator, process):
    value = plain(moment(estimator, b * m, process))
    read = sympy.parse_expr(typesetting.text(value), {"b": b, "m": m, "phi": phi})
    small, large = ({b: 3, m: size, phi: sympy.Rational(1, 3)} for size in (4, 400))
    assert abs(read.subs(small).evalf(40) / value.subs(small).evalf(40) - 1) < 1e-30
    main = symbolic.main_part(value)
    assert abs(main.subs(large).evalf(40) / value.subs(large).evalf(40) - 1) < 1e-30
    assert not any(power.exp.has(m) and power.base != -1 for power in main.atoms(sympy.Pow))


def test_a_notebook_folds_the_powers_away():
    value = symbolic.variance(OBM(m), b * m, AR1(phi))
    shown, folded = value._repr_markdown_().split("<details>")
    assert shown.strip() == value._repr_latex_()
    assert len(shown) < len(sympy.latex(value)) / 5
    assert r"\text{terms in } \phi^{m}" in shown
    assert r"\text{for }" in shown
    assert r"\phi^{2 b m - 4 m + 6}" in folded


def test_a_short_formula_has_no_fold():
    assert symbolic.variance(NBM(m), b * m)._repr_markdown_() is None
