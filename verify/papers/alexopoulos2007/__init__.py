"""Alexopoulos, Argon, Goldsman, Steiger, Tokol & Wilson (2007), online supplement to Efficient computation of
overlapping variance estimators for simulation, INFORMS Journal on Computing.

Read `examples.py` first.
"""
