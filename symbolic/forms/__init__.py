"""An estimator as terms, and as a matrix.

Read `terms.py` first, and then `entries.py`.
"""
