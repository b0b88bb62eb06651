"""The exact distribution of an estimate on normal data, and the coverage of its interval.

Read `distribution.py` first.
"""
