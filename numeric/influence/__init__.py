"""Weighted means, functions of means, quantiles and covariances. Read weighted.py first.

They are one idea: find the value, form the series of each row's first-order influence on it, and estimate that
series' σ².
"""
