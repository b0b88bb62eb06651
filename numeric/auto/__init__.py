"""Auto, the default estimator: its pass over the data at every scale, its rule and its warnings.

Read `multiscale.py` first, then `reading.py` and `rule.py`. Pass and reading are both compiled.
"""
