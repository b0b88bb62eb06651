"""The Numba toolkit: what lets one source run compiled on doubles, and plain on exact numbers.

It knows no estimator. Read `compiler.py` first.
"""
