"""A stream: from what a caller passes, through the kernels, to a Result or a checkpoint.

Read `streams.py` first.
"""
