"""Sums of polynomials times powers over zones of whole numbers, and the exact and certified arithmetic under them.

It knows nothing of statistics. Read `summation.py` first.
"""
