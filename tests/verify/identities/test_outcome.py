import sympy

from tavc.symbolic import b, m
from tavc.verify.identities.equality import always, compare


def test_a_notebook_shows_the_claim_as_mathematics():
    proved = compare(sympy.Abs(b - 2) / m, (b - 2) / m, where=b >= 2)
    latex = r"\frac{\left|{b - 2}\right|}{m} = \frac{b - 2}{m} \qquad \text{for } b \geq 2"
    assert proved._repr_html_().endswith(f"</div><div>$${latex}$$</div>")
    assert latex in proved._repr_latex_()
    assert "frac" not in str(proved)
    assert (
        r"\text{at } m = 2: \quad \frac{1}{2} \text{ against } \frac{1}{4}"
        in compare(1 / m, m**-2)._repr_html_()
    )
    assert "&lt;" in always(m < m**2 + b - m + 1)._repr_html_()


def test_a_number_too_long_to_print_is_cut_short():
    huge = sympy.Rational(9, 10) ** 6000
    assert r"\ldots" in compare(huge * m, huge * m)._repr_html_()
