"""The rows of a text table whose layout is known, as doubles. Read text.py first.

careful.py defines what a row means, and fast.py gives the same from compiled code.
"""
