"""A user's formula on data. Nothing here is shared with the symbolic layer's reading, or with a streaming kernel.

Read `plan.py` first: a formula becomes products of two linear forms, those that slide along the run become
filters and lag sums, and the others are summed as they are written.
"""
