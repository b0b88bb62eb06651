"""Weights and windows as sequences given by formula, which filters can slide in O(1) work.

Read `parts.py` first. `named.py` has the built-in ones, and `written.py` takes apart an expression in t.
"""

from .named import dynamic_batch_size, lag_count, weight_shape, weight_values, window_shape, window_values
from .parts import INDEX, Piece, Shape, carriers, polynomial, rotation

__all__ = [
    "INDEX",
    "Piece",
    "Shape",
    "carriers",
    "dynamic_batch_size",
    "lag_count",
    "polynomial",
    "rotation",
    "weight_shape",
    "weight_values",
    "window_shape",
    "window_values",
]
