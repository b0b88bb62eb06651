"""`stress`: the digits that a function keeps on hard data, by comparing it with itself.

Read `stress.py` first.
"""
