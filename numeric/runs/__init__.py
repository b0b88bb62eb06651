"""What is done with whole runs: tables of them, pooling, warm-up and stopping.

Read `tables.py` first.
"""
