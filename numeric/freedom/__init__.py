"""The degrees of freedom of every quadratic estimator, from its definition and with no n×n matrix."""

from .degrees import degrees_of_freedom

__all__ = ["degrees_of_freedom"]
