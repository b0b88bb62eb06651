"""A derived sum as a polynomial in which xʰ stands for R(h), read for a recurrence or for any function R.

Read `generating.py` first.
"""
