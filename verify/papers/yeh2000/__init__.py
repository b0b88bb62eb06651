"""Yeh & Schmeiser (2000), Simulation output analysis via dynamic batch means, Winter Simulation Conference.

The paper estimates Var(Ȳ), so its estimators and coefficients are ours divided by n.
Read `algorithm.py` first. `_invariant` proves what the steps keep.
"""
