"""Proofs about the published procedures: their own source runs on data of a symbolic length.

Read `trial` first, and then `loops`, which sums each loop or holds it to an invariant. `cases` splits at branches,
and `sums` decides when two results are equal.
"""
