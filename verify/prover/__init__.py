"""What stands behind `verify.formula`. Read `problem.py`, which poses the question, and then `proof`.

`proof` splits it into cases for `algebra` or `solver`, and `search` looks among `points` for a counterexample.
A sum goes through `expansion` into `terms`, which `elimination` closes. `sequences` does so for unknown ones.
"""
