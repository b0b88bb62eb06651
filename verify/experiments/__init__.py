"""Monte Carlo studies of estimators and plain functions, on one machine or on a cluster.

Read `study.py` first.
"""

from .report import Experiment
from .rows import Figure, Row
from .study import experiment

__all__ = ["Experiment", "Figure", "Row", "experiment"]
