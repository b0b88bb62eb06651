"""The public moments: from a request to a number, or to a closed form with its range.

Read `moments.py` first.
"""
