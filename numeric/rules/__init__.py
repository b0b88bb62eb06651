"""The rules of other packages, computed from the whole run when a result is asked for.

Read `kernel.py` first. `series.py` gives the autocovariances, and the other files hold the rules.
"""
