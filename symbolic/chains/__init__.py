"""Variances and covariances on a Markov chain or the queue, which need the moments of four observations.

Read `routes.py` first. What is known of each chain is in `processes`.
"""
