"""No release of numba may break the solvers. Each case is a new process with an altered numba."""

import json
import os
import subprocess
import sys

import numba
import pytest

from nrp_solvers.kernels import compiler

pytestmark = [
    pytest.mark.needs_jit,
    pytest.mark.skipif(compiler.NAME != "tuned", reason="the patches are not in use here"),
]

COMMAND = "import sys; from nrp_toolkit.__main__ import main; sys.argv[1:] = {!r}; main()"
KERNELS = """
import numpy as np
from nrp_solvers.kernels import jit, rng
state = np.ones(1, np.uint64)
print([int(jit.kernel(f.py_func)(state, 1000)) for f in (rng.below, rng.below)])
"""


@pytest.fixture
def run(tmp_path):
    def run(change, program, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), **variables}
        command = [sys.executable, "-c", f"import numba\n{change}\n{program}"]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run


def versions(run, change="", **variables):
    done = run(change, COMMAND.format(["versions", "--json"]), **variables)
    assert done.returncode == 0
    return json.loads(done.stdout), done.stderr.splitlines()


@pytest.mark.slow
def test_a_tested_numba_is_tuned_in_silence(run):
    found, messages = versions(run)
    assert (found["compiler"], found["numba"], messages) == ("tuned", numba.__version__, [])


def test_the_variable_chooses_stock_in_silence(run):
    found, messages = versions(run, NRP_STOCK_NUMBA="1")
    assert (found["compiler"], messages) == ("stock", [])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("numba.__version__ = '0.99.0rc1'", "tested only on"),
        ("del numba.core.typed_passes.NativeLowering", "failed"),
        ("del numba.core.typed_passes.NopythonRewrites", "failed"),
        ("del numba.core.compiler.CompileResult._rebuild", "failed"),
    ],
)
@pytest.mark.slow
def test_another_numba_is_used_as_it_comes_with_one_warning(run, change, cause):
    found, (message,) = versions(run, change)
    assert found["compiler"] == "stock"
    assert cause in message


@pytest.mark.slow
def test_a_kernel_that_the_patches_fail_on_gives_the_same_result(run):
    change = "from nrp_solvers.kernels.compiler import lowering; lowering._Lower.lower_binop = None"
    patched, usual = run(change, KERNELS), run("", KERNELS, NRP_STOCK_NUMBA="1")
    assert patched.stdout == usual.stdout != ""
    assert patched.stderr.count("patches failed") == 1


@pytest.mark.parametrize(
    "change", ["numba.__version__ = '0.62.1'", "import sys; sys.modules['numba'] = None"]
)
@pytest.mark.parametrize("instance", ["ward", "tour-D5-CS5"])
@pytest.mark.slow
def test_a_numba_that_cannot_serve_is_refused_in_one_line(run, change, instance):
    done = run(change, COMMAND.format(["solve", instance]))
    (message,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "the solvers need numba" in message


def test_versions_are_shown_below_the_floor(run):
    found, (message,) = versions(run, "numba.__version__ = '0.62.1'")
    assert found["compiler"] is None
    assert "0.63 or later" in message
