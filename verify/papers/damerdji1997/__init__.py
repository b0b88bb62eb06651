"""Damerdji, Henderson & Glynn (1997), Computational efficiency evaluation in output analysis, Winter
Simulation Conference.

Read `basics.py` first. `_runs` holds the invariants of the procedures.
"""
