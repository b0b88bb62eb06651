"""Closed forms that know their range, through substitution, arithmetic, limits and series.

Read `ranged.py` first.
"""
