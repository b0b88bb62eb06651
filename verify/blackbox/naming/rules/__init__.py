"""Naming a function that chooses its window from the data, by holding it against other packages' rules.

Read `search.py` first. `candidates.py` lists what is tried, and `probes.py` the series that tell those apart.
"""
