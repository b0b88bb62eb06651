"""The numbers that a SymPy expression without data stands for: coefficients, limits, windows and weights.

Read `tree.py` first. Nothing here imports SymPy, or makes code from an expression.
"""
