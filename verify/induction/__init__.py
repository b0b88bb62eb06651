"""Proofs about the published procedures: their own source runs on data of a symbolic length.

Read `trial` first: it sums each loop, or holds it to an invariant. `rewriting` hands it the source,
`values` are the numbers and sequences that it computes with, and `sums` decides when two results are equal.
"""
