"""`check`: whether a function equals a given estimator, and if not, why and on which input.

Read `check.py` first.
"""
