"""What stands behind `verify.formula`. A proof and a counterexample are sought by separate means.

`problem` reads the two sides. `proof` splits them into cases, and closes each with `algebra` or `solver`.
`search` proposes points, and `points` evaluates there, exactly or in ball arithmetic.
"""
