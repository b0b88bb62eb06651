"""Anyone's own formula, read as products of linear forms: as a matrix at given sizes, and as terms to sum.

Start with products.py.
"""
