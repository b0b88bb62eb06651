"""Damerdji, Henderson & Glynn (1997), Computational efficiency evaluation in output analysis, Winter
Simulation Conference.
"""
