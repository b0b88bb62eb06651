"""An expression as text that `parse` reads back as the very same expression."""

import sympy
from sympy.printing.str import StrPrinter

from .letters import Expr


class _Printer(StrPrinter):
    def _print_Exp1(self, expr: Expr) -> Expr:
        return "exp(1)"  # E would be read as a letter

    def _print_Mul(self, expr: Expr) -> str:
        """Read from the left, 2*(a + b)*c would be multiplied out. So a number comes after such a factor."""
        number, rest = expr.as_coeff_Mul()
        factors: Expr = sympy.Mul.make_args(rest)
        above = [factor for factor in factors if not (factor.is_Pow and factor.exp.is_negative)]
        below = [1 / factor for factor in factors if factor not in above]
        spreads_above = number.p != 1 and any(factor.is_Add for factor in above)
        spreads_below = number.q != 1 and any(factor.is_Add for factor in below)
        if not (spreads_above or spreads_below):
            return super()._print_Mul(expr)
        text = self.parenthesize(rest, 45) + f"*{abs(number.p)}" * (abs(number.p) != 1)
        text += f"/{number.q}" * (number.q != 1)
        return f"-({text})" if number < 0 else text


def text(expression: Expr) -> str:
    return _Printer().doprint(expression)


def latex(formula: Expr, name: str) -> str:
    """For a notebook: the formula, after the estimator's spelling unless that is the formula again."""
    escaped = name.translate({ord(sign): f"\\{sign}" for sign in "_{}"})
    start = "" if name.startswith("Formula(") or len(name) > 80 else rf"\texttt{{{escaped}}} = "
    return rf"$\displaystyle {start}{sympy.latex(formula)}$"
