"""Choosing an estimator: first-order constants, and the best batch size and weight.

Read `constants.py` first.
"""
