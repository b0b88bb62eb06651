"""Seeded simulators of every process, in steady state from the first value.

Read `simulators.py` first.
"""
