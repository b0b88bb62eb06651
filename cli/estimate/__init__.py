"""`tavc estimate`: the mean of each column of a file, with its error bar. Read command.py first.

The chunks of `numeric.files` pass through series (or held, for weights and quantiles) and summary, and end in
text_table or plot.
"""

from .command import run

__all__ = ["run"]
