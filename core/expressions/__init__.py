"""SymPy expressions as definitions: formulas in Y, and windows and weights in t. Read `canonical.py` first.

Each module imports SymPy, and so is loaded on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
