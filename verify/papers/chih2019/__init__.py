"""Chih (2019), An insight into the data structure of the dynamic batch means algorithm with binary tree code,
Mathematics 7(9):791.

The paper estimates Var(Ȳ), so its estimators are ours divided by n.
Read `codewords.py` first. `_invariant` proves what the steps keep.
"""
