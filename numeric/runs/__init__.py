"""What is done with whole runs: chains and tables of them, pooling, warm-up and stopping.

Read `chains.py` first.
"""
