"""A computational version of Song's (2007) DPBM estimator in a quarter of the storage. Our copy lacks its
title page, and pages 3, 5 and 7 with Eq 2, Eq 3 and the steps before 2.2.2.

The paper estimates Var(Ȳ), so its estimators are ours divided by n.
Read `estimator.py` first. `_invariant` proves what the steps keep.
"""
