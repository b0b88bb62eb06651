"""The degrees of freedom of every quadratic estimator, from its definition and with no n×n matrix.

Read `degrees.py` first.
"""

from .degrees import degrees_of_freedom

__all__ = ["degrees_of_freedom"]
