"""The stream audit: small estimators against their exact matrices, and production sizes against definitions.

Read `audit.py` first. A new estimator registers its definition in `references.py`.
"""

from .audit import streams
from .report import StreamCheck, StreamChecks

__all__ = ["StreamCheck", "StreamChecks", "streams"]
