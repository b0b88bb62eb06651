"""Proofs about the published procedures: their own source runs on data of a symbolic length.

Read `trial.py` first, and then `loops.py`, which sums each loop or holds it to an invariant.
"""
