"""However a numba solver is named, it is compiled before its run."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from bench_helpers import register, set_up

pytestmark = pytest.mark.needs_jit

SOLVER = """
import numba, numpy as np

@numba.njit
def first():
    return 0

@numba.njit
def second():
    return 0

@numba.njit
def late(number):
    return number

late(0)  # no short call reaches it

def solve(instance, *, time_limit, seed, threads, unused=None):
    ready = [len(kernel.signatures) for kernel in (first, second, late)]
    first()
    if ready[0]:  # as if compiling the first had used up the time
        second()
    assert all(ready), ready
    return np.zeros((len(instance.employees), instance.num_days), int)

class Solver:
    def __init__(self):
        self.solve = solve

    def __call__(self, instance, **options):
        return self.solve(instance, **options)
"""
SCRIPT = """
import functools, json, sys, nrp_toolkit as nrp, mine

def notebook():
    names = {"__name__": "__main__"}
    exec(open("site/mine.py").read(), names)
    return names

solvers = {
    "imported": mine.solve,
    "script": solve,
    "partial of a notebook's object": functools.partial(notebook()["Solver"](), unused=1),
    "file": "site/mine.py:solve",
    "module": "mine:solve",
    "entry point": "mine",
}
found = [run["error"] or run["penalty"] for run in nrp.benchmark("small.txt", solvers).runs]
found += [nrp.solve("small.txt", solver=solver).penalty for solver in solvers.values()]
print(json.dumps(found))
"""


@pytest.mark.slow
def test_no_kernel_is_left_to_compile_in_a_run(tmp_path, monkeypatch):
    set_up(tmp_path, monkeypatch)
    register(Path("site"), {"mine": "mine:solve"})
    Path("site/mine.py").write_text(SOLVER)
    Path("script.py").write_text(SOLVER + SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [202] * 12


@pytest.mark.slow
def test_our_kernels_are_sent_by_name():
    from nrp_toolkit.bench import packing
    from nrp_toolkit.bench.function_digest import FunctionDigest
    from nrp_toolkit.kernels import assign

    def solver():
        return assign

    content = packing._pickled(solver, FunctionDigest(solver))
    assert b"nrp_toolkit.kernels:assign" in content and packing._unpickled(content)() is assign
