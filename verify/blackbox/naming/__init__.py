"""`identify`: which estimator a function computes, from its values alone.

Read `identify.py` first. `catalogue.py` lists the quadratic forms that have a name, and `rules/` does the rest.
"""
