"""The type of a SymPy expression, and its two commonest values."""

from typing import Any, TypeAlias

import sympy

# SymPy's operators defeat static checking, hence Any.
Expr: TypeAlias = Any

ZERO: Expr = sympy.S.Zero
ONE: Expr = sympy.S.One
