"""The fixed estimators as streaming kernels, and the sliding sums that they share.

Each runs compiled on doubles, and as plain Python on exact numbers. Read `kernel.py` first.
"""
