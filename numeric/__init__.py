"""Every estimator as a stream: one pass over the data, in doubles, Fractions or mpmath numbers.

Read `streaming/streams.py` first.
"""

import lazy_loader

# The exports are listed in __init__.pyi, and each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
