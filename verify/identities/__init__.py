"""Verdicts on formulas: what is asked of the prover, and how its answer is worded.

Read `formula.py` first.
"""
