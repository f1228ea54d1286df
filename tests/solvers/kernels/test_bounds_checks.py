"""`make test-bounds` is worth something only if a bad index in a kernel raises."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.needs_jit

# The state is a view of a longer array, so even unchecked code stays in memory of its own.
PROGRAM = """
import numpy as np
from nrp_solvers.kernels import jit, rng
below = jit.kernel(rng.below.py_func)
try:
    below(np.ones(1, np.uint64)[:0], 1)
    print("passed", end=" ")
except IndexError:
    print("raised", end=" ")
print("loaded" if below.stats.cache_hits else "compiled", end="")
"""


@pytest.mark.slow
def test_a_bad_index_in_a_callee_raises_whatever_the_cache_holds(tmp_path):
    def run(checked):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": checked}
        return subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment, text=True)

    assert run("0") == "passed compiled"
    assert run("1") == "raised compiled"
    assert run("1") == "raised loaded"
