"""Running a solver on an instance.

`solve` is the one driver, for every kind of problem and every solver. `find_solver` looks in the
one registry, of built-in solvers, other packages' entry points and plain functions.
"""
