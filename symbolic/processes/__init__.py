"""What the algebra knows of each process, and a process's own constants.

Read `models.py` first.
"""
