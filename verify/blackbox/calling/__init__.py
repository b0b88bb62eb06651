"""Calling someone else's code safely: a function, a streaming object or a program, and the data it is given.

Read `subject.py` first. Nothing here knows what an estimator is.
"""
