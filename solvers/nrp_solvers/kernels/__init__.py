"""What solvers share: compiling and caching, random numbers, and compiled scoring."""

# This comes first, so that a numba that cannot serve is refused before any module imports it.
from nrp_solvers.kernels import compiler  # noqa: F401
