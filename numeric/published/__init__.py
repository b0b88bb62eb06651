"""The papers' procedures, step by step, as they are given. For real work, use `numeric.estimate`.

Each computes in the number type of its data: floats, NumPy's float32, Fractions, mpmath numbers, SymPy
expressions, or a `numbers.Number` of your own. Integers alone are worked in Fractions. A procedure that is
unstable stays unstable, and one that is wrong as given has the option `corrected=True`.
Read `variances.py` first. `verify.induction` proves these procedures on their source, so keep that plain.

>>> from tavc.numeric import published
>>> published.obm_one_pass([1, 3, 2, 6, 4, 8, 5, 3], 2)
Fraction(5, 1)
>>> import sympy
>>> published.var_2(sympy.symbols("x y")).factor()
(x - y)**2/2
"""

from .area import area_cosine, area_polynomial
from .chih2019 import dobm
from .compact_dpbm import dpbm
from .cvm import cvm_polynomial
from .fourier import spectral_fft
from .means import sum_1, sum_2
from .nonoverlapping import nbm_one_pass, nbm_textbook, nbm_two_pass
from .overlapping import obm_one_pass, obm_textbook, obm_two_pass
from .regenerative import regenerative_one_pass, regenerative_two_pass
from .spectral import partial_sum_one_pass, partial_sum_two_pass, spectral_two_pass
from .variances import var_1, var_2, var_textbook
from .yeh2000 import dbm

__all__ = [
    "area_cosine",
    "area_polynomial",
    "cvm_polynomial",
    "dbm",
    "dobm",
    "dpbm",
    "nbm_one_pass",
    "nbm_textbook",
    "nbm_two_pass",
    "obm_one_pass",
    "obm_textbook",
    "obm_two_pass",
    "partial_sum_one_pass",
    "partial_sum_two_pass",
    "regenerative_one_pass",
    "regenerative_two_pass",
    "spectral_fft",
    "spectral_two_pass",
    "sum_1",
    "sum_2",
    "var_1",
    "var_2",
    "var_textbook",
]
